#include "analysis/drain/cheapest_arcs.hpp"

#include <tbb/parallel_for.h>

#include "analysis/drain/max_link_metric.hpp"
#include "base/stagger.hpp"

namespace weir::spf {
namespace {

void fill_row(const Graph& graph, VertexId vertex, Metrics view, Costs Arc::*direction, CheapestArcs::Row& row) {
  constexpr std::size_t kSlots = CheapestArcs::Row::kSlots;
  const Extent extent = graph.extent(vertex);
  if (extent.no_transit || extent.degree > Graph::kScanLimit) return;
  // Each word has a cost above a vertex.
  std::array<std::uint64_t, Graph::kScanLimit + 1> arcs;
  std::fill_n(arcs.begin(), kSlots + 1, join_words(kMaxLinkMetric, 0));
  std::size_t count = 0;
  for (const Arc& arc : graph.arcs(extent)) {
    const std::uint16_t cost = (arc.*direction)[view];
    arcs[count] = join_words(cost, raw(VertexId{arc.to}));
    count += int{arc.live} & int{cost < kMaxLinkMetric};
  }
  arcs[count] = join_words(kMaxLinkMetric, 0);
  if (count > kSlots) std::nth_element(arcs.begin(), arcs.begin() + kSlots, arcs.begin() + count);
  for (std::size_t slot = 0; slot < kSlots; ++slot) {
    row.to[slot] = VertexId(arcs[slot] & UINT32_MAX);
    row.cost[slot] = static_cast<std::uint16_t>(arcs[slot] >> 32);
  }
  row.complete_below = static_cast<std::uint32_t>(arcs[kSlots] >> 32);
}

}  // namespace

CheapestArcs::CheapestArcs(const Graph& graph, Metrics view, Costs Arc::*direction) : rows_(graph.size()) {
  tbb::parallel_for(tbb::blocked_range<std::size_t>(0, graph.size(), 1024), [&](const auto& range) {
    const auto vertex = [&](std::size_t at) { return VertexId(range.begin() + at); };
    stagger_indices(
        range.size(), [&](std::size_t at) { prefetch_span(graph.arcs(vertex(at))); },
        [&](std::size_t at) { fill_row(graph, vertex(at), view, direction, rows_[vertex(at)]); });
  });
}

}  // namespace weir::spf
