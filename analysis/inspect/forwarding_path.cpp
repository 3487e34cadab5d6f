#include "analysis/inspect/forwarding_path.hpp"

#include <stdexcept>

#include "analysis/inspect/border_router.hpp"
#include "analysis/inspect/path_search.hpp"
#include "spf/routes/routing_table.hpp"

namespace weir::spf {
namespace {

/// Visits the routers on the path in order of their cost from the start, each only once.
class ForwardingTracer {
 public:
  ForwardingTracer(const Domain& domain, const PathRequest& request, std::optional<RouterId> to, Metrics view)
      : domain_(domain), request_(request), to_(to), view_(view) {}

  PathResult run() {
    // If the target advertises its ID as an address, packets follow that route, which need not stay in the area.
    if (to_ && address_of(*to_) == request_.to) to_.reset();
    candidates_.emplace(0, request_.from);
    for (std::set<RouterId> settled; !candidates_.empty();) {
      const auto [total, router] = candidates_.extract(candidates_.begin()).value();
      if (settled.insert(router).second) forward_at(router, total);
    }
    if (!cost_ || dead_end_) return {.dead_end = dead_end_};
    return {Path{.hops = std::move(hops_), .cost = *cost_, .route = std::move(first_route_)}};
  }

 private:
  /// Does what the router does with the packet: delivers it, discards it, or passes it to its next hops.
  void forward_at(RouterId router, Cost total) {
    constexpr std::size_t kMaxWork = 200'000'000;
    if ((work_ += domain_.prefixes().size()) > kMaxWork)
      throw std::invalid_argument("the way takes too many routers' tables. Ask for the path to the last router");
    RoutingTable table(domain_, router, view_);
    table.update(false);
    if (to_ && reach_router(table, total)) return;
    const Address address = to_ ? address_of(*to_) : request_.to;
    const std::optional<Route> route = table.longest_match(address);
    if (!to_ && router == request_.from) first_route_ = route;
    if (const auto range = discarding_range(router, address, route)) {
      dead_end_ = {router, *range};
      return;
    }
    if (!to_ && originates(router, address, route)) return arrive(total);
    if (!route || route->next_hops->empty()) return;
    if (route->type == RouteType::intra && !to_) return reach_prefix(table, *route, total);
    for (const NextHop& hop : *route->next_hops) follow(router, hop, total);
  }

  void arrive(Cost total) { cost_ = std::min(total, cost_.value_or(total)); }

  /// Completes the path along a tree, from its root to the targets.
  void trace_tree(const Area& area, const Tree& tree, std::vector<VertexId> targets, Cost total) {
    const std::size_t hops_before = hops_.size();
    PathSearch(area, request_, view_)
        .trace_back(
            tree.root(), std::move(targets), [&](VertexId vertex) { return tree.label(vertex).distance(); }, total,
            hops_);
    for (std::size_t at = hops_before; at < hops_.size(); ++at) total = std::max(total, hops_[at].total);
    arrive(total);
  }

  /// Completes the path if the table's root reaches the target router within an area. Returns whether it does.
  bool reach_router(const RoutingTable& table, Cost total) {
    std::multimap<Cost, const Area*> areas_by_cost;
    for (const auto& area : domain_.areas()) {
      const Tree* tree = table.tree(area->index());
      const auto target = area->find_router(*to_);
      if (tree != nullptr && target && tree->label(*target).reached())
        areas_by_cost.emplace(tree->label(*target).distance(), area.get());
    }
    for (const auto& [cost, area] : areas_by_cost) {
      if (cost == areas_by_cost.begin()->first)
        trace_tree(*area, *table.tree(area->index()), {*area->find_router(*to_)}, total);
    }
    return !areas_by_cost.empty();
  }

  /// Completes the path to each origin that gives an intra-area route its cost.
  void reach_prefix(const RoutingTable& table, const Route& route, Cost total) {
    std::map<AreaIndex, std::vector<VertexId>> targets;
    domain_.prefixes().for_each_origin(*domain_.prefixes().find(route.prefix), [&](const Origin& origin) {
      const Tree* tree = origin.traits.kind <= AdvertKind::network ? table.tree(origin.area) : nullptr;
      if (tree != nullptr && tree->label(origin.vertex()).distance() + raw(origin.metric) == route.cost)
        targets[origin.area].push_back(origin.vertex());
    });
    for (auto& [area, vertices] : targets)
      trace_tree(*domain_.areas()[raw(area)], *table.tree(area), std::move(vertices), total);
  }

