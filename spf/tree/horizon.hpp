// The distance by which a full run expects to have settled nearly every vertex.
#pragma once

#include "spf/graph/graph.hpp"

namespace weir::spf {

/// In a well-connected network most paths past the horizon lose, so the run offers none of them, and there it goes
/// through the vertices that are left. A wrong forecast costs time, and never changes a result.
class Horizon {
 public:
  static constexpr Cost kNone = UINT64_MAX;

  /// A forecast takes the place of `given` only if it is nearer.
  Horizon(const Graph& graph, Metrics view, Cost given) : graph_(graph), view_(view), distance_(given) {}

  Cost distance() const { return distance_; }

  /// Call it after each bucket, with how many vertices are settled in all.
  void follow(Cost now, std::size_t settled) {
    if (settled >= next_mark_) pass_mark(now, settled);
  }
  /// Does nothing once the horizon has been passed.
  void bring_to(Cost distance) {
    if (!passed_) distance_ = std::min(distance_, distance);
  }
  /// A run has only one.
  void pass() {
    passed_ = true;
    distance_ = kNone;
  }

 private:
  void pass_mark(Cost now, std::size_t settled);
  bool most_arcs_cost_at_least(Cost cost) const;

  const Graph& graph_;
  Metrics view_;
  Cost distance_;
  bool passed_ = false;
  /// Fewer than a handful of vertices say nothing of the rest.
  std::size_t first_mark_ = std::max<std::size_t>(graph_.size() / 256, 4);
  std::size_t next_mark_ = first_mark_;
  std::optional<Cost> first_mark_at_;
};

}  // namespace weir::spf
