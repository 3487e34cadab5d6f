// The horizon is the distance by which the large full run expects to have settled about nine tenths of the vertices.
#pragma once

#include "spf/graph/graph.hpp"

namespace weir::spf {

/// In a well-connected network most candidates beyond the horizon lose to shorter paths, so the run does not queue
/// them. At the horizon it sweeps the vertices that are left instead (sweep.hpp). This class forecasts the horizon from
/// the early growth of the tree. A wrong forecast costs time, but never changes a result.
class Horizon {
 public:
  static constexpr Cost kNone = UINT64_MAX;

  /// A forecast takes the place of `given` only if it is nearer.
  Horizon(const Graph& graph, Metrics view, Cost given) : graph_(graph), view_(view), distance_(given) {}

  Cost distance() const { return distance_; }

  /// Call this after each bucket, with the bucket's distance and the number of vertices settled so far.
  void follow(Cost now, std::size_t settled) {
    if (settled >= next_mark_) pass_mark(now, settled);
  }
  /// Moves the horizon to `distance` if that is nearer. Does nothing once the horizon has been passed.
  void bring_to(Cost distance) {
    if (!passed_) distance_ = std::min(distance_, distance);
  }
  /// Records that the run has reached the horizon. A run has only one, so there is none from then on.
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
  /// The forecast measures the distance between two marks: this many vertices settled, and eight times as many. Fewer
  /// than four vertices would say nothing of the rest.
  std::size_t first_mark_ = std::max<std::size_t>(graph_.size() / 256, 4);
  std::size_t next_mark_ = first_mark_;
  std::optional<Cost> first_mark_at_;
};

}  // namespace weir::spf
