// The prefetching loop of a full Dijkstra run.
#pragma once

#include "spf/graph.hpp"

namespace weir::spf {

/// Calls visit(item) for each item of a bucket, whose low bits are a vertex. On a large graph nearly every read misses
/// the cache, so three stages run ahead of it: the vertex's state and extent, its arcs, and its neighbours' states.
/// is_current(vertex) says whether the item is not stale.
template <typename State, typename IsCurrent, typename Visit>
void scan_bucket(const Graph& graph, std::span<const std::uint32_t> items, const State* states, IsCurrent is_current,
                 Visit visit) {
  constexpr std::size_t kStage = 8;
  const auto vertex_at = [&](std::size_t at) { return VertexId{items[at] & ((1U << Arc::kVertexBits) - 1)}; };
  for (std::size_t at = 0; at < items.size() + 3 * kStage; ++at) {
    if (at < items.size()) {
      prefetch_line(states + raw(vertex_at(at)));
      prefetch_line(&graph.extent(vertex_at(at)));
    }
    if (const std::size_t next = at - kStage; next < items.size() && is_current(vertex_at(next))) {
      prefetch_span(graph.arcs(vertex_at(next)));
    }
    if (const std::size_t next = at - 2 * kStage; next < items.size() && is_current(vertex_at(next))) {
      for (const Arc& arc : graph.arcs(vertex_at(next))) prefetch_line(states + raw(arc.to));
    }
    if (const std::size_t next = at - 3 * kStage; next < items.size()) visit(items[next]);
  }
}

}  // namespace weir::spf
