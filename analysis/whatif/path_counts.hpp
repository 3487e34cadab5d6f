// Counts how many of an area's shortest paths between routers take each link, before and after a change. The links that
// gain paths are those that will gain traffic.
//
// Each ordered pair of routers counts as one path, shared evenly between its equal-cost paths. There can be
// exponentially many of those, so they are not listed. As in Brandes's algorithm for betweenness, one pass outwards
// from a source counts the shortest paths to each vertex, and one pass back shares them out among the arcs.
#pragma once

#include "spf/graph/area.hpp"

namespace weir::spf {

struct PathShift {
  struct Gain {
    /// One direction of a link.
    LinkName link;
    double paths_before = 0;
    double paths_after = 0;
  };
  /// The links that gain paths, with the greatest gain first.
  std::vector<Gain> gains;
  /// Paths were counted from `sources` of the area's `routers`. In a large area the sources are a sample.
  std::size_t sources = 0;
  std::size_t routers = 0;
  /// How many paths were counted, and how many of them change their cost or are lost.
  std::uint64_t paths = 0;
  std::uint64_t paths_changed = 0;
};

/// `after` is an altered copy of `before`. No path starts or ends at one of the `gone_routers`, which are sorted. If
/// the sources are sampled, the `nearest` routers are taken first.
PathShift count_path_shift(const Area& before, const Area& after, Metrics view, std::span<const RouterId> gone_routers,
                           std::span<const VertexId> nearest);

}  // namespace weir::spf
