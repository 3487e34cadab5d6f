#include "analysis/drain/landmarks.hpp"

#include <tbb/parallel_invoke.h>

#include "analysis/drain/max_link_metric.hpp"
#include "spf/tree/bucket_queue.hpp"

namespace weir::spf {
namespace {

/// The distance of a vertex that is unreached, or at least this far away. Capping distances keeps their sums within 32
/// bits, and can only weaken the lower bounds.
constexpr std::uint32_t kMaxDistance = 1U << 30;

/// Finds the distances from the landmarks (`Arc::cost`) or to them (`Arc::back`), over arcs below MaxLinkMetric. One
/// run serves several landmarks, because no such arc joins their components.
void run_dijkstra(const Graph& graph, Metrics view, Costs Arc::*direction, std::span<const VertexId> landmarks,
                  BigVector<std::uint32_t, VertexId>& distance) {
  constexpr std::size_t kGroup = 64;
  BucketQueue<std::uint32_t> queue;
  for (const VertexId landmark : landmarks) {
    distance[landmark] = 0;
    queue.push(0, raw(landmark));
  }
  std::vector<std::uint32_t> bucket;
  for (std::uint32_t radius = 0; !queue.empty(); bucket.clear()) {
    radius = static_cast<std::uint32_t>(queue.nearest(radius));
    queue.pop(radius, bucket);
    const auto relax_arcs = [&](VertexId vertex) {
      if (!graph.transits(vertex)) return;
      for (const Arc& arc : graph.arcs(vertex)) {
        const std::uint32_t cost = (arc.*direction)[view];
        if (radius + cost >= distance[arc.to] || cost == kMaxLinkMetric || !arc.live) continue;
        distance[arc.to] = radius + cost;
        queue.push(radius + cost, raw(arc.to));
      }
    };
    std::erase_if(bucket, [&](std::uint32_t item) { return distance[VertexId{item}] != radius; });
    // On a large graph nearly every read misses the cache, so each kind of read is prefetched for a group of vertices.
    for (std::size_t start = 0; start < bucket.size(); start += kGroup) {
      const auto group = std::span(bucket).subspan(start, std::min(kGroup, bucket.size() - start));
      for (const std::uint32_t item : group) graph.prefetch_extent(VertexId{item});
      for (const std::uint32_t item : group) prefetch_span(graph.arcs(VertexId{item}));
      for (const std::uint32_t item : group) {
        for (const Arc& arc : graph.arcs(VertexId{item})) distance.prefetch(arc.to);
      }
      for (const std::uint32_t item : group) relax_arcs(VertexId{item});
    }
  }
}

}  // namespace

Landmarks::Landmarks(const Graph& graph, Metrics view)
    : graph_(graph),
      view_(view),
      to_landmark_(graph.size()),
      from_landmark_(graph.size()),
      components_(graph.size() + 1) {
  std::fill(to_landmark_.begin(), to_landmark_.end(), kMaxDistance);
  std::fill(from_landmark_.begin(), from_landmark_.end(), kMaxDistance);
  // Most networks are one large component. The first landmark's runs find it, which spares it the union-find.
  if (const auto first = first_landmark()) measure_from({&*first, 1});
  measure_from(other_landmarks());
}

void Landmarks::measure_from(std::span<const VertexId> landmarks) {
  tbb::parallel_invoke([&] { run_dijkstra(graph_, view_, &Arc::cost, landmarks, from_landmark_); },
                       [&] { run_dijkstra(graph_, view_, &Arc::back, landmarks, to_landmark_); });
}

/// A good landmark has many links below MaxLinkMetric in both directions. A router that forbids transit scores zero and
/// is never chosen, since detours must pass through the landmark.
std::uint32_t Landmarks::score(VertexId vertex) const {
  if (!graph_.transits(vertex)) return 0;
  return 1 + static_cast<std::uint32_t>(std::ranges::count_if(graph_.arcs(vertex), [&](const Arc& arc) {
           return arc.live && arc.cost[view_] != kMaxLinkMetric && arc.back[view_] != kMaxLinkMetric;
         }));
}

/// The best of an evenly spaced sample of the vertices.
std::optional<VertexId> Landmarks::first_landmark() const {
  constexpr std::size_t kSample = 1024;
  std::pair<std::uint32_t, VertexId> best{};
  for (std::size_t number = 0; number < graph_.size(); number += graph_.size() / kSample + 1) {
    best = std::max(best, {score(VertexId(number)), VertexId(number)});
  }
  return best.first != 0 ? std::optional(best.second) : std::nullopt;
}

/// Groups the vertices that the first landmark's runs did not reach into components, and returns the best vertex of
/// each new component.
std::vector<VertexId> Landmarks::other_landmarks() {
  // Until the last loop, `components_` is a union-find forest. Vertex N is node N + 1, and node zero stands for all the
  // vertices that were reached. The lower root wins a union, so zero stays a root.
  std::vector<std::uint32_t> unreached;
  for (std::uint32_t number = 0; number < graph_.size(); ++number) {
    if (to_landmark_[VertexId{number}] != kMaxDistance || from_landmark_[VertexId{number}] != kMaxDistance) continue;
    components_[number + 1] = number + 1;
    unreached.push_back(number);
  }
  const auto component_of = [&](std::uint32_t vertex) {
    std::uint32_t at = vertex + 1;
    while (components_[at] != at) at = components_[at] = components_[components_[at]];
    return at;
  };
  for (const std::uint32_t vertex : unreached) {
    for (const Arc& arc : graph_.arcs(VertexId{vertex})) {
      if (!arc.live || (arc.cost[view_] == kMaxLinkMetric && arc.back[view_] == kMaxLinkMetric)) continue;
      const std::uint32_t one = component_of(vertex);
      const std::uint32_t other = component_of(raw(arc.to));
      components_[std::max(one, other)] = std::min(one, other);
    }
  }
  std::unordered_map<std::uint32_t, std::pair<std::uint32_t, VertexId>> best;
  for (const std::uint32_t vertex : unreached) {
    const std::uint32_t component = components_[vertex + 1] = component_of(vertex);
    if (component != 0) best[component] = std::max(best[component], {score(VertexId{vertex}), VertexId{vertex}});
  }
  std::vector<VertexId> landmarks;
  for (const auto& entry : best) {
    if (entry.second.first != 0) landmarks.push_back(entry.second.second);
  }
  return landmarks;
}

bool Landmarks::has_path_via_landmark(const DetourQuery& query) const {
  const auto [from, to, limit] = query;
  return components_[raw(from) + 1] == components_[raw(to) + 1] && to_landmark_[from] + from_landmark_[to] < limit;
}

Detour Landmarks::decide_as_advertised(const DetourQuery& query) const {
  if (has_path_via_landmark(query)) return Detour::exists;
  if (!query.is_high()) return Detour::undecided;
  // A router whose links are all flagged is isolated in the enforced view. Try one advertised arc at each end.
  const auto [from, first_cost] = step_to_first_component(query.from, &Arc::cost);
  const auto [to, last_cost] = step_to_first_component(query.to, &Arc::back);
  const std::uint32_t spent = first_cost + last_cost;
  return spent < query.limit && has_path_via_landmark({from, to, query.limit - spent}) ? Detour::exists
                                                                                       : Detour::undecided;
}

/// Looks for one arc, below MaxLinkMetric as advertised, between `end` and the first landmark's component. Returns the
/// neighbour and the arc's cost, or else `end` itself at no cost. A hub's arcs are not scanned.
std::pair<VertexId, std::uint32_t> Landmarks::step_to_first_component(VertexId end, Costs Arc::*direction) const {
  if (components_[raw(end) + 1] == 0 || graph_.extent(end).degree > Graph::kScanLimit) return {end, 0};
  for (const Arc& arc : graph_.arcs(end)) {
    const std::uint32_t cost = (arc.*direction)[Metrics::advertised];
    if (arc.live && cost < kMaxLinkMetric && components_[raw(arc.to) + 1] == 0 && graph_.transits(arc.to))
      return {arc.to, cost};
  }
  return {end, 0};
}

Detour Landmarks::decide(const DetourQuery& query) const {
  const auto [from, to, limit] = query;
  const bool same_component = components_[raw(from) + 1] == components_[raw(to) + 1];
  if (has_path_via_landmark(query)) return Detour::exists;
  if (limit > kMaxLinkMetric) return Detour::undecided;
  // Each triangle inequality extends a path through one end of the query, so that end must allow transit.
  const bool none = !same_component || (graph_.transits(from) && from_landmark_[to] >= from_landmark_[from] + limit) ||
                    (graph_.transits(to) && to_landmark_[from] >= to_landmark_[to] + limit);
  return none ? Detour::none : Detour::undecided;
}

}  // namespace weir::spf
