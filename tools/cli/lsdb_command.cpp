#include <fmt/format.h>

#include "tlv/names.hpp"
#include "tools/cli/commands.hpp"
#include "tools/cli/listing.hpp"
#include "tools/cli/lsa_detail.hpp"

namespace weir::cli {
namespace {

/// As each version's RFC writes it.
std::string type_text(const lsdb::Key& key) {
  return key.protocol == Protocol::ospfv2 ? std::to_string(key.type) : fmt::format("0x{:04x}", key.type);
}

std::string_view name_of(const lsdb::Key& key) { return tlv::lsa_name(version_of(key.protocol), key.type, key.id); }

std::string area_text(const lsdb::Key& key) { return key.scope() == tlv::Scope::as ? "" : to_string(key.area); }

Listing& area_and_type(Listing& listing, const lsdb::Key& key) {
  return (area_text(key).empty() ? listing.none() : listing.text(area_text(key))).text(type_text(key));
}

void for_each_selected(Input& input, const std::function<void(const StoredLsa&)>& visit) {
  input.engine().for_each_lsa([&](const StoredLsa& stored) {
    if (input.selected(stored.key.domain())) visit(stored);
  });
}

void list_lsas(const Arguments& arguments, Input& input) {
  Columns columns{"area", "type", "id", "adv_router", "sequence", "age", "checksum", "length", "name"};
  if (arguments.detail) columns.emplace_back("detail");
  Listing listing(arguments.format, columns, input.domain_columns());
  for_each_selected(input, [&](const StoredLsa& stored) {
    const auto& [key, lsa, age] = stored;
    area_and_type(listing, key).quad(key.id).quad(raw(key.router)).text(fmt::format("{:08x}", lsa.sequence()));
    listing.number(age).text(fmt::format("{:04x}", lsa.checksum())).number(lsa.length()).text(name_of(key));
    if (arguments.detail) listing.json(lsa_detail_json(key.protocol, lsa, arguments.input.routing.dialect));
    listing.end_row(key.domain());
  });
  listing.close();
}

void describe_lsas(const Arguments& arguments, Input& input) {
  const bool several_domains = input.domain_columns() == DomainColumns::always;
  for_each_selected(input, [&](const StoredLsa& stored) {
    const auto& [key, lsa, age] = stored;
    write_output(fmt::format(
        "{} LSA (type {}) {} from {}{}{}\n  sequence {:08x}, age {}{}, checksum {:04x}, length {}\n{}\n", name_of(key),
        type_text(key), dotted_quad(key.id), to_string(key.router),
        area_text(key).empty() ? "" : " in area " + area_text(key),
        several_domains ? fmt::format(" ({}, instance {})", to_string(key.protocol), raw(key.instance)) : "",
        lsa.sequence(), age, lsa.do_not_age() ? " (DoNotAge)" : "", lsa.checksum(), lsa.length(),
        lsa_detail_text(key.protocol, lsa, arguments.input.routing.dialect)));
  });
}

void count_lsas(const Arguments& arguments, Input& input) {
  Listing listing(arguments.format, {"area", "type", "name", "lsas", "bytes"}, input.domain_columns());
  lsdb::Key group;
  std::uint64_t lsas = 0;
  std::uint64_t bytes = 0;
  const auto end_group = [&] {
    if (lsas != 0)
      area_and_type(listing, group).text(name_of(group)).number(lsas).number(bytes).end_row(group.domain());
    lsas = bytes = 0;
  };
  const auto kind = [](const lsdb::Key& key) { return std::tuple(key.domain(), key.area, key.type, name_of(key)); };
  for_each_selected(input, [&](const StoredLsa& stored) {
    if (kind(stored.key) != kind(group)) end_group();
    group = stored.key;
    ++lsas;
    bytes += stored.lsa.length();
  });
  end_group();
  listing.close();
}

}  // namespace

int print_lsdb(const Arguments& arguments, Input& input) {
  input.load();
  // An empty database is a true answer to this command.
  try {
    input.require_lsas();
  } catch (const dataplane::InputError& error) {
    input.progress().say(std::string("warning: ") + error.what());
  }
  input.report_gaps();
  input.progress().begin("writing");
  input.progress().before_output();
  if (arguments.summary) {
    count_lsas(arguments, input);
  } else if (arguments.detail && arguments.format == Format::table) {
    describe_lsas(arguments, input);
  } else {
    list_lsas(arguments, input);
  }
  return kSuccess;
}

}  // namespace weir::cli