  /// The range for which the router would discard the packet, if any. A border router discards what falls into one of
  /// its ranges and matches no longer prefix (RFC 2328 §11.1).
  std::optional<Prefix> discarding_range(RouterId router, const Address& address,
                                         const std::optional<Route>& route) const {
    const PrefixTable& prefixes = domain_.prefixes();
    std::optional<BorderRouter> border;
    std::optional<Prefix> range;
    if (!address) return range;
    prefixes.for_each_match(address, [&](PrefixId id) {
      const Prefix& prefix = prefixes.prefix(id);
      if (route && prefix.length() <= route->prefix.length()) return true;
      prefixes.for_each_origin(id, [&](const Origin& origin) {
        if (origin.traits.kind != AdvertKind::summary || domain_.advertiser_of(origin) != router) return;
        if (!border) border.emplace(domain_, router, view_);
        if (border->range(origin.area, prefix) != nullptr) range = prefix;
      });
      return range.has_value();
    });
    return range;
  }

  /// True if the known path ends at this router: the address is on an attached network, or its best match is an
  /// external or a summary that the router itself originates.
  bool originates(RouterId router, const Address& address, const std::optional<Route>& route) const {
    if (route && (route->next_hops->empty() || route->next_hops->front().neighbor == RouterId{})) return true;
    const PrefixTable& prefixes = domain_.prefixes();
    const auto boundary_router = prefixes.find(router_destination(router));
    bool found = false;
    prefixes.for_each_match(address, [&](PrefixId id) {
      if (route && prefixes.prefix(id).length() < route->prefix.length() + (route->type <= RouteType::inter ? 1 : 0))
        return true;
      prefixes.for_each_origin(id, [&](const Origin& origin) {
        // With a forwarding address, the router's own external leads elsewhere, as its route does.
        if (origin.forwarder != 0 && route && route->prefix == prefixes.prefix(id)) return;
        const bool leaves = origin.traits.kind == AdvertKind::nssa || origin.traits.kind == AdvertKind::summary;
        found |= origin.area == AreaIndex::as_wide
                     ? boundary_router == PrefixId{origin.anchor}
                     : leaves && domain_.areas()[raw(origin.area)]->find_router(router) == origin.vertex();
      });
      return found;
    });
    return found;
  }

  /// An address by which to reach the router: that of its longest stub network, and of several its ID.
  Address address_of(RouterId router) const {
    std::optional<Prefix> best;
    const auto rank = [&](const Prefix& prefix) {
      return std::pair(prefix.length(), prefix.address() == Address::ipv4(raw(router)));
    };
    for (const auto& area : domain_.areas()) {
      const auto vertex = area->find_router(router);
      if (!vertex) continue;
      domain_.prefixes().for_each_origin(Anchor::of(area->index(), *vertex), [&](const Origin& origin) {
        const Prefix& prefix = domain_.prefixes().prefix(origin.prefix);
        if (origin.traits.kind == AdvertKind::stub && (!best || rank(prefix) > rank(*best))) best = prefix;
      });
    }
    return best ? best->address() : Address{};
  }

  /// Adds the hop from a router to one of its next hops, and queues that neighbour.
  void follow(RouterId router, const NextHop& next, Cost total) {
    std::optional<PathHop> best;
    for (const auto& area : domain_.areas()) {
      const Graph& graph = area->graph();
      const auto from = area->find_router(router);
      const auto to = area->find_router(next.neighbor);
      if (!from || !to) continue;
      for (const Arc& arc : graph.arcs(*from)) {
        const auto rest = arc.to_network  ? graph.cost(arc.to, *to, view_)
                          : arc.to == *to ? std::optional<std::uint16_t>(0)
                                          : std::nullopt;
        const Link& link = graph.link(graph.id_of(arc));
        if (!arc.live || !rest || link.local != next.interface.value || link.type == tlv::LinkType::virtual_link)
          continue;
        const Cost cost = arc.cost[view_] + *rest;
        if (!best || cost < best->cost)
          best = PathSearch(*area, request_, view_).hop(*from, graph.id_of(arc), *to, cost, total + cost);
      }
    }
    if (!best) return;
    hops_.push_back(*best);
    candidates_.emplace(best->total, next.neighbor);
  }

  const Domain& domain_;
  const PathRequest& request_;
  std::optional<RouterId> to_;
  Metrics view_;
  std::set<std::pair<Cost, RouterId>> candidates_;
  std::vector<PathHop> hops_;
  std::optional<Cost> cost_;
  std::optional<Route> first_route_;
  std::optional<DeadEnd> dead_end_;
  std::size_t work_ = 0;
};

}  // namespace

PathResult trace_forwarding(const Domain& domain, const PathRequest& request, std::optional<RouterId> to,
                            Metrics view) {
  return ForwardingTracer(domain, request, to, view).run();
}

}  // namespace weir::spf
