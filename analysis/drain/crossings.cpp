#include "analysis/drain/crossings.hpp"

#include <queue>

#include "analysis/drain/detour_search.hpp"
#include "analysis/drain/max_link_metric.hpp"
#include "analysis/drain/sole_prefix.hpp"

namespace weir::spf {
namespace {

/// A path whose first step is over the equipment, and that has passed only pulled routers and LANs since.
struct Segment {
  Cost cost = 0;
  /// Unlike in a finished Crossing, `from` may be a LAN.
  Crossing crossing;
  bool operator>(const Segment& other) const { return cost > other.cost; }
};

class CrossingFinder {
 public:
  CrossingFinder(const Removal& removal, Metrics view)
      : removal_(removal), area_(removal.area()), graph_(area_.graph()), view_(view), search_(graph_, view) {}

  Crossings run() {
    for (const auto& [id, router] : removal_.halves()) {
      if (graph_.arc(id).live) extend_link({router, id});
    }
    for (const VertexId router : removal_.routers()) {
      std::set<VertexId> neighbors;
      for (const Arc& arc : graph_.arcs(router)) {
        if (!arc.live || removal_.removes(arc.to) || !neighbors.insert(arc.to).second) continue;
        const Cost cost = arc.back[view_];
        if (extend({cost, {.from = arc.to, .to = router, .router = router, .raised_cost = cost}})) break;
      }
    }
    // Vertices are numbered in the order in which their LSAs were installed, which differs from run to run.
    std::ranges::stable_sort(crossings_.found, {}, [&](const Crossing& crossing) { return sort_key(crossing); });
    return std::move(crossings_);
  }

 private:
  /// Puts the crossings of links first, by the link's name, and then those of routers, by ID.
  std::pair<std::optional<RouterId>, std::optional<LinkName>> sort_key(const Crossing& crossing) const {
    if (crossing.link) return {std::nullopt, area_.name_of(crossing.link->from, graph_.link(crossing.link->id))};
    return {area_.router_id(*crossing.router), std::nullopt};
  }

  /// Tries the segments that start with one half of a pulled link. A LAN has no half to pull, so the step from the LAN
  /// back to the router is tried here too.
  void extend_link(ArcAt half) {
    const Arc& arc = graph_.arc(half.id);
    // run() covers the links of a pulled router by starting from each of its neighbours.
    if (removal_.removes(half.from) || removal_.removes(arc.to)) return;
    const Cost cost = arc.cost[view_];
    extend({cost, {.from = half.from, .to = arc.to, .link = half, .cost = cost, .raised_cost = kMaxLinkMetric}});
    if (!arc.to_network) return;
    const Cost back = area_.rules().cost_from_network(half.from, half.id)[view_];
    const Cost raised = area_.rules().two_part_in_force(arc.to) ? kMaxLinkMetric : back;
    extend({back, {arc.to, half.from, half, std::nullopt, true, back, raised}});
  }

  /// Extends a first step through pulled routers and LANs, by Dijkstra's algorithm, to each remaining router and LAN
  /// that it leads to. Returns true if one of those segments is a crossing, which is then recorded.
  bool extend(const Segment& first) {
    const VertexId start = first.crossing.from;
    std::vector<Segment> ends;
    std::priority_queue<Segment, std::vector<Segment>, std::greater<>> candidates;
    std::set<VertexId> settled{start};
    for (candidates.push(first); !candidates.empty();) {
      const Segment segment = candidates.top();
      candidates.pop();
      const VertexId vertex = segment.crossing.to;
      const bool lan = graph_.extent(vertex).network;
      if (!lan && !removal_.removes(vertex)) {
        ends.push_back(segment);
        continue;
      }
      if (!settled.insert(vertex).second || !graph_.transits(vertex)) continue;
      // No shortest path continues a segment that is not itself a shortest path.
      if (lan && has_cheaper_path(start, vertex, segment.cost)) continue;
      if (lan) ends.push_back(segment);
      for (const Arc& arc : graph_.arcs(vertex)) {
        if (!arc.live || arc.to == start) continue;
        Segment next = segment;
        next.crossing.to = arc.to;
        next.cost += arc.cost[view_];
        next.crossing.raised_cost += lan ? arc.cost[view_] : kMaxLinkMetric;
        if (vertex == first.crossing.router) next.crossing.cost = arc.cost[view_];
        // A remaining router ends the segment. Keeping those out of the queue saves sorting a hub's neighbours.
        arc.to_network || removal_.removes(arc.to) ? candidates.push(next) : ends.push_back(next);
      }
    }
    // Only the first crossing is reported, and a path to a router is a clearer example than a path to a LAN.
    std::stable_partition(ends.begin(), ends.end(),
                          [&](const Segment& end) { return !graph_.extent(end.crossing.to).network; });
    for (const Segment& end : shortest_among(ends)) {
      if (graph_.extent(start).network ? is_taken_from_lan(end) : is_taken(end)) return true;
    }
    return false;
  }

