// A copy of each vertex's cheapest arcs, in one view and one direction, that takes one cache line for each vertex.
//
// Reading a vertex's arcs from the graph misses the cache for its extent, and then two or three times more. That is
// most of the time of short walks (short_walks.hpp), so where they visit each vertex many times, the copy pays for
// itself.
#pragma once

#include "spf/graph/graph.hpp"

namespace weir::spf {

class CheapestArcs {
 public:
  struct Row {
    static constexpr std::size_t kSlots = 10;

    /// A slot that is not used costs MaxLinkMetric.
    std::array<VertexId, kSlots> to;
    std::array<std::uint16_t, kSlots> cost;
    /// The row has every live arc that costs less than this. It is zero for a hub, and for a vertex that forbids
    /// transit, which need the graph.
    std::uint32_t complete_below;
  };

  /// `direction` is &Arc::cost or &Arc::back. It uses the threads of the caller's arena.
  CheapestArcs(const Graph& graph, Metrics view, Costs Arc::*direction);

  const Row& operator[](VertexId vertex) const { return rows_[vertex]; }
  void prefetch(VertexId vertex) const { prefetch_line(&rows_[vertex]); }

 private:
  static_assert(sizeof(Row) == 64);
  BigVector<Row, VertexId> rows_;
};

}  // namespace weir::spf
