#include "analysis/whatif/tree_detour.hpp"

#include "analysis/drain/max_link_metric.hpp"

namespace weir::spf {
namespace {

/// An arc from the vertex to any one of its parents, or null. A tree keeps no parents, so one is found by its distance.
const Arc* arc_to_parent(const Graph& graph, const Tree& tree, Metrics view, VertexId vertex) {
  const std::span<const Arc> arcs = graph.arcs(vertex);
  const Cost distance = tree.label(vertex).distance();
  const auto leads_up = [&](const Arc& arc) {
    return arc.live && tree.label(arc.to).distance() + arc.back[view] == distance;
  };
  if (arcs.size() <= Graph::kScanLimit) {
    for (const Arc& arc : arcs) {
      tree.prefetch_label(arc.to);
      graph.prefetch_extent(arc.to);
    }
    const auto found = std::ranges::find_if(arcs, leads_up);
    return found != arcs.end() ? &*found : nullptr;
  }
  // Reading a neighbour's label is a cache miss, and a hub's parent is most likely over one of its cheapest links. So
  // the links are tried in bands of rising cost.
  const Cost costliest = std::min<Cost>(distance, kMaxLinkMetric);
  for (Cost least = 0; least <= costliest; least = 4 * least + 4) {
    const Cost width = std::min(3 * least + 3, costliest - least);
    constexpr std::size_t kAtOnce = 256;
    for (std::size_t first = 0; first < arcs.size(); first += kAtOnce) {
      // The band's arcs are collected without a branch, so that their labels can be prefetched together.
      std::array<const Arc*, kAtOnce> cheap;
      std::size_t count = 0;
      for (const Arc& arc : arcs.subspan(first, std::min(kAtOnce, arcs.size() - first))) {
        cheap[count] = &arc;
        count += arc.back[view] - least <= width ? 1 : 0;
      }
      for (const Arc* arc : std::span(cheap).first(count)) tree.prefetch_label(arc->to);
      for (const Arc* arc : std::span(cheap).first(count)) {
        if (leads_up(*arc)) return arc;
      }
    }
  }
  return nullptr;
}

}  // namespace

bool tree_has_detour(const Graph& graph, const Tree& tree, Metrics view, std::array<VertexId, 2> ends, Cost limit) {
  constexpr int kMaxSteps = 96;
  // The cost of the path from the first end to the second, and of the path back.
  std::array<Cost, 2> costs{};
  const std::array starts = ends;
  for (int step = 0; ends[0] != ends[1]; ++step) {
    const std::size_t side = tree.label(ends[0]).distance() >= tree.label(ends[1]).distance() ? 0 : 1;
    const Label label = tree.label(ends[side]);
    if (!label.reached() || step == kMaxSteps) return false;
    const Arc* parent = arc_to_parent(graph, tree, view, ends[side]);
    if (parent == nullptr || (!graph.transits(parent->to) && parent->to != starts[1 - side])) return false;
    costs[side] += parent->cost[view];
    costs[1 - side] += parent->back[view];
    ends[side] = parent->to;
  }
  return costs[0] < limit && costs[1] < limit;
}

}  // namespace weir::spf
