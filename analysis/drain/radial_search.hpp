// A Dijkstra search that its caller advances one vertex at a time, and whose distances the caller can list.
#pragma once

#include <queue>

#include "analysis/drain/max_link_metric.hpp"
#include "spf/graph/graph.hpp"

namespace weir::spf {

/// It takes only the arcs below MaxLinkMetric, and keeps its distances in a hash table, so that its cost does not
/// follow the size of the area.
class RadialSearch {
 public:
  static constexpr Cost kUnreached = Cost{1} << 62;
  struct Visit {
    VertexId vertex;
    Cost distance;
  };

  /// With `Arc::cost` it finds the distances from the sources, and with `Arc::back` those to them.
  RadialSearch(const Graph& graph, Metrics view, Costs Arc::*direction)
      : graph_(graph), view_(view), direction_(direction) {}

  /// Adds a source, or gives a vertex a shorter distance.
  void reach(VertexId vertex, Cost distance);
  /// The distance of every vertex that is nearer than this is final. It is kUnreached once no vertex is left.
  Cost radius() const { return queue_.empty() ? kUnreached : queue_.top().first; }
  std::size_t arcs_scanned() const { return arcs_scanned_; }

  /// Scans the nearest vertex that is left. It follows an arc if it leads to less than `limit`, and
  /// takes(VertexId from, const Arc&, Cost distance) is true.
  template <typename Takes>
  void step(Cost limit, Takes takes) {
    const auto [distance, vertex] = queue_.top();
    queue_.pop();
    if (!queue_.empty()) prefetch_span(graph_.arcs(queue_.top().second));
    if (distance != distance_of(vertex)) return;
    arcs_scanned_ += graph_.extent(vertex).degree + 1;
    for (const Arc& arc : graph_.arcs(vertex)) {
      const std::uint16_t cost = (arc.*direction_)[view_];
      if (!arc.live || cost == kMaxLinkMetric || distance + cost >= limit) continue;
      if (takes(vertex, arc, distance + cost)) reach(arc.to, distance + cost);
    }
  }

  /// The cost of the best path so far, or kUnreached.
  Cost distance_of(VertexId vertex) const {
    const IndexSlot* slot = find(vertex);
    return slot != nullptr ? visits_[slot->position()].distance : kUnreached;
  }
  std::span<const Visit> visits() const { return visits_; }

 private:
  using Candidate = std::pair<Cost, VertexId>;

  const IndexSlot* find(VertexId vertex) const {
    const std::uint64_t hash = hash_word(raw(vertex));
    return index_.find(
        hash, [&](const IndexSlot& slot) { return slot.has(hash) && visits_[slot.position()].vertex == vertex; });
  }

  const Graph& graph_;
  Metrics view_;
  Costs Arc::*direction_;
  std::vector<Visit> visits_;
  FlatTable<IndexSlot> index_;
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue_;
  std::size_t arcs_scanned_ = 0;
};

}  // namespace weir::spf
