#include "analysis/drain/translators.hpp"

#include "base/sort_unique.hpp"

namespace weir::spf {
namespace {

// An NSSA-LSA is translated only if it has the P bit and a forwarding address (RFC 3101 §3.2 (1)).
bool is_translatable(const Origin& origin) {
  return origin.traits.kind == AdvertKind::nssa && origin.traits.propagate && origin.forwarder != 0;
}

std::vector<Prefix> translatable_prefixes(const Domain& domain, const Area& nssa) {
  std::vector<Prefix> found;
  for (std::uint32_t vertex = 0; vertex < nssa.graph().size(); ++vertex) {
    domain.prefixes().for_each_origin(Anchor::of(nssa.index(), VertexId{vertex}), [&](const Origin& origin) {
      if (is_translatable(origin)) found.push_back(domain.prefixes().prefix(origin.prefix));
    });
  }
  sort_unique(found);
  return found;
}

std::vector<Advert> externals_of(const Domain& domain, RouterId router) {
  std::vector<Advert> externals;
  if (const auto id = domain.prefixes().find(router_destination(router))) {
    domain.prefixes().for_each_origin(Anchor::of(*id),
                                      [&](const Origin& origin) { externals.push_back(domain.advert_of(origin)); });
  }
  std::ranges::sort(externals, {}, &Advert::destination);
  return externals;
}

/// A translator must be an AS boundary router. RFC 3101 §3.1 has every border router of an NSSA set the E bit
/// beforehand, but FRRouting does not, so the bit is set here when the router takes over.
void make_boundary_router(const Domain& domain, RouterId router, Alteration& edits) {
  for (const auto& area : domain.areas()) {
    const auto vertex = area->find_router(router);
    if (!vertex) continue;
    RouterTraits traits = area->state(*vertex).traits;
    if (traits.boundary || !(traits.takes_externals || area->id() == AreaId::backbone)) continue;
    traits.boundary = true;
    edits.traits.push_back({area->index(), *vertex, traits});
    const Advert itself{router_destination(router), {}, VertexKey::of(router), {AdvertKind::boundary_router}};
    edits.adverts.push_back({area->index(), itself, true});
  }
}

}  // namespace

Translations::Translations(const Domain& domain, const Area& nssa, std::span<const RouterId> borders)
    : domain_(domain), nssa_(nssa.index()), borders_(borders.begin(), borders.end()) {
  const std::vector<Prefix> candidates = translatable_prefixes(domain, nssa);
  if (candidates.empty()) return;
  for (const RouterId border : borders) {
    const std::vector<Advert> externals = externals_of(domain, border);
    for (const Advert& external : externals) {
      Translation translation{border, external};
      const Prefix& prefix = external.destination;
      if (std::ranges::binary_search(candidates, prefix)) {
        translation.sources = {prefix};
      } else if (prefix.length() != 0 && !external.forwarding_address) {
        // §3.2 (3): a range stands for the NSSA-LSAs within it that are not translated by themselves.
        for (auto at = std::ranges::lower_bound(candidates, prefix);
             at != candidates.end() && prefix.contains(at->address()); ++at) {
          if (!std::ranges::binary_search(externals, *at, {}, &Advert::destination)) translation.sources.push_back(*at);
        }
      }
      if (!translation.sources.empty()) translations_.push_back(std::move(translation));
    }
  }
}

/// The NSSA-LSA for the prefix that gives the translator its best route. Only that one is translated (§3.2).
std::optional<Advert> Translations::best_source(const Domain& domain, RouteProbe& routes, const Prefix& prefix) const {
  std::optional<std::tuple<RouteType, Cost, Cost, std::uint32_t>> best_rank;
  std::optional<Advert> best;
  const auto id = domain.prefixes().find(prefix);
  if (!id) return best;
  domain.prefixes().for_each_origin(*id, [&](const Origin& origin) {
    const RouteEntry path = origin.area == nssa_ && is_translatable(origin) ? routes.path_by(origin) : RouteEntry{};
    if (!path.exists()) return;
    const Advert source = domain.advert_of(origin);
    const std::tuple rank(path.type, Cost{path.detail}, path.cost, ~source.anchor.id);
    if (best_rank && *best_rank <= rank) return;
    best_rank = rank;
    best = source;
  });
  return best;
}

/// The external that the root of `routes` would originate for this translation, or nothing if it has no source.
std::optional<Advert> Translations::translate(const Domain& domain, RouteProbe& routes,
                                              const Translation& translation) const {
  Advert external = translation.external;
  external.anchor = VertexKey::of(routes.root());
  if (translation.sources.front() == external.destination) {
    const std::optional<Advert> source = best_source(domain, routes, external.destination);
    if (!source) return std::nullopt;
    external.metric = source->metric;
    external.traits.type2 = source->traits.type2;
    // Some translators are configured to leave the forwarding address out, and then go on doing so.
    if (external.forwarding_address) external.forwarding_address = source->forwarding_address;
    return external;
  }
  // §3.2 (3): a range takes the type and cost of its worst component. A type 2 cost is then raised by one.
  std::optional<std::pair<bool, Cost>> worst;
  for (const Prefix& prefix : translation.sources) {
    const std::optional<Advert> source = best_source(domain, routes, prefix);
    if (!source) continue;
    const bool type2 = source->traits.type2;
    const std::pair part(type2, type2 ? Cost{raw(source->metric)} + 1 : routes.entry(prefix).cost);
    worst = std::max(part, worst.value_or(part));
  }
  if (!worst || worst->second >= raw(Metric::ls_infinity)) return std::nullopt;
  external.traits.type2 = worst->first;
  external.metric = Metric(worst->second);
  return external;
}

bool Translations::translates(RouterId border) const {
  return std::ranges::count(translations_, border, &Translation::translator) != 0;
}

/// True if the root of `routes` wins the election of §3.1: it reaches no border router that is preferred to it. A
/// router that translates now is preferred, since it has either won before or is configured to translate always.
bool Translations::is_elected(const Domain& altered, const RouteProbe& routes) const {
  const auto reaches = [&](const Area& area, RouterId other) {
    const auto vertex = area.find_router(other);
    return vertex && routes.tree(area.index()) != nullptr && routes.tree(area.index())->label(*vertex).reached();
  };
  const Area* backbone = altered.find_area(AreaId::backbone);
  return std::ranges::none_of(borders_, [&](RouterId other) {
    const bool preferred = other > routes.root() || translates(other);
    return preferred && reaches(altered.area(nssa_), other) && (backbone == nullptr || reaches(*backbone, other));
  });
}

Alteration Translations::follow(const Domain& altered, const RoutesOf& routes_before,
                                const RoutesOf& routes_after) const {
  Alteration edits;
  for (const Translation& translation : translations_) {
    RouteProbe* after = routes_after(translation.translator);
    // If the router has no source for this external now, it is no translation but the router's own, and stays.
    const auto now = translate(domain_, *routes_before(translation.translator), translation);
    if (after == nullptr || !now) continue;
    const auto afterwards = translate(altered, *after, translation);
    if (afterwards == now) continue;
    edits.adverts.push_back({AreaIndex::as_wide, translation.external, false});
    if (afterwards) edits.adverts.push_back({AreaIndex::as_wide, *afterwards, true});
  }
  for (const RouterId border : borders_) {
    RouteProbe* after = translates(border) ? nullptr : routes_after(border);
    if (after == nullptr || !is_elected(altered, *after) || is_elected(domain_, *routes_before(border))) continue;
    std::set<Prefix> taken_over;
    for (const Translation& translation : translations_) {
      const auto external = translate(altered, *after, translation);
      if (external && taken_over.insert(external->destination).second) {
        edits.adverts.push_back({AreaIndex::as_wide, *external, true});
      }
    }
    if (!taken_over.empty()) make_boundary_router(altered, border, edits);
  }
  return edits;
}

}  // namespace weir::spf