  /// Given a shortest path that starts at a LAN, returns true if a remaining router on that LAN takes it.
  bool is_taken_from_lan(const Segment& segment) {
    std::vector<Segment> paths;
    for (const Arc& arc : graph_.arcs(segment.crossing.from)) {
      if (!arc.live || removal_.removes(arc.to) || arc.to == segment.crossing.to) continue;
      paths.push_back(segment);
      paths.back().crossing.from = arc.to;
      paths.back().cost += arc.back[view_];
      paths.back().crossing.raised_cost += arc.back[view_];
    }
    return std::ranges::any_of(shortest_among(paths), [&](const Segment& path) { return is_taken(path); });
  }

  /// Given a shortest path that starts at a router, records it as a crossing and returns true if a route is sure to
  /// follow it. Otherwise it ends at a LAN, which is left to the prefix check.
  bool is_taken(const Segment& path) {
    const Crossing& crossing = path.crossing;
    if (graph_.extent(crossing.to).network) {
      std::size_t pulled_attachments = 0;
      graph_.for_each_arc(crossing.from, crossing.to,
                          [&](ArcId id) { pulled_attachments += removal_.halves().count(id); });
      const auto remains = [&](const Arc& arc) { return arc.live && !removal_.removes(arc.to); };
      // A LAN with only pulled routers on it goes with them, and the caller may accept that loss.
      if (std::ranges::none_of(graph_.arcs(crossing.to), remains) ||
          !has_route_by_path_to_lan(area_, crossing.from, crossing.to, pulled_attachments)) {
        crossings_.entered_lans.insert(crossing.to);
        return false;
      }
    }
    crossings_.found.push_back(crossing);
    return true;
  }

  static DetourQuery query_for(VertexId from, VertexId to, Cost cost) {
    // The searches hold distances in 30 bits. A lower limit finds fewer detours, which errs towards a refusal.
    constexpr Cost kMaxLimit = Cost{1} << 29;
    return {from, to, static_cast<std::uint32_t>(std::min(cost, kMaxLimit))};
  }

  bool has_cheaper_path(VertexId from, VertexId to, Cost cost) {
    return search_.run(query_for(from, to, cost)) == Detour::exists;
  }

  /// Keeps the segments that are shortest paths: those with no cheaper path between their ends.
  std::vector<Segment> shortest_among(std::vector<Segment> segments) {
    constexpr std::size_t kMinBatch = 16;
    if (segments.size() < kMinBatch) {
      std::erase_if(segments, [&](const Segment& segment) {
        return has_cheaper_path(segment.crossing.from, segment.crossing.to, segment.cost);
      });
      return segments;
    }
    std::vector<DetourQuery> queries;
    queries.reserve(segments.size());
    for (const Segment& segment : segments) {
      queries.push_back(query_for(segment.crossing.from, segment.crossing.to, segment.cost));
    }
    const std::vector<Detour> detours = finder_.find(view_, queries);
    std::vector<Segment> shortest;
    for (std::size_t at = 0; at < segments.size(); ++at) {
      if (detours[at] == Detour::none) shortest.push_back(segments[at]);
    }
    return shortest;
  }

  const Removal& removal_;
  const Area& area_;
  const Graph& graph_;
  Metrics view_;
  DetourSearch search_;
  DetourFinder finder_{graph_};
  Crossings crossings_;
};

}  // namespace

Crossings find_crossings(const Removal& removal, Metrics view) { return CrossingFinder(removal, view).run(); }

}  // namespace weir::spf
