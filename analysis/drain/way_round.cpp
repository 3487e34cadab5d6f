#include "analysis/drain/way_round.hpp"

#include <queue>

#include "analysis/drain/max_link_metric.hpp"

namespace weir::spf {
namespace {

constexpr Cost kUnreached = Cost{1} << 62;

class WayRoundSearch {
 public:
  /// With `ignores_no_transit`, paths may also pass through the routers that forbid transit.
  WayRoundSearch(const Removal& removal, Metrics view, std::array<VertexId, 2> ends, bool ignores_no_transit)
      : removal_(removal),
        graph_(removal.area().graph()),
        view_(view),
        ends_(ends),
        ignores_no_transit_(ignores_no_transit) {
    for (const std::size_t side : {kForwards, kBackwards}) relax(side, ends[side], ends[side], 0);
  }

  /// Returns the path's vertices from start to end, or none if there is no path. The best meeting so far is final once
  /// the two queues' least distances add up to its cost.
  std::vector<VertexId> run(Cost good_enough) {
    while (best_ >= good_enough && !queues_[kForwards].empty() && !queues_[kBackwards].empty() &&
           queues_[kForwards].top().first + queues_[kBackwards].top().first < best_) {
      scan(scanned_[kBackwards] < scanned_[kForwards] ? kBackwards : kForwards);
    }
    std::vector<VertexId> path;
    if (best_ == kUnreached) return path;
    for (VertexId at = meeting_; at != ends_[kForwards];) path.push_back(at = visit_of(at).previous[kForwards]);
    std::ranges::reverse(path);
    path.push_back(meeting_);
    for (VertexId at = meeting_; at != ends_[kBackwards];) path.push_back(at = visit_of(at).previous[kBackwards]);
    return path;
  }

  Cost cost() const { return best_; }

 private:
  static constexpr std::size_t kForwards = 0, kBackwards = 1;

  struct Visit {
    VertexId vertex{};
    std::array<VertexId, 2> previous{};
    std::array<Cost, 2> distance{kUnreached, kUnreached};
  };
  using Candidate = std::pair<Cost, VertexId>;

  /// Finds or adds the vertex's entry. The reference is valid until the next call.
  Visit& visit_of(VertexId vertex) {
    const std::uint64_t hash = hash_word(raw(vertex));
    const IndexSlot* slot = index_.find(
        hash, [&](const IndexSlot& other) { return other.has(hash) && visits_[other.position()].vertex == vertex; });
    if (slot != nullptr) return visits_[slot->position()];
    index_.insert(IndexSlot::of(hash, visits_.size()));
    return visits_.emplace_back(Visit{vertex});
  }

  void relax(std::size_t side, VertexId vertex, VertexId previous, Cost distance) {
    const bool is_end = vertex == ends_[kForwards] || vertex == ends_[kBackwards];
    if (!is_end && !ignores_no_transit_ && !graph_.transits(vertex)) return;
    Visit& visit = visit_of(vertex);
    if (distance >= visit.distance[side]) return;
    visit.distance[side] = distance;
    visit.previous[side] = previous;
    queues_[side].emplace(distance, vertex);
    graph_.prefetch_extent(vertex);
    if (distance + visit.distance[1 - side] >= best_) return;
    best_ = distance + visit.distance[1 - side];
    meeting_ = vertex;
  }

  void scan(std::size_t side) {
    const auto [distance, vertex] = queues_[side].top();
    queues_[side].pop();
    if (distance != visit_of(vertex).distance[side]) return;
    scanned_[side] += graph_.extent(vertex).degree + 1;
    const bool touched = removal_.touches(vertex);
    for (const Arc& arc : graph_.arcs(vertex)) {
      if (!arc.live || removal_.removes(arc.to)) continue;
      std::optional<std::uint16_t> cost = (side == kForwards ? arc.cost : arc.back)[view_];
      if (touched && removal_.touches(arc.to)) {
        cost = side == kForwards ? removal_.cost(vertex, arc.to, view_) : removal_.cost(arc.to, vertex, view_);
      }
      if (cost) relax(side, arc.to, vertex, distance + *cost);
    }
  }

  const Removal& removal_;
  const Graph& graph_;
  Metrics view_;
  std::array<VertexId, 2> ends_;
  bool ignores_no_transit_;
  std::vector<Visit> visits_;
  FlatTable<IndexSlot> index_;
  std::array<std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>>, 2> queues_;
  std::array<std::size_t, 2> scanned_{};
  Cost best_ = kUnreached;
  VertexId meeting_{};
};

/// Names the link from one vertex of a path to the next, if that step costs MaxLinkMetric.
std::optional<LinkName> costed_out_step(const Removal& removal, VertexId from, VertexId to, Metrics view) {
  const Area& area = removal.area();
  std::optional<LinkName> name;
  if (removal.cost(from, to, view) != kMaxLinkMetric) return name;
  if (area.graph().extent(from).network) std::swap(from, to);
  area.graph().for_each_arc(from, to, [&](ArcId id) {
    if (area.graph().arc(id).live && !removal.halves().contains(id)) name = area.name_of(from, area.graph().link(id));
  });
  return name;
}

}  // namespace

WayRound find_way_round(const Removal& removal, VertexId from, VertexId to, Metrics view, Cost good_enough) {
  const Area& area = removal.area();
  const Graph& graph = area.graph();
  WayRound way;
  WayRoundSearch search(removal, view, {from, to}, false);
  const std::vector<VertexId> path = search.run(good_enough);
  for (std::size_t at = 0; at < path.size(); ++at) {
    way.cost = search.cost();
    if (!graph.extent(path[at]).network) way.routers.push_back(area.router_id(path[at]));
    if (at != 0 && !way.costed_out_link) way.costed_out_link = costed_out_step(removal, path[at - 1], path[at], view);
  }
  if (way.cost || graph.no_transit_count() == 0) return way;
  // There is no way round. Find out whether a router that forbids transit is the reason.
  for (const VertexId vertex : WayRoundSearch(removal, view, {from, to}, true).run(kUnreached)) {
    if (vertex != from && vertex != to && !graph.transits(vertex)) way.no_transit_router = area.router_id(vertex);
  }
  return way;
}

}  // namespace weir::spf
