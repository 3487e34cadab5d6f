#include "analysis/drain/flag_sensitivity.hpp"

#include <tbb/parallel_sort.h>

#include "analysis/drain/detours.hpp"
#include "analysis/drain/radial_search.hpp"

namespace weir::spf {
namespace {

constexpr std::uint32_t kStableLimit = (kMaxLinkMetric + 1) / 2;
constexpr Cost kSlack = kMaxLinkMetric - kStableLimit;
/// Asking this many queries again costs less than widening the searches for their sake.
constexpr std::size_t kQueriesBeyondRadius = 64;

using Pair = std::pair<VertexId, VertexId>;

constexpr bool take_all(VertexId /*from*/, const Arc& /*arc*/, Cost /*distance*/) { return true; }

/// True if a small search shows that no path joins the query's ends over arcs below MaxLinkMetric.
bool has_enclosed_end(const Graph& graph, Metrics view, const DetourQuery& query) {
  constexpr std::size_t kBudget = 256;
  for (const bool forwards : {true, false}) {
    RadialSearch search(graph, view, forwards ? &Arc::cost : &Arc::back);
    search.reach(forwards ? query.from : query.to, 0);
    while (search.radius() != RadialSearch::kUnreached && search.arcs_scanned() < kBudget) {
      search.step(RadialSearch::kUnreached, take_all);
    }
    if (search.radius() == RadialSearch::kUnreached) {
      return search.distance_of(forwards ? query.to : query.from) == RadialSearch::kUnreached;
    }
  }
  return false;
}

/// The cost of some path between the ends that joins no changed pair of vertices. It is taken in the enforced view, so
/// it costs no more in the other. Returns RadialSearch::kUnreached if none is found.
Cost bypass_cost(const Graph& graph, Pair ends, const std::set<Pair>& changed, std::size_t budget) {
  std::array searches{RadialSearch(graph, Metrics::enforced, &Arc::cost),
                      RadialSearch(graph, Metrics::enforced, &Arc::back)};
  searches[0].reach(ends.first, 0);
  searches[1].reach(ends.second, 0);
  Cost best = RadialSearch::kUnreached;
  while (best >= RadialSearch::kUnreached && searches[0].arcs_scanned() + searches[1].arcs_scanned() < budget) {
    const std::size_t side = searches[1].arcs_scanned() < searches[0].arcs_scanned() ? 1 : 0;
    if (searches[side].radius() == RadialSearch::kUnreached) break;
    const VertexId goal = side == 0 ? ends.second : ends.first;
    searches[side].step(kSlack, [&](VertexId from, const Arc& arc, Cost distance) {
      const VertexId to = arc.to;
      if ((to != goal && !graph.transits(to)) || changed.contains(std::minmax(from, to))) return false;
      best = std::min(best, distance + searches[1 - side].distance_of(to));
      return true;
    });
  }
  return std::min(best, RadialSearch::kUnreached);
}

}  // namespace

void FlagSensitivity::add(const Graph& graph, std::span<const DrainBasis> links) {
  for (const DrainBasis& link : links) {
    if (!link.is_plain) always_affected_.insert(link.router);
  }
  DetourFinder finder(graph);
  // The enforced view goes first, so that its landmarks can serve the advertised view too.
  for (const Metrics view : {Metrics::enforced, Metrics::advertised}) {
    std::vector<Unstable> unstable;
    std::vector<DetourQuery> high;
    std::vector<VertexId> askers;
    const auto add_query = [&](VertexId asker, VertexId from, VertexId to, std::uint16_t limit) {
      if (limit != kMaxLinkMetric) return unstable.push_back({limit, asker});
      high.push_back({from, to, kStableLimit});
      askers.push_back(asker);
    };
    for (const DrainBasis& link : links) {
      if (!link.is_plain) continue;
      add_query(link.router, link.router, link.far, link.out[view]);
      if (link.back) add_query(link.router, link.far, link.router, (*link.back)[view]);
    }
    // Where short walks can decide the high queries, the searches of affected_by() reach that far too.
    const bool all_are_near = is_first_add_ ? finder.prefers_walks(view, high.size()) : !has_stable_queries_;
    const std::vector<Detour> detours = all_are_near ? std::vector<Detour>() : finder.find(view, high);
    for (std::size_t at = 0; at < high.size(); ++at) {
      const bool is_stable =
          !all_are_near && (detours[at] == Detour::exists || has_enclosed_end(graph, view, high[at]));
      has_stable_queries_ |= is_stable;
      if (!is_stable) unstable.push_back({kMaxLinkMetric, askers[at]});
    }
    if (is_first_add_) {
      tbb::parallel_sort(unstable, [](Unstable one, Unstable other) { return one.limit > other.limit; });
      queries_[raw(view)].first = std::move(unstable);
    } else {
      queries_[raw(view)].later.insert(unstable.begin(), unstable.end());
    }
  }
  is_first_add_ = false;
}

std::optional<std::vector<VertexId>> FlagSensitivity::affected_by(const Area& area,
                                                                  std::span<const ArcChange> changes) {
  if (has_stable_queries_ && !spend_slack(area.graph(), changes)) return std::nullopt;
  std::vector<VertexId> routers(always_affected_.begin(), always_affected_.end());
  for (const Metrics view : {Metrics::advertised, Metrics::enforced}) add_near(area, view, changes, routers);
  return routers;
}

/// Returns false if the stable queries may have changed their answers.
bool FlagSensitivity::spend_slack(const Graph& graph, std::span<const ArcChange> changes) {
  std::set<Pair> pairs;
  for (const ArcChange& change : changes) pairs.insert(std::minmax(change.from, change.to));
  return std::ranges::all_of(pairs, [&](const Pair& pair) {
    // A detour takes a link in only one direction.
    spent_ += std::max(bypass_cost(graph, pair, pairs, search_budget_),
                       bypass_cost(graph, {pair.second, pair.first}, pairs, search_budget_));
    return spent_ < kSlack;
  });
}

/// Adds the routers of the unstable queries whose answers may have changed in this view.
void FlagSensitivity::add_near(const Area& area, Metrics view, std::span<const ArcChange> changes,
                               std::vector<VertexId>& routers) const {
  const Graph& graph = area.graph();
  const Queries& queries = queries_[raw(view)];
  // A path's first changed arc follows only unchanged ones, and its last is followed only by such. So the graph as it
  // is now gives lower bounds for both parts. The search to the changed arcs also counts the arc's lower cost.
  RadialSearch to_changes(graph, view, &Arc::back);
  RadialSearch from_changes(graph, view, &Arc::cost);
  for (const ArcChange& change : changes) {
    const std::uint16_t cost =
        std::min<std::uint16_t>(change.was_live ? change.old_cost[view] : kMaxLinkMetric,
                                graph.cost(change.from, change.to, view).value_or(kMaxLinkMetric));
    if (cost == kMaxLinkMetric) continue;
    to_changes.reach(change.from, cost);
    from_changes.reach(change.to, 0);
  }
  const Cost least_cost = to_changes.radius();
  if (least_cost == RadialSearch::kUnreached) return;

  const auto radius_for = [](const auto& list) -> Cost {
    const std::size_t beyond = std::min(kQueriesBeyondRadius, list.size() / 2);
    return list.empty() ? 0 : std::next(list.begin(), static_cast<std::ptrdiff_t>(beyond))->limit;
  };
  Cost radius = std::max({radius_for(queries.first), radius_for(queries.later), least_cost});
  const auto search_to = [&](RadialSearch& search, Cost limit) {
    while (search.radius() < limit && search.arcs_scanned() < search_budget_) search.step(limit, take_all);
    return std::min(search.radius(), limit);
  };
  radius = search_to(to_changes, radius);
  radius = least_cost + search_to(from_changes, radius - least_cost);

  for (const auto [vertex, distance] : to_changes.visits()) {
    if (distance >= radius) continue;
    for (const Arc& arc : graph.arcs(vertex)) {
      // Every query's limit is the cost of a live arc between its ends, and its flag is at one of them.
      if (distance < arc.cost[view] && arc.live && distance + from_changes.distance_of(arc.to) < arc.cost[view]) {
        routers.insert(routers.end(), {vertex, arc.to});
      }
    }
  }
  const auto add_beyond_radius = [&](const auto& list) {
    for (auto query = list.begin(); query != list.end() && query->limit > radius; ++query)
      routers.push_back(query->router);
  };
  add_beyond_radius(queries.first);
  add_beyond_radius(queries.later);
}

}  // namespace weir::spf
