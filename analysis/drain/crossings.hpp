// The first half of a check: finds the shortest paths between remaining routers that cross the equipment.
//
// Every part of a shortest path is itself a shortest path. So if any shortest path crosses the equipment, then so does
// its segment from the last remaining router before the equipment to the first one after it. It is therefore enough to
// list those segments, and to ask of each whether some path between its two ends is strictly cheaper. A tie counts as a
// crossing, since the equipment then carries one of the equal-cost paths. This needs no SPF run from any root, and no
// edit to the graph.
#pragma once

#include "analysis/drain/equipment.hpp"

namespace weir::spf {

/// A shortest path that crosses the equipment.
struct Crossing {
  /// The remaining router at which the path starts.
  VertexId from{};
  /// The remaining router at which the path ends, or a LAN with a prefix that nothing else advertises.
  VertexId to{};
  /// The first pulled item on the path: a router's half of a link, or else a router.
  std::optional<ArcAt> link;
  std::optional<VertexId> router;
  /// The path comes from a LAN, and takes `link` backwards to the router that it belongs to.
  bool from_lan = false;
  /// The cost that the operator can raise: that of the link, or of the pulled router's outgoing link.
  Cost cost = 0;
  /// What the path would cost with the pulled links at MaxLinkMetric, and the pulled routers in max-metric.
  Cost raised_cost = 0;
};

struct Crossings {
  /// One example for each used direction of a pulled link, and one for each pulled router that carries transit.
  std::vector<Crossing> found;
  /// LANs that a router reaches through the equipment, where the path alone does not prove that a route would change.
  /// PrefixCheck must compare the routes to their prefixes.
  std::set<VertexId> entered_lans;
};

Crossings find_crossings(const Removal& removal, Metrics view);

}  // namespace weir::spf
