// `weir lsdb`: the LSAs in the link-state database.
#include <fmt/format.h>

#include <deque>
#include <memory_resource>

#include "import/dump_set.hpp"
#include "query/context.hpp"
#include "query/lsa_detail.hpp"
#include "query/parameters.hpp"
#include "query/rows.hpp"
#include "tlv/names.hpp"

namespace weir::query {
namespace {

std::string area_text(const lsdb::Key& key) { return key.scope() == tlv::Scope::as ? "" : to_string(key.area); }

Listing& area_and_type(Listing& listing, const lsdb::Key& key) {
  return (area_text(key).empty() ? listing.none() : listing.text(area_text(key))).text(lsa_type_text(key));
}

using import::PrintedHeader;

PrintedHeader header_of(const Selection& selection, const StoredLsa& stored) {
  const auto& [key, lsa, age] = stored;
  const PrintedHeader* printed = selection.dumps() != nullptr ? selection.dumps()->printed(key, lsa) : nullptr;
  if (printed == nullptr) return {key.id, lsa.sequence(), age, lsa.checksum(), lsa.length()};
  PrintedHeader header = *printed;
  if (header.age) header.age = age;
  return header;
}

/// Writes the number in hexadecimal if `digits` is given, and otherwise in decimal.
std::string text_of(std::optional<std::uint32_t> number, int digits = 0) {
  return !number ? "-" : digits != 0 ? fmt::format("{:0{}x}", *number, digits) : std::to_string(*number);
}

void list_lsas(Listing& listing, const Selection& selection, const LsaSource& lsas, bool detail) {
  lsas([&](const StoredLsa& stored) {
    const lsdb::Key& key = stored.key;
    const auto [id, sequence, age, checksum, length] = header_of(selection, stored);
    area_and_type(listing, key);
    (id ? listing.quad(*id) : listing.none()).router(key.router, key.domain());
    (sequence ? listing.text(text_of(sequence, 8)) : listing.none()).number(age);
    (checksum ? listing.text(text_of(checksum, 4)) : listing.none()).number(length).text(lsa_type_name(key));
    if (detail) listing.json(lsa_detail_json(key.protocol, stored.lsa, selection.dialect()));
    listing.end_row(key.domain());
  });
}

void describe_lsas(const Selection& selection, const LsaSource& lsas, const Sink& sink) {
  const bool several_domains = selection.domain_columns() == DomainColumns::always;
  lsas([&](const StoredLsa& stored) {
    const lsdb::Key& key = stored.key;
    const tlv::Lsa lsa = stored.lsa;
    const auto [id, sequence, age, checksum, length] = header_of(selection, stored);
    sink(fmt::format(
        "{} LSA (type {}) {} from {}{}{}\n  sequence {}, age {}{}, checksum {}, length {}\n{}\n", lsa_type_name(key),
        lsa_type_text(key), id ? dotted_quad(*id) : "-", selection.names().namer(key.domain())(key.router),
        area_text(key).empty() ? "" : " in area " + area_text(key),
        several_domains ? fmt::format(" ({}, instance {})", to_string(key.protocol), raw(key.instance)) : "",
        text_of(sequence, 8), text_of(age), lsa.do_not_age() ? " (DoNotAge)" : "", text_of(checksum, 4),
        text_of(length), lsa_detail_text(key.protocol, lsa, selection.dialect())));
  });
}

void count_lsas(Listing& listing, const LsaSource& source) {
  lsdb::Key group;
  std::uint64_t lsas = 0;
  std::uint64_t bytes = 0;
  const auto end_group = [&] {
    if (lsas != 0)
      area_and_type(listing, group).text(lsa_type_name(group)).number(lsas).number(bytes).end_row(group.domain());
    lsas = bytes = 0;
  };
  const auto kind = [](const lsdb::Key& key) {
    return std::tuple(key.domain(), key.area, key.type, lsa_type_name(key));
  };
  source([&](const StoredLsa& stored) {
    if (kind(stored.key) != kind(group)) end_group();
    group = stored.key;
    ++lsas;
    bytes += stored.lsa.length();
  });
  end_group();
}

Columns lsdb_columns(const Query& query) {
  if (query.summary)
    return {{"area", Type::text, kOrNull},
            {"type", Type::text},
            {"name", Type::text},
            {"lsas", Type::integer},
            {"bytes", Type::integer}};
  Columns columns{{"area", Type::text, kOrNull},
                  {"type", Type::text},
                  {"id", Type::text, kOrNull},
                  {"adv_router", Type::router},
                  {"sequence", Type::text, kOrNull},
                  {"age", Type::integer, kOrNull},
                  {"checksum", Type::text, kOrNull},
                  {"length", Type::integer, kOrNull},
                  {"name", Type::text}};
  if (query.detail) columns.emplace_back("detail", Type::object);
  return columns;
}

void write_lsdb(const Query& query, const Selection& selection, const LsaSource& lsas, const Sink& sink) {
  if (query.detail && query.format == Format::table) return describe_lsas(selection, lsas, sink);
  Listing listing = selection.listing(query.format, lsdb_columns(query), sink);
  if (query.summary) {
    count_lsas(listing, lsas);
  } else {
    list_lsas(listing, selection, lsas, query.detail);
  }
  listing.close();
}

class CopiedLsas {
 public:
  void add(const StoredLsa& stored) {
    const Bytes bytes = stored.lsa.bytes;
    auto* copy = static_cast<std::uint8_t*>(memory_.allocate(bytes.size(), 1));
    std::ranges::copy(bytes, copy);
    lsas_.push_back({stored.key, {{copy, bytes.size()}}, stored.age});
  }
  void for_each(const std::function<void(const StoredLsa&)>& visit) const { std::ranges::for_each(lsas_, visit); }

 private:
  std::pmr::monotonic_buffer_resource memory_;
  std::deque<StoredLsa> lsas_;
};

/// The store frees no memory while it is being read, so a slow client must not set the pace of the reading. This reads
/// the whole store before it writes anything.
void write_lsdb_to_client(const Query& query, const Selection& selection, Output& output) {
  if (query.summary) {
    std::string counts;
    write_lsdb(query, selection, lsas_of(selection), [&](std::string_view text) { counts += text; });
    return output.write(counts);
  }
  CopiedLsas copies;
  lsas_of(selection)([&](const StoredLsa& stored) { copies.add(stored); });
  const LsaSource source = [&](const auto& visit) { copies.for_each(visit); };
  write_lsdb(query, selection, source, output.sink());
}

Answer answer_lsdb(Context& context) {
  const Selection selection = context.selection_or_empty();
  context.warn(selection.gaps());
  context.warn(selection.old_sides());
  return {.write = [selection, query = context.query(), to_client = context.is_service()](Output& output) {
    output.begin_stage("writing");
    if (to_client) return write_lsdb_to_client(query, selection, output);
    write_lsdb(query, selection, lsas_of(selection), output.sink());
  }};
}

}  // namespace

Declaration declare_lsdb() {
  return {.name = "lsdb",
          .help = "List the link-state database",
          .api_help = "The link-state database",
          .parameters = {{.name = "detail",
                          .kind = Parameter::Kind::flag,
                          .help = "Decode each LSA and its TLVs",
                          .api_help = "Decode each LSA",
                          .read = set_flag<&Query::detail>},
                         summary_parameter("Count the LSAs by area and type", {}, /*excludes=*/"detail")},
          .shapes = {lsdb_columns({}), lsdb_columns({.detail = true}), lsdb_columns({.summary = true})},
          .answer = answer_lsdb,
          .accepts_empty_database = true};
}

}  // namespace weir::query
