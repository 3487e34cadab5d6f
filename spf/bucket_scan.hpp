// The prefetching loop of a full Dijkstra run.
#pragma once

#include "spf/graph.hpp"

namespace weir::spf {

/// Calls visit(items) for groups of the items of a bucket, whose low bits are a vertex, less those that
/// is_current(vertex) says are stale. On a large graph nearly every read misses the cache, so it first fetches a
/// group's extents, with whatever prefetch(vertex) does, and then its arcs.
template <typename IsCurrent, typename Prefetch, typename Visit>
void scan_bucket(const Graph& graph, std::span<const std::uint32_t> items, IsCurrent is_current, Prefetch prefetch,
                 Visit visit) {
  constexpr std::size_t kGroup = 128;
  const auto vertex_of = [](std::uint32_t item) { return VertexId{item & ((1U << Arc::kVertexBits) - 1)}; };
  std::array<std::uint32_t, kGroup> current;
  for (std::size_t start = 0; start < items.size(); start += kGroup) {
    const auto group = items.subspan(start, std::min(kGroup, items.size() - start));
    std::size_t count = 0;
    for (const std::uint32_t item : group) {
      current[count] = item;
      count += is_current(vertex_of(item)) ? 1 : 0;
    }
    const auto fresh = std::span(current).first(count);
    for (const std::uint32_t item : fresh) {
      prefetch_line(&graph.extent(vertex_of(item)));
      prefetch(vertex_of(item));
    }
    for (const std::uint32_t item : fresh) prefetch_span(graph.arcs(vertex_of(item)));
    visit(fresh);
  }
}

}  // namespace weir::spf
