#include "spf/tree/horizon.hpp"

namespace weir::spf {

// In a well-connected network the tree grows along a logistic curve, so the odds that a vertex is settled double at
// even steps of distance. From a 256th of the vertices to a 32nd they double three times. A little over eight more
// doublings, or 11/4 of that distance, bring them to ten to one.
void Horizon::pass_mark(Cost now, std::size_t settled) {
  if (!first_mark_at_) first_mark_at_ = now;
  next_mark_ = 8 * first_mark_;
  if (settled < next_mark_) return;
  next_mark_ = SIZE_MAX;
  const Cost three_doublings = now - *first_mark_at_ + 1;
  // A tree that needs more than a typical link's cost to grow eightfold, as on a grid, follows no such curve. It also
  // has few losing candidates to save, so it gets no horizon.
  if (most_arcs_cost_at_least(three_doublings)) bring_to(now + three_doublings * 11 / 4);
}

/// Judges by a small sample of the arcs.
bool Horizon::most_arcs_cost_at_least(Cost cost) const {
  constexpr std::size_t kSampledVertices = 64;
  constexpr std::size_t kArcsOfEach = 8;
  int balance = 0;
  for (std::size_t vertex = 0; vertex < graph_.size(); vertex += graph_.size() / kSampledVertices + 1) {
    const std::span<const Arc> arcs = graph_.arcs(VertexId(vertex));
    for (const Arc& arc : arcs.first(std::min(arcs.size(), kArcsOfEach))) {
      if (arc.live) balance += arc.cost[view_] >= cost ? 1 : -1;
    }
  }
  return balance > 0;
}

}  // namespace weir::spf
