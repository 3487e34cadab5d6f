// The rows of the link-state database.
#include <fmt/format.h>

#include "tlv/names.hpp"
#include "tools/cli/lsa_detail.hpp"
#include "tools/cli/rows.hpp"

namespace weir::cli {
namespace {

std::string_view name_of(const lsdb::Key& key) { return tlv::lsa_name(version_of(key.protocol), key.type, key.id); }

std::string area_text(const lsdb::Key& key) { return key.scope() == tlv::Scope::as ? "" : to_string(key.area); }

Listing& area_and_type(Listing& listing, const lsdb::Key& key) {
  return (area_text(key).empty() ? listing.none() : listing.text(area_text(key))).text(lsa_type_text(key));
}

void list_lsas(Listing& listing, const LsaSource& lsas, bool detail, Dialect dialect) {
  lsas([&](const StoredLsa& stored) {
    const auto& [key, lsa, age] = stored;
    area_and_type(listing, key).quad(key.id).quad(raw(key.router)).text(fmt::format("{:08x}", lsa.sequence()));
    listing.number(age).text(fmt::format("{:04x}", lsa.checksum())).number(lsa.length()).text(name_of(key));
    if (detail) listing.json(lsa_detail_json(key.protocol, lsa, dialect));
    listing.end_row(key.domain());
  });
}

void describe_lsas(const Selection& selection, const LsaSource& lsas, const Sink& sink) {
  const bool several_domains = selection.domain_columns() == DomainColumns::always;
  lsas([&](const StoredLsa& stored) {
    const auto& [key, lsa, age] = stored;
    sink(fmt::format(
        "{} LSA (type {}) {} from {}{}{}\n  sequence {:08x}, age {}{}, checksum {:04x}, length {}\n{}\n", name_of(key),
        lsa_type_text(key), dotted_quad(key.id), to_string(key.router),
        area_text(key).empty() ? "" : " in area " + area_text(key),
        several_domains ? fmt::format(" ({}, instance {})", to_string(key.protocol), raw(key.instance)) : "",
        lsa.sequence(), age, lsa.do_not_age() ? " (DoNotAge)" : "", lsa.checksum(), lsa.length(),
        lsa_detail_text(key.protocol, lsa, selection.dialect())));
  });
}

void count_lsas(Listing& listing, const LsaSource& source) {
  lsdb::Key group;
  std::uint64_t lsas = 0;
  std::uint64_t bytes = 0;
  const auto end_group = [&] {
    if (lsas != 0)
      area_and_type(listing, group).text(name_of(group)).number(lsas).number(bytes).end_row(group.domain());
    lsas = bytes = 0;
  };
  const auto kind = [](const lsdb::Key& key) { return std::tuple(key.domain(), key.area, key.type, name_of(key)); };
  source([&](const StoredLsa& stored) {
    if (kind(stored.key) != kind(group)) end_group();
    group = stored.key;
    ++lsas;
    bytes += stored.lsa.length();
  });
  end_group();
}

}  // namespace

std::string lsa_type_text(const lsdb::Key& key) {
  return key.protocol == Protocol::ospfv2 ? std::to_string(key.type) : fmt::format("0x{:04x}", key.type);
}

LsaSource lsas_of(const Selection& selection) {
  return [selection](const std::function<void(const StoredLsa&)>& visit) {
    selection.engine().for_each_lsa([&](const StoredLsa& stored) {
      if (selection.admits(stored.key.domain())) visit(stored);
    });
  };
}

Columns lsdb_columns(const Query& query) {
  if (query.summary) return {"area", "type", "name", "lsas", "bytes"};
  Columns columns{"area", "type", "id", "adv_router", "sequence", "age", "checksum", "length", "name"};
  if (query.detail) columns.emplace_back("detail");
  return columns;
}

void write_lsdb(const Query& query, const Selection& selection, const LsaSource& lsas, const Sink& sink) {
  if (query.detail && query.format == Format::table) return describe_lsas(selection, lsas, sink);
  Listing listing(query.format, lsdb_columns(query), selection.domain_columns(), sink);
  if (query.summary) {
    count_lsas(listing, lsas);
  } else {
    list_lsas(listing, lsas, query.detail, selection.dialect());
  }
  listing.close();
}

}  // namespace weir::cli
