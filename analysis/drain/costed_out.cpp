#include "analysis/drain/costed_out.hpp"

#include "analysis/drain/check.hpp"
#include "analysis/drain/doubts.hpp"
#include "analysis/drain/drains.hpp"
#include "analysis/drain/max_link_metric.hpp"
#include "base/sort_unique.hpp"

namespace weir::spf {
namespace {

bool is_at_max_metric(const Arc& arc) { return arc.cost[Metrics::advertised] == kMaxLinkMetric; }

bool may_have_costed_out(const Area& area) {
  return area.graph().max_metric_link_count() != 0 || area.graph().no_transit_count() != 0;
}

/// True if raising the router's costs would remove the objection. Even a router in max-metric can have such an
/// objection, while a link that has just come up is not yet raised.
bool is_curable(const Objection& objection) {
  return objection.kind == Objection::Kind::still_used && objection.cut_off == 0;
}

}  // namespace

bool is_costed_out(const Area& area, ArcAt half) {
  const Graph& graph = area.graph();
  const Arc& arc = graph.arc(half.id);
  if (!is_at_max_metric(arc) || !arc.live || arc.flagged) return false;
  if (graph.link(half.id).type == tlv::LinkType::virtual_link) return false;
  bool flagged_by_neighbor = false;
  graph.for_each_arc(arc.to, half.from, [&](ArcId back) { flagged_by_neighbor |= graph.arc(back).flagged; });
  // The neighbour's flag may be on a parallel link. Only then is it worth pairing the halves to find out.
  return !flagged_by_neighbor ||
         (area.rules().has_parallel_links(half.from) && !is_flagged(graph, cable_of(area, half)));
}

bool is_in_max_metric(const Domain& domain, RouterId router) {
  bool shows_max_metric = false;
  for (const auto& area : domain.areas()) {
    const auto vertex = area->find_router(router);
    if (!vertex) continue;
    const Graph& graph = area->graph();
    for (const Arc& arc : graph.arcs(*vertex)) {
      if (!arc.live) continue;
      if (graph.transits(*vertex) && !is_at_max_metric(arc)) return false;
      shows_max_metric =
          shows_max_metric || !graph.transits(*vertex) || is_costed_out(*area, {*vertex, graph.id_of(arc)});
    }
  }
  return shows_max_metric;
}

RouterDrain router_drain(Sandbox& sandbox, RouterId router, Metrics view) {
  const Equipment equipment{.routers = {router}};
  std::vector<Objection> objections = check(sandbox, equipment, view, false).objections;
  if (objections.empty()) objections = find_missing_areas(sandbox, equipment);
  if (objections.empty()) return {router, DrainState::drained};
  const auto incurable = std::ranges::find_if_not(objections, is_curable);
  if (incurable == objections.end()) return {router, DrainState::in_use, objections.front()};
  return {router, DrainState::last_resort, *incurable};
}

bool may_have_costed_out(const Domain& domain) {
  return std::ranges::any_of(domain.areas(), [](const auto& area) { return may_have_costed_out(*area); });
}

bool has_costed_out(const Area& area, VertexId router) {
  const Graph& graph = area.graph();
  return !graph.transits(router) || std::ranges::any_of(graph.arcs(router), [&](const Arc& arc) {
    return is_at_max_metric(arc) && is_costed_out(area, {router, graph.id_of(arc)});
  });
}

CostedOutRouters find_costed_out_routers(const Domain& domain) {
  CostedOutRouters routers;
  for (const auto& area : domain.areas()) {
    std::set<VertexId>& found = routers.emplace_back();
    for (std::uint32_t number = 0; may_have_costed_out(*area) && number < area->graph().size(); ++number) {
      const VertexId vertex{number};
      if (!area->graph().extent(vertex).network && has_costed_out(*area, vertex)) found.insert(found.end(), vertex);
    }
  }
  return routers;
}

CostedOut costed_out(const Domain& domain, std::span<const FullNeighbor> full_neighbors) {
  return costed_out(domain, find_costed_out_routers(domain), full_neighbors);
}

CostedOut costed_out(const Domain& domain, const CostedOutRouters& candidates,
                     std::span<const FullNeighbor> full_neighbors) {
  Sandbox sandbox(domain);
  CostedOut found;
  std::vector<RouterId> routers;
  for (const auto& area : domain.areas()) {
    const Graph& graph = area->graph();
    std::vector<ArcAt> halves;
    for (const VertexId vertex : candidates[raw(area->index())]) {
      const std::size_t halves_before = halves.size();
      for (const Arc& arc : graph.arcs(vertex)) {
        const ArcAt half{vertex, graph.id_of(arc)};
        if (is_at_max_metric(arc) && is_costed_out(*area, half)) halves.push_back(half);
      }
      if (halves.size() != halves_before || !graph.transits(vertex)) routers.push_back(area->router_id(vertex));
    }
    if (!halves.empty()) std::ranges::move(drains(sandbox, *area, halves), std::back_inserter(found.links));
  }
  for (Drain& drain : found.links) drain.costed_out = true;
  mark_far_side(domain, full_neighbors, found.links);
  sort_by_link(found.links);
  sort_unique(routers);
  for (const RouterId router : routers) {
    if (!is_in_max_metric(domain, router)) continue;
    const std::vector<Objection> stale = find_stale_equipment(domain, {.routers = {router}}, full_neighbors);
    found.routers.push_back(stale.empty() ? router_drain(sandbox, router, Metrics::advertised)
                                          : RouterDrain{router, DrainState::last_resort, stale.front()});
  }
  return found;
}

}  // namespace weir::spf
