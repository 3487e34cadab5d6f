// Chooses routes from distances alone, for the questions that are asked of many roots and need no next hops.
#pragma once

#include "spf/routes/route_selector.hpp"

namespace weir::spf {

/// The caller supplies the labels, and only those that its destinations can read (for_each_anchor()). In place of next
/// hops, a label has a *stand-in*: a set with one number in it. A route then has the stand-ins of all the vertices that
/// give it its cost. One probe serves any number of roots in turn, in one thread. It is valid while the domain stays
/// the same.
///
/// The costs are exact, except at a root with a virtual link, which has no routes over it unless real next hops stand
/// behind it (RFC 2328 §16.3).
class DistanceProbe {
 public:
  explicit DistanceProbe(const Domain& domain);

  HopSet stand_in(std::uint32_t number);
  /// Calls visit(std::uint32_t) for the number of each stand-in of a route.
  template <typename Visit>
  void for_each_stand_in(const RouteEntry& route, Visit visit) const {
    for (const NextHop& hop : *state_.sets.hops(route.hops)) visit(hop.interface.value);
  }

  /// Starts on a root. Then give it the labels in each of its areas, including those of the areas' virtual_endpoints(),
  /// and last call selector().
  void move_to(RouterId root);
  void set_label(AreaIndex area, VertexId vertex, Cost distance, HopSet hops) {
    state_.attachments[raw(area)].tree->borrow_labels().set(vertex, {distance, hops});
  }
  /// The result is valid until the next move_to().
  RouteSelector selector();

 private:
  const Domain& domain_;
  RootState state_;
  /// By area. The labels go from one root's tree to the next, so that a root costs nothing for the vertices that are
  /// not read.
  std::vector<Labels> spare_labels_;
};

/// Calls visit(AreaIndex, VertexId), with repeats, for each vertex whose label the route to a destination can depend
/// on.
void for_each_anchor(const PrefixTable& prefixes, PrefixId id, const std::function<void(AreaIndex, VertexId)>& visit);

}  // namespace weir::spf
