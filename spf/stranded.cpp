#include "spf/stranded.hpp"

namespace weir::spf {
namespace {

std::set<Prefix> reached_by_borders(const Domain& domain, Metrics view) {
  std::set<RouterId> borders;
  for (const auto& area : domain.areas()) {
    for (std::uint32_t number = 0; number < area->graph().size(); ++number) {
      const VertexId vertex{number};
      const bool joined = std::ranges::any_of(area->graph().arcs(vertex), [](const Arc& arc) { return arc.live; });
      if (area->is_router(vertex) && area->state(vertex).traits.border && joined)
        borders.insert(RouterId{area->graph().key(vertex).id});
    }
  }
  std::set<Prefix> reached;
  for (const RouterId border : borders) {
    RoutingTable table(domain, border, view);
    table.update(false);
    for (const Route& route : table.routes()) {
      if (route.type == RouteType::intra) reached.insert(route.prefix);
    }
  }
  return reached;
}

}  // namespace

std::set<Prefix> stranded_prefixes(WhatIf& trial, std::vector<Supposition> suppositions, Metrics view) {
  for (Supposition& own : suppositions) {
    if (own.action == LinkAction::shut_down) own.action = LinkAction::fail;
  }
  std::set<Prefix> stranded = reached_by_borders(trial.domain(), view);
  trial.inspect(suppositions, [&] {
    for (const Prefix& prefix : reached_by_borders(trial.domain(), view)) stranded.erase(prefix);
  });
  return stranded;
}

}  // namespace weir::spf
