#include "spf/tree/horizon.hpp"

namespace weir::spf {

// In such a network the tree grows along a logistic curve. From a 256th of the vertices to a 32nd, the odds of being
// settled double three times, and a little over eight more doublings bring them to ten to one.
void Horizon::pass_mark(Cost now, std::size_t settled) {
  if (!first_mark_at_) first_mark_at_ = now;
  next_mark_ = 8 * first_mark_;
  if (settled < next_mark_) return;
  next_mark_ = SIZE_MAX;
  const Cost three_doublings = now - *first_mark_at_ + 1;
  // A tree that grows more slowly, as on a grid, follows no such curve, and has few offers to spare.
  if (most_arcs_cost_at_least(three_doublings)) bring_to(now + three_doublings * 11 / 4);
}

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
