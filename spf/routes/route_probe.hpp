// One router's routes, chosen one destination at a time.
#pragma once

#include "spf/routes/route_selector.hpp"

namespace weir::spf {

/// It costs the trees of the router's own areas, where a RoutingTable costs every prefix of the domain. It holds for as
/// long as the domain's links and traits stay as they are. Used by one thread at a time.
class RouteProbe {
 public:
  RouteProbe(const Domain& domain, RouterId root, Metrics view);
  RouteProbe(const RouteProbe&) = delete;
  RouteProbe& operator=(const RouteProbe&) = delete;

  RouterId root() const { return state_.root; }
  /// Null if the root is not in that area.
  const Tree* tree(AreaIndex area) const { return state_.tree(area); }
  /// Call it when the domain's adverts have changed.
  void forget_routes() { selector_.emplace(domain_, state_); }

  /// For a network or a boundary router.
  RouteEntry entry(const Prefix& destination);
  /// The same, without externals.
  RouteEntry internal_entry(const Prefix& destination);
  std::optional<Route> route(const Prefix& prefix) { return state_.route_of(prefix, entry(prefix)); }
  RouteEntry path_by(const Origin& external) { return selector_->path_by(external); }
  /// Whether a next hop of the route is over one of the root's links in this area.
  bool leaves_through(const RouteEntry& route, const Area& area) const;

  /// Given the same root in an altered copy of the domain: the destinations that hang on a vertex whose distance or
  /// next hops differ there. The externals that depend on those are not among them.
  std::vector<Prefix> destinations_moved_in(const RouteProbe& altered) const;

 private:
  bool chooses_alike(const RouteProbe& other) const;

  const Domain& domain_;
  RootState state_;
  std::optional<RouteSelector> selector_;
};

/// Adds the externals whose boundary router or forwarding address is among the destinations. Sorts them all, and drops
/// repeats.
void add_dependent_externals(const Domain& domain, std::vector<Prefix>& destinations);

/// Calls visit(const Address&, PrefixId) for each external whose forwarding address the prefix holds.
template <typename Visit>
void for_each_forwarded_into(const PrefixTable& prefixes, const Prefix& prefix, Visit visit) {
  const auto& forwarders = prefixes.forwarders();
  for (auto at = forwarders.lower_bound(prefix.address()); at != forwarders.end() && prefix.contains(at->first); ++at) {
    for (const auto& dependent : at->second.dependents) visit(at->first, dependent.first);
  }
}

}  // namespace weir::spf
