// How many of an area's shortest paths between routers take each link, before and after a change. A pair of routers
// counts as one path, shared evenly between its equal-cost paths, as in Brandes's algorithm for betweenness.
#pragma once

#include "spf/graph/area.hpp"

namespace weir::spf {

struct PathShift {
  struct Gain {
    /// One direction of it.
    LinkName link;
    double paths_before = 0;
    double paths_after = 0;
  };
  /// The links that gain any, with the greatest gain first.
  std::vector<Gain> gains;
  /// The paths from so many of the area's routers were counted. In a large area they are a sample.
  std::size_t sources = 0;
  std::size_t routers = 0;
  /// Of those paths: how many there are, and how many change their cost or end.
  std::uint64_t paths = 0;
  std::uint64_t paths_changed = 0;
};

/// `after` is an altered copy of `before`. The `gone_routers` are in order, and no path starts or ends at one. A sample
/// starts with the `nearest` routers.
PathShift count_path_shift(const Area& before, const Area& after, Metrics view, std::span<const RouterId> gone_routers,
                           std::span<const VertexId> nearest);

}  // namespace weir::spf
