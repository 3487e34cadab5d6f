#include "spf/landmarks.hpp"

#include <tbb/parallel_invoke.h>

#include <numeric>

#include "spf/bucket_queue.hpp"
#include "spf/bucket_scan.hpp"

namespace weir::spf {
namespace {

constexpr std::uint32_t kMaxLinkMetric = raw(Metric::max_link);
/// Distances stop here, which keeps them true lower bounds.
constexpr std::uint32_t kFar = 1U << 30;

BigVector<std::uint32_t, VertexId> distances(const Graph& graph, Metrics view, Costs Arc::*direction,
                                             std::span<const VertexId> landmarks) {
  BigVector<std::uint32_t, VertexId> distance(graph.size());
  std::fill(distance.begin(), distance.end(), kFar);
  BucketQueue queue;
  for (const VertexId landmark : landmarks) {
    distance[landmark] = 0;
    queue.push(0, raw(landmark));
  }
  std::vector<std::uint32_t> items;
  while (queue.pop_bucket(items)) {
    const auto now = static_cast<std::uint32_t>(queue.now());
    const auto is_current = [&](VertexId vertex) { return distance[vertex] == now; };
    scan_bucket(graph, items, distance.data(), is_current, [&](std::uint32_t item) {
      if (!is_current(VertexId{item}) || !graph.transits(VertexId{item})) return;
      for (const Arc& arc : graph.arcs(VertexId{item})) {
        const std::uint32_t cost = (arc.*direction)[view];
        if (now + cost >= distance[arc.to] || cost == kMaxLinkMetric || !arc.live) continue;
        distance[arc.to] = now + cost;
        queue.push(now + cost, raw(arc.to));
      }
    });
  }
  return distance;
}

}  // namespace

Landmarks::Landmarks(const Graph& graph, Metrics view) : graph_(graph), view_(view), places_(graph.size()) {
  const std::vector<VertexId> landmarks = choose_landmarks();
  BigVector<std::uint32_t, VertexId> from;
  BigVector<std::uint32_t, VertexId> to;
  tbb::parallel_invoke([&] { from = distances(graph, view, &Arc::cost, landmarks); },
                       [&] { to = distances(graph, view, &Arc::back, landmarks); });
  for (VertexId vertex{}; places_.covers(vertex); vertex = VertexId{raw(vertex) + 1}) {
    places_[vertex].from_landmark = from[vertex];
    places_[vertex].to_landmark = to[vertex];
  }
}

/// Finds the pieces, and in each the vertex with the most cheap links in both directions.
std::vector<VertexId> Landmarks::choose_landmarks() {
  const auto count = static_cast<std::uint32_t>(graph_.size());
  BigVector<std::uint32_t> parent(count);
  std::iota(parent.begin(), parent.end(), 0);
  const auto piece_of = [&](std::uint32_t vertex) {
    while (parent[vertex] != vertex) vertex = parent[vertex] = parent[parent[vertex]];
    return vertex;
  };
  BigVector<std::uint32_t> score(count);
  constexpr std::uint32_t kAhead = 16;
  for (std::uint32_t vertex = 0; vertex < count; ++vertex) {
    if (vertex + kAhead < count) prefetch_span(graph_.arcs(VertexId{vertex + kAhead}));
    for (const Arc& arc : graph_.arcs(VertexId{vertex})) {
      const bool out = arc.live && arc.cost[view_] != kMaxLinkMetric;
      score[vertex] += out && arc.back[view_] != kMaxLinkMetric ? 1 : 0;
      if (raw(arc.to) > vertex || !(out || (arc.live && arc.back[view_] != kMaxLinkMetric))) continue;
      const std::uint32_t one = piece_of(vertex);
      const std::uint32_t other = piece_of(raw(arc.to));
      parent[std::max(one, other)] = std::min(one, other);
    }
  }
  // The best vertex of each piece, plus one.
  BigVector<std::uint32_t> best(count);
  for (std::uint32_t vertex = 0; vertex < count; ++vertex) {
    const std::uint32_t piece = places_[VertexId{vertex}].piece = piece_of(vertex);
    if (graph_.transits(VertexId{vertex}) && (best[piece] == 0 || score[vertex] > score[best[piece] - 1])) {
      best[piece] = vertex + 1;
    }
  }
  std::vector<VertexId> landmarks;
  for (const std::uint32_t number : best) {
    if (number != 0) landmarks.push_back(VertexId{number - 1});
  }
  return landmarks;
}

Detour Landmarks::judge(const DetourQuery& query) const {
  const Place& from = places_[query.from];
  const Place& to = places_[query.to];
  const bool same_piece = from.piece == to.piece;
  if (same_piece && from.to_landmark + to.from_landmark < query.limit) return Detour::exists;
  if (query.limit > kMaxLinkMetric) return Detour::undecided;
  // The triangle inequality, which holds only through a vertex that paths may pass.
  const bool none = !same_piece ||
                    (graph_.transits(query.from) && to.from_landmark >= from.from_landmark + query.limit) ||
                    (graph_.transits(query.to) && from.to_landmark >= to.to_landmark + query.limit);
  return none ? Detour::none : Detour::undecided;
}

}  // namespace weir::spf
