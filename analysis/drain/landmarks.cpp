#include "analysis/drain/landmarks.hpp"

#include <tbb/parallel_invoke.h>

#include "spf/tree/bucket_queue.hpp"

namespace weir::spf {
namespace {

constexpr std::uint32_t kMaxLinkCost = raw(Metric::max_link);
/// Distances stop here, which keeps them true lower bounds.
constexpr std::uint32_t kFar = 1U << 30;

void spread(const Graph& graph, Metrics view, Costs Arc::*direction, std::span<const VertexId> landmarks,
            BigVector<std::uint32_t, VertexId>& distance) {
  constexpr std::size_t kGroup = 64;
  BucketQueue<std::uint32_t> queue;
  for (const VertexId landmark : landmarks) {
    distance[landmark] = 0;
    queue.push(0, raw(landmark));
  }
  std::vector<std::uint32_t> items;
  for (std::uint32_t now = 0; !queue.empty(); items.clear()) {
    now = static_cast<std::uint32_t>(queue.nearest(now));
    queue.pop(now, items);
    const auto visit = [&](VertexId vertex) {
      if (!graph.transits(vertex)) return;
      for (const Arc& arc : graph.arcs(vertex)) {
        const std::uint32_t cost = (arc.*direction)[view];
        if (now + cost >= distance[arc.to] || cost == kMaxLinkCost || !arc.live) continue;
        distance[arc.to] = now + cost;
        queue.push(now + cost, raw(arc.to));
      }
    };
    std::erase_if(items, [&](std::uint32_t item) { return distance[VertexId{item}] != now; });
    // On a large graph nearly every read misses the cache, so each is fetched for a group at once.
    for (std::size_t start = 0; start < items.size(); start += kGroup) {
      const auto group = std::span(items).subspan(start, std::min(kGroup, items.size() - start));
      for (const std::uint32_t item : group) graph.prefetch_extent(VertexId{item});
      for (const std::uint32_t item : group) prefetch_span(graph.arcs(VertexId{item}));
      for (const std::uint32_t item : group) {
        for (const Arc& arc : graph.arcs(VertexId{item})) distance.prefetch(arc.to);
      }
      for (const std::uint32_t item : group) visit(VertexId{item});
    }
  }
}

}  // namespace

Landmarks::Landmarks(const Graph& graph, Metrics view)
    : graph_(graph), view_(view), to_landmark_(graph.size()), from_landmark_(graph.size()), pieces_(graph.size() + 1) {
  std::fill(to_landmark_.begin(), to_landmark_.end(), kFar);
  std::fill(from_landmark_.begin(), from_landmark_.end(), kFar);
  // Most networks are one great piece, which its landmark's runs find by themselves.
  if (const auto first = first_landmark()) measure_from({&*first, 1});
  measure_from(other_landmarks());
}

void Landmarks::measure_from(std::span<const VertexId> landmarks) {
  tbb::parallel_invoke([&] { spread(graph_, view_, &Arc::cost, landmarks, from_landmark_); },
                       [&] { spread(graph_, view_, &Arc::back, landmarks, to_landmark_); });
}

/// A good landmark has many links that are cheap in both directions. One that paths may not pass scores zero.
std::uint32_t Landmarks::score(VertexId vertex) const {
  if (!graph_.transits(vertex)) return 0;
  return 1 + static_cast<std::uint32_t>(std::ranges::count_if(graph_.arcs(vertex), [&](const Arc& arc) {
           return arc.live && arc.cost[view_] != kMaxLinkCost && arc.back[view_] != kMaxLinkCost;
         }));
}

std::optional<VertexId> Landmarks::first_landmark() const {
  constexpr std::size_t kSample = 1024;
  std::pair<std::uint32_t, VertexId> best{};
  for (std::size_t number = 0; number < graph_.size(); number += graph_.size() / kSample + 1) {
    best = std::max(best, {score(VertexId(number)), VertexId(number)});
  }
  return best.first != 0 ? std::optional(best.second) : std::nullopt;
}

/// Joins the vertices that the first landmark's runs missed into pieces, and returns the best vertex of each new one.
std::vector<VertexId> Landmarks::other_landmarks() {
  // A union-find forest, in which vertex N is N + 1, and zero stands for all that were reached.
  std::vector<std::uint32_t> missed;
  for (std::uint32_t number = 0; number < graph_.size(); ++number) {
    if (to_landmark_[VertexId{number}] != kFar || from_landmark_[VertexId{number}] != kFar) continue;
    pieces_[number + 1] = number + 1;
    missed.push_back(number);
  }
  const auto piece_of = [&](std::uint32_t vertex) {
    std::uint32_t at = vertex + 1;
    while (pieces_[at] != at) at = pieces_[at] = pieces_[pieces_[at]];
    return at;
  };
  for (const std::uint32_t vertex : missed) {
    for (const Arc& arc : graph_.arcs(VertexId{vertex})) {
      if (!arc.live || (arc.cost[view_] == kMaxLinkCost && arc.back[view_] == kMaxLinkCost)) continue;
      const std::uint32_t one = piece_of(vertex);
      const std::uint32_t other = piece_of(raw(arc.to));
      pieces_[std::max(one, other)] = std::min(one, other);
    }
  }
  std::unordered_map<std::uint32_t, std::pair<std::uint32_t, VertexId>> best;
  for (const std::uint32_t vertex : missed) {
    const std::uint32_t piece = pieces_[vertex + 1] = piece_of(vertex);
    if (piece != 0) best[piece] = std::max(best[piece], {score(VertexId{vertex}), VertexId{vertex}});
  }
  std::vector<VertexId> landmarks;
  for (const auto& entry : best) {
    if (entry.second.first != 0) landmarks.push_back(entry.second.second);
  }
  return landmarks;
}

bool Landmarks::leads_by_landmark(const DetourQuery& query) const {
  const auto [from, to, limit] = query;
  return pieces_[raw(from) + 1] == pieces_[raw(to) + 1] && to_landmark_[from] + from_landmark_[to] < limit;
}

Detour Landmarks::judge_as_advertised(const DetourQuery& query) const {
  if (leads_by_landmark(query)) return Detour::exists;
  if (!query.is_high()) return Detour::undecided;
  const auto [from, first_cost] = way_to_first_piece(query.from, &Arc::cost);
  const auto [to, last_cost] = way_to_first_piece(query.to, &Arc::back);
  const std::uint32_t spent = first_cost + last_cost;
  return spent < query.limit && leads_by_landmark({from, to, query.limit - spent}) ? Detour::exists : Detour::undecided;
}

/// An end that the enforced metrics cut off may be one advertised arc away. Returns the vertex and the cost, or else
/// the end itself at no cost.
std::pair<VertexId, std::uint32_t> Landmarks::way_to_first_piece(VertexId end, Costs Arc::*direction) const {
  if (pieces_[raw(end) + 1] == 0 || graph_.extent(end).degree > Graph::kScanLimit) return {end, 0};
  for (const Arc& arc : graph_.arcs(end)) {
    const std::uint32_t cost = (arc.*direction)[Metrics::advertised];
    if (arc.live && cost < kMaxLinkCost && pieces_[raw(arc.to) + 1] == 0 && graph_.transits(arc.to))
      return {arc.to, cost};
  }
  return {end, 0};
}

Detour Landmarks::judge(const DetourQuery& query) const {
  const auto [from, to, limit] = query;
  const bool same_piece = pieces_[raw(from) + 1] == pieces_[raw(to) + 1];
  if (leads_by_landmark(query)) return Detour::exists;
  if (limit > kMaxLinkCost) return Detour::undecided;
  // The triangle inequality, which holds only through a vertex that paths may pass.
  const bool none = !same_piece || (graph_.transits(from) && from_landmark_[to] >= from_landmark_[from] + limit) ||
                    (graph_.transits(to) && to_landmark_[from] >= to_landmark_[to] + limit);
  return none ? Detour::none : Detour::undecided;
}

}  // namespace weir::spf
