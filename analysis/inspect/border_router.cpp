#include "analysis/inspect/border_router.hpp"

#include "base/sort_unique.hpp"

namespace weir::spf {
namespace {

using Range = BorderRouter::Range;

/// The range's metric under these routes, or nothing if no component is left.
std::optional<Metric> range_metric(const Range& range, RouteProbe& routes) {
  std::optional<Cost> cost;
  for (const Range::Component& component : range.components) {
    const RouteEntry route = routes.internal_entry(component.prefix);
    if (!route.exists() || route.type != RouteType::intra || route.area() != component.area) continue;
    if (range.rule == Range::CostRule::fixed) return range.metric;
    const Cost so_far = cost.value_or(route.cost);
    cost = range.rule == Range::CostRule::largest ? std::max(so_far, route.cost) : std::min(so_far, route.cost);
  }
  return cost && *cost < raw(Metric::ls_infinity) ? std::optional(Metric(*cost)) : std::nullopt;
}

}  // namespace

std::optional<Metric> summary_metric(const Domain& domain, RouterId border, AreaIndex into, const Prefix& destination) {
  std::optional<Metric> metric;
  for_each_summary(domain, border, into, destination, [&](const Origin& summary) {
    // RFC 8362 §6.2: beside legacy LSAs, extended ones only annotate.
    if (summary.traits.extended && domain.area(into).state(summary.vertex()).legacy) return;
    metric = std::min(summary.metric, metric.value_or(summary.metric));
  });
  return metric;
}

const Range::Component* Range::find(const Prefix& component) const {
  const auto found = std::ranges::lower_bound(components, component, {}, &Component::prefix);
  return found != components.end() && found->prefix == component ? &*found : nullptr;
}

BorderRouter::BorderRouter(const Domain& domain, RouterId router, Metrics view)
    : domain_(domain), routes_(domain, router, view) {
  for (const auto& area : domain.areas()) {
    const Tree* tree = routes_.tree(area->index());
    if (tree != nullptr && area->state(tree->root()).traits.border) areas_.push_back(area->index());
  }
}

/// True if RFC 2328 §12.4.3 has the router summarise this route into the area, before any range or filter applies.
bool BorderRouter::may_summarise(const RouteProbe& routes, const RouteEntry& route, AreaIndex into,
                                 const Prefix& destination) const {
  const Area& area = domain_.area(into);
  const bool into_backbone = area.id() == AreaId::backbone;
  if (!route.internal() || route.area() == into || (into_backbone && route.type == RouteType::inter)) return false;
  const RouterTraits traits = area.state(routes_.tree(into)->root()).traits;
  // Only a backbone route can leave through another area, and only through one with virtual links (§16.3).
  if (!area.virtual_endpoints().empty() && routes.leaves_through(route, area)) return false;
  if (route.cost >= raw(Metric::ls_infinity)) return false;
  return !is_router_destination(destination) || into_backbone || traits.takes_externals;
}

std::span<const Range::Component> BorderRouter::intra_area_networks() {
  if (intra_area_networks_) return *intra_area_networks_;
  const PrefixTable& prefixes = domain_.prefixes();
  std::vector<Prefix> networks;
  for (const AreaIndex area : areas_) {
    for (std::uint32_t vertex = 0; vertex < domain_.area(area).graph().size(); ++vertex) {
      prefixes.for_each_origin(Anchor::of(area, VertexId{vertex}), [&](const Origin& origin) {
        if (origin.traits.kind <= AdvertKind::network) networks.push_back(prefixes.prefix(origin.prefix));
      });
    }
  }
  sort_unique(networks);
  intra_area_networks_.emplace();
  for (const Prefix& network : networks) {
    const RouteEntry route = routes_.internal_entry(network);
    if (route.exists() && route.type == RouteType::intra)
      intra_area_networks_->push_back({network, route.area(), route.cost});
  }
  return *intra_area_networks_;
}

const Range* BorderRouter::range(AreaIndex into, const Prefix& prefix) {
  // A stub area's default route stands for no route of the border router's (§12.4.3.1).
  if (prefix.length() == 0 || is_router_destination(prefix)) return nullptr;
  auto known = ranges_.find({into, prefix});
  if (known == ranges_.end()) known = ranges_.emplace(std::pair(into, prefix), infer_range(into, prefix)).first;
  return known->second ? &*known->second : nullptr;
}

std::optional<Range> BorderRouter::infer_range(AreaIndex into, const Prefix& prefix) {
  const std::optional<Metric> metric = summary_metric(domain_, id(), into, prefix);
  if (!metric || may_summarise(routes_, routes_.internal_entry(prefix), into, prefix)) return std::nullopt;
  const auto has_closer_summary = [&](const Prefix& network) {
    bool found = false;
    domain_.prefixes().for_each_match(network.address(), [&](PrefixId id_of_match) {
      const Prefix& match = domain_.prefixes().prefix(id_of_match);
      if (match.length() <= prefix.length()) return true;
      if (match.length() > network.length()) return false;
      return found = match == network ? summary_metric(domain_, id(), into, match).has_value()
                                      : range(into, match) != nullptr;
    });
    return found;
  };
  Range range{prefix, *metric};
  std::vector<Range::Component> also_advertised;
  const std::span<const Range::Component> networks = intra_area_networks();
  for (auto at = std::ranges::lower_bound(networks, prefix, {}, &Range::Component::prefix);
       at != networks.end() && prefix.contains(at->prefix.address()); ++at) {
    if (at->area != into) (has_closer_summary(at->prefix) ? also_advertised : range.components).push_back(*at);
  }
  // FRRouting sends a transit area both a range and its networks.
  const bool hides_nothing = range.components.empty();
  if (hides_nothing) range.components = std::move(also_advertised);
  if (range.components.empty()) return std::nullopt;

  const auto [cheapest, costliest] = std::ranges::minmax(range.components, {}, &Range::Component::cost);
  const bool fits_least = cheapest.cost == raw(*metric);
  const bool fits_largest = costliest.cost == raw(*metric);
  range.rule = fits_least && (!fits_largest || domain_.options().rfc1583_compatibility) ? Range::CostRule::least
               : fits_largest                                                           ? Range::CostRule::largest
                                                                                        : Range::CostRule::fixed;
  // A summary that hides no network is taken for a range only if the backbone gets the same range.
  if (hides_nothing) {
    const Area* backbone = domain_.find_area(AreaId::backbone);
    const bool known = backbone != nullptr && backbone->index() != into && this->range(backbone->index(), prefix);
    if (!known) return std::nullopt;
  }
  range.deciding_components =
      range.rule == Range::CostRule::fixed
          ? range.components.size()
          : static_cast<std::size_t>(std::ranges::count(range.components, raw(*metric), &Range::Component::cost));
  return range;
}

const Range* BorderRouter::range_over(AreaIndex into, const Prefix& network) {
  const Range* found = nullptr;
  if (is_router_destination(network)) return found;
  domain_.prefixes().for_each_match(network.address(), [&](PrefixId match) {
    const Prefix& prefix = domain_.prefixes().prefix(match);
    if (prefix.length() < network.length()) found = range(into, prefix);
    return found != nullptr;
  });
  return found;
}

/// True if the router sends the area any summary other than a default route.
bool BorderRouter::sends_summaries(AreaIndex into) const {
  bool found = false;
  domain_.prefixes().for_each_origin(Anchor::of(into, routes_.tree(into)->root()), [&](const Origin& origin) {
    found =
        found || (origin.traits.kind == AdvertKind::summary && domain_.prefixes().prefix(origin.prefix).length() != 0);
  });
  return found;
}

/// For a destination that has no summary now: true if the router's configuration would hide its new route too.
bool BorderRouter::is_filtered(AreaIndex into, const Prefix& destination, const RouteEntry& before,
                               const RouteEntry& after) {
  if (const Range* covering = range_over(into, destination)) {
    // A range hides only the networks that the router reaches within their own area.
    const auto in_same_area = [&](const Range::Component& component) { return component.area == after.area(); };
    if (after.type == RouteType::intra && std::ranges::any_of(covering->components, in_same_area)) return true;
    if (covering->find(destination) != nullptr) return false;
  }
  // The old route should have had a summary, so a filter must be hiding it.
  if (may_summarise(routes_, before, into, destination)) return true;
  const Area& area = domain_.area(into);
  // A stub area or NSSA that gets nothing but a default route is taken to be configured that way.
  return area.id() != AreaId::backbone && !area.state(routes_.tree(into)->root()).traits.takes_externals &&
         !sends_summaries(into);
}

/// True if the router's real route to a boundary router is in an area that the database lacks. A border router
/// summarises only intra-area routes into the backbone, so an inter-area route cannot explain its summary there.
bool BorderRouter::has_unseen_route(const Prefix& destination, const RouteEntry& seen) const {
  const Area* backbone = domain_.find_area(AreaId::backbone);
  return is_router_destination(destination) && seen.type == RouteType::inter && backbone != nullptr &&
         summary_metric(domain_, id(), backbone->index(), destination);
}

std::optional<Metric> BorderRouter::summary_with(RouteProbe& altered, AreaIndex into, const Prefix& destination) {
  const std::optional<Metric> advertised = summary_metric(domain_, id(), into, destination);
  const RouteEntry before = routes_.internal_entry(destination);
  const bool from_a_route =
      advertised && may_summarise(routes_, before, into, destination) && !has_unseen_route(destination, before);
  if (advertised && !from_a_route) {
    const Range* as_range = range(into, destination);
    // The summary is a default route, or comes from an area that the database lacks, so it stays as it is.
    if (as_range == nullptr) return advertised;
    if (const auto metric = range_metric(*as_range, altered)) return metric;
  }
  const RouteEntry after = altered.internal_entry(destination);
  if (!may_summarise(altered, after, into, destination)) return std::nullopt;
  if (!advertised && is_filtered(into, destination, before, after)) return std::nullopt;
  // A summary whose metric is not its route's cost has a configured one, and keeps it while the route's type and area
  // stay the same.
  const bool fixed_cost =
      from_a_route && raw(*advertised) != before.cost && before.type == after.type && before.area() == after.area();
  return fixed_cost ? *advertised : Metric(after.cost);
}

std::optional<Prefix> BorderRouter::unexplained_summary() {
  const Area* backbone = domain_.find_area(AreaId::backbone);
  const Tree* tree = backbone != nullptr ? routes_.tree(backbone->index()) : nullptr;
  std::optional<Prefix> found;
  if (tree == nullptr) return found;
  domain_.prefixes().for_each_origin(Anchor::of(backbone->index(), tree->root()), [&](const Origin& origin) {
    const Prefix& destination = domain_.prefixes().prefix(origin.prefix);
    if (found || origin.traits.kind != AdvertKind::summary || destination.length() == 0) return;
    if (is_router_destination(destination) || routes_.internal_entry(destination).exists()) return;
    if (range(backbone->index(), destination) == nullptr) found = destination;
  });
  return found;
}

}  // namespace weir::spf
