// Finds the shortest paths between remaining routers that cross some equipment.
//
// Every part of a shortest path is a shortest path. So if one crosses, the stretch from the last remaining router
// before the equipment to the first one after it does too, and it is enough to ask of each such stretch whether any
// path between its own ends is cheaper. That needs no roots, and no edit to the graph.
#pragma once

#include "analysis/drain/equipment.hpp"

namespace weir::spf {

struct Crossing {
  /// A remaining router.
  VertexId from{};
  /// Another, or a LAN that has a prefix of its own.
  VertexId to{};
  /// The first pulled thing on the way: a router's half of a link, or else a router.
  std::optional<ArcAt> link;
  std::optional<VertexId> router;
  /// The path enters the link from its LAN.
  bool from_lan = false;
  /// That of the link, or of the router's link onwards.
  Cost cost = 0;
  /// What the stretch would cost with the pulled links at MaxLinkMetric, and the pulled routers in max-metric.
  Cost raised_cost = 0;
};

struct Crossings {
  /// One for each half of a pulled link that is used, and one for each pulled router that is.
  std::vector<Crossing> found;
  /// LANs that a router reaches through the equipment, and whose prefixes need a test of their own.
  std::set<VertexId> entered_lans;
};

Crossings find_crossings(const Removal& removal, Metrics view);

}  // namespace weir::spf
