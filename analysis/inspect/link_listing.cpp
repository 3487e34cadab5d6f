#include "analysis/inspect/link_listing.hpp"

#include "analysis/inspect/te_index.hpp"

namespace weir::spf {
namespace {

/// For each half on the pairing's near side, whether the neighbour has flagged the other half.
std::vector<bool> flagged_by_neighbor(const Graph& graph, const Pairing& pairing) {
  std::vector<bool> flagged(pairing.near().halves.size());
  for (const Pairing::Half& half : pairing.far().halves) {
    if (graph.arc(half.id).flagged && half.match == Pairing::Match::found) flagged[half.partner] = true;
  }
  return flagged;
}

void add_links_of(const Area& area, VertexId router, Metrics view, std::vector<LinkStatus>& out) {
  for_each_link_of(area, router, view, [&](ArcId /*id*/, const LinkStatus& status) { out.push_back(status); });
}

/// Sorts pointers, since a link with its TE attributes is large to move.
std::vector<LinkStatus> sorted_by_name(std::vector<LinkStatus> all) {
  std::vector<LinkStatus*> order;
  order.reserve(all.size());
  for (LinkStatus& status : all) order.push_back(&status);
  std::ranges::stable_sort(order, {}, &LinkStatus::link);
  std::vector<LinkStatus> sorted;
  sorted.reserve(all.size());
  for (LinkStatus* status : order) sorted.push_back(std::move(*status));
  return sorted;
}

}  // namespace

void for_each_link_of(const Area& area, VertexId router, Metrics view,
                      const std::function<void(ArcId, const LinkStatus&)>& visit) {
  const Graph& graph = area.graph();
  const TeIndex te(area, RouterId{graph.key(router).id});
  const bool draft05 = area.context().describer.options().dialect == Dialect::draft05;
  std::set<VertexId> neighbors;
  for (const Arc& arc : graph.arcs(router)) neighbors.insert(arc.to);
  Pairing pairing;
  for (const VertexId neighbor : neighbors) {
    pairing.load(graph, router, neighbor);
    if (!graph.extent(neighbor).network) pairing.match(area);
    const std::vector<bool> flagged = flagged_by_neighbor(graph, pairing);
    const auto& halves = pairing.near().halves;
    for (std::size_t at = 0; at < halves.size(); ++at) {
      const Arc& arc = graph.arc(halves[at].id);
      const Link& link = graph.link(halves[at].id);
      if (arc.excluded) continue;
      LinkStatus status{area.name_of(router, link), Metric{arc.cost[view]}, arc.live, arc.flagged || flagged[at],
                        te.find(link, halves.size() == 1 || area.protocol() != Protocol::ospfv2)};
      if (status.te && status.shut_down && view == Metrics::enforced) {
        status.te->metric = draft05 ? tlv::kDraft05ShutdownTeMetric : tlv::kShutdownTeMetric;
      }
      visit(halves[at].id, status);
    }
  }
}

std::vector<LinkStatus> links(const Domain& domain, Metrics view) {
  std::vector<LinkStatus> all;
  for (const auto& area : domain.areas()) {
    for (std::uint32_t vertex = 0; vertex < area->graph().size(); ++vertex) {
      if (!area->graph().extent(VertexId{vertex}).network) add_links_of(*area, VertexId{vertex}, view, all);
    }
  }
  return sorted_by_name(std::move(all));
}

std::vector<LinkStatus> links(const Area& area, std::span<const RouterId> routers, Metrics view) {
  std::vector<LinkStatus> all;
  for (const RouterId router : routers) {
    if (const auto vertex = area.find_router(router)) add_links_of(area, *vertex, view, all);
  }
  return sorted_by_name(std::move(all));
}

}  // namespace weir::spf
