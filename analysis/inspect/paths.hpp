// Finds the path from one router to another: either as OSPF forwards, or under traffic-engineering constraints, as a
// controller would (RFC 8379 §7.2).
#pragma once

#include "spf/graph/domain.hpp"

namespace weir::spf {

struct PathHop {
  /// The link over which the hop leaves its router.
  LinkName link;
  RouterId to{};
  /// The LAN that the hop crosses, if any.
  std::optional<VertexKey> lan;
  Cost cost = 0;
  /// The cost from the path's start to the hop's end.
  Cost total = 0;
  bool shut_down = false;
  /// The available bandwidth in bytes a second, at the request's priority.
  std::optional<float> bandwidth;
};

struct Path {
  /// The hops of every equal-cost branch, sorted by their totals.
  std::vector<PathHop> hops;
  /// The cost as far as the last router.
  Cost cost = 0;
  /// The constraints that had to be given up to find a path.
  struct Relaxed {
    bool bandwidth = false;
    bool affinities = false;
    bool shutdown = false;
    bool operator==(const Relaxed&) const = default;
  } relaxed;
  /// For a path to an address, the first router's route. Its cost includes what lies beyond the last router.
  std::optional<Route> route;
};

/// A border router that draws traffic with a range, and has no route to the address within it.
struct DeadEnd {
  RouterId border{};
  Prefix range;
};

struct PathResult {
  /// Empty if there is no path, or if one of its equal-cost branches has a dead end.
  std::optional<Path> path;
  std::optional<DeadEnd> dead_end;
};

/// Throws std::invalid_argument, with the cause, if the database cannot tell.
PathResult find_path(const Domain& domain, const PathRequest& request, Metrics view);

}  // namespace weir::spf
