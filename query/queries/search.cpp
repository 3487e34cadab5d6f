// `/api/v1/search`: finds routers by ID or name, and the routers that advertise an address.
#include "query/context.hpp"
#include "query/rows.hpp"
#include "spf/graph/domain.hpp"

namespace weir::query {
namespace {

struct Hit {
  DomainId domain;
  spf::VertexKey vertex;
  /// The prefix that the vertex advertises, if it was found by an address.
  std::optional<Prefix> prefix;
};

class Hits {
 public:
  bool full() const { return list.size() == 20; }
  void add(const Hit& hit) {
    const auto same = [&](const Hit& earlier) { return earlier.domain == hit.domain && earlier.vertex == hit.vertex; };
    if (!full() && std::ranges::none_of(list, same)) list.push_back(hit);
  }
  std::vector<Hit> list;
};

/// Adds the advertisers of the longest matching prefix. Border routers that summarise the prefix are added only if its
/// origin is not in the database.
void add_origins(const spf::Domain& domain, DomainId id, const Prefix& wanted, Hits& hits) {
  const spf::PrefixTable& prefixes = domain.prefixes();
  if (wanted.family() != family_of(id.protocol)) return;
  prefixes.for_each_match(wanted.address(), [&](spf::PrefixId prefix) {
    if (prefixes.prefix(prefix).length() > wanted.length()) return false;
    bool found = false;
    for (const bool summaries : {false, true}) {
      prefixes.for_each_origin(prefix, [&](const spf::Origin& origin) {
        if (summaries != (origin.traits.kind == spf::AdvertKind::summary)) return;
        const spf::VertexKey vertex = origin.area == spf::AreaIndex::as_wide
                                          ? spf::VertexKey{prefixes.prefix(spf::PrefixId{origin.anchor}).words()[0]}
                                          : domain.areas()[raw(origin.area)]->graph().key(origin.vertex());
        hits.add({id, vertex, prefixes.prefix(prefix)});
        found = true;
      });
      if (found) break;
    }
    return found;
  });
}

void add_ids_beginning(const spf::Domain& domain, DomainId id, std::string_view text, Hits& hits) {
  for (const auto& area : domain.areas()) {
    for (std::uint32_t number = 0; number < area->graph().size() && !hits.full(); ++number) {
      const spf::VertexKey key = area->graph().key(spf::VertexId{number});
      std::array<char, 16> letters{};
      const std::string_view quad(letters.data(), write_dotted_quad(letters.data(), key.id));
      if (quad.starts_with(text) && area->is_router(spf::VertexId{number})) hits.add({id, key});
    }
  }
}

/// Returns at most twenty hits, with the exact matches first.
std::vector<Hit> find_hits(const EngineView& view, std::span<const DomainId> domains, const Directory& names,
                           std::string_view text) {
  text = import::trimmed(text);
  Hits hits;
  if (text.empty()) return {};
  const auto in_each = [&](const std::function<void(const spf::Domain&, DomainId)>& look) {
    for (const DomainId id : domains) {
      if (!hits.full()) view.read_domain_briefly(id, [&](const spf::Domain& domain) { look(domain, id); });
    }
  };
  constexpr std::size_t kMostNamed = 200;
  const std::string wanted = import::lower_case(text);
  std::vector<RouterId> routers;
  if (const auto id = parse_dotted_quad(text)) routers.push_back(RouterId{*id});
  names.for_each_name([&](RouterId router, const std::string& name) {
    const std::string lowered = import::lower_case(name);
    if (lowered == wanted) routers.insert(routers.begin(), router);
    if (routers.size() < kMostNamed && lowered.find(wanted) != std::string::npos) routers.push_back(router);
  });
  in_each([&](const spf::Domain& domain, DomainId id) {
    for (const RouterId router : routers) {
      if (domain.has_router(router)) hits.add({id, spf::VertexKey::of(router)});
    }
  });
  const auto address = Address::parse(text);
  if (const auto prefix = address ? Prefix(*address, address_bits(address->family)) : Prefix::parse(text)) {
    in_each([&](const spf::Domain& domain, DomainId id) { add_origins(domain, id, *prefix, hits); });
  }
  if (text.find_first_not_of("0123456789.") == std::string_view::npos) {
    in_each([&](const spf::Domain& domain, DomainId id) { add_ids_beginning(domain, id, text, hits); });
  }
  return std::move(hits.list);
}

Columns search_columns() {
  return {{"id", Type::text}, {"name", Type::text, kOrNull}, {"prefix", Type::text, kOrNull}};
}

Answer answer_search(Context& context) {
  const Selection selection = context.selection();
  const std::vector<Hit> hits =
      find_hits(selection.view(), selection.domains(), selection.names(), *context.given().first("q"));
  const auto write = [selection, hits, format = context.query().format](Output& output) {
    Listing listing = selection.listing(format, search_columns(), output.sink());
    for (const auto& [domain, vertex, prefix] : hits) {
      const std::string_view name = vertex.network ? "" : selection.names().name_of(RouterId{vertex.id}, domain);
      listing.text(vertex_name(vertex));
      name.empty() ? listing.none() : listing.text(name);
      (prefix ? listing.prefix(*prefix) : listing.none()).end_row(domain);
    }
    listing.close();
  };
  return {.streamed = false, .write = write};
}

}  // namespace

Declaration declare_search() {
  return {.name = "search",
          .api_help = "Routers by ID or name, and who advertises an address or prefix",
          .parameters = {{.name = "q", .help = "What to look for", .required = true}},
          .shapes = {search_columns()},
          .answer = answer_search,
          .post = Declaration::Post::never};
}

}  // namespace weir::query
