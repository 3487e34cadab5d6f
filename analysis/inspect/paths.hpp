// The way from one router to another: as OSPF forwards, or under constraints (RFC 8379 §7.2).
#pragma once

#include "spf/graph/domain.hpp"

namespace weir::spf {

struct PathHop {
  /// The link by which it leaves its router.
  LinkName link;
  RouterId to{};
  /// The LAN that it crosses.
  std::optional<VertexKey> lan;
  Cost cost = 0;
  /// From the path's start to the hop's end.
  Cost total = 0;
  bool shut_down = false;
  /// In bytes a second, at the request's priority.
  std::optional<float> bandwidth;
};

struct Path {
  /// Those of every equal-cost branch, in order of their totals.
  std::vector<PathHop> hops;
  /// To the last router.
  Cost cost = 0;
  /// What was given up.
  struct Relaxed {
    bool bandwidth = false;
    bool affinities = false;
    bool shutdown = false;
    bool operator==(const Relaxed&) const = default;
  } relaxed;
  /// The first router's, for a path to an address. Its cost also has what lies beyond the last router.
  std::optional<Route> route;
};

/// A border router that draws traffic with a range, and has no route to the address within it.
struct DeadEnd {
  RouterId border{};
  Prefix range;
};

struct PathResult {
  /// Nothing if there is none, or if one of its equal-cost branches has a dead end.
  std::optional<Path> path;
  std::optional<DeadEnd> dead_end;
};

/// Throws std::invalid_argument, with the cause, if the database cannot tell.
PathResult find_path(const Domain& domain, const PathRequest& request, Metrics view);

}  // namespace weir::spf
