#include "analysis/whatif/stranded.hpp"

#include "base/sort_unique.hpp"

namespace weir::spf {
namespace {

std::vector<std::uint32_t> first_nodes_of(const Domain& domain) {
  std::vector<std::uint32_t> first{0};
  for (const auto& area : domain.areas())
    first.push_back(first.back() + static_cast<std::uint32_t>(area->graph().size()));
  return first;
}

/// Calls visit(const Area&, VertexId) for each router in each of its areas.
template <typename Visit>
void for_each_remaining_router(const Domain& domain, std::span<const RouterId> gone_routers, Visit visit) {
  for (const auto& area : domain.areas()) {
    for (std::uint32_t number = 0; number < area->graph().size(); ++number) {
      const VertexId vertex{number};
      if (area->is_router(vertex) && !std::ranges::binary_search(gone_routers, area->router_id(vertex))) {
        visit(*area, vertex);
      }
    }
  }
}

}  // namespace

Connectivity::Connectivity(const Domain& domain)
    : first_nodes_(first_nodes_of(domain)), pieces_(first_nodes_.back()), islands_(0) {
  std::multimap<RouterId, std::uint32_t> border_nodes;
  for (const auto& area : domain.areas()) {
    const Graph& graph = area->graph();
    for (std::uint32_t number = 0; number < graph.size(); ++number) {
      const VertexId vertex{number};
      if (!graph.transits(vertex)) continue;
      if (area->state(vertex).traits.border) border_nodes.emplace(area->router_id(vertex), node(area->index(), vertex));
      for (const Arc& arc : graph.arcs(vertex)) {
        if (!arc.live || arc.to > vertex || !graph.transits(arc.to)) continue;
        pieces_.unite(node(area->index(), vertex), node(area->index(), arc.to));
      }
    }
  }
  islands_ = pieces_;
  for (const auto& [router, border_node] : border_nodes) islands_.unite(border_node, border_nodes.find(router)->second);
}

std::vector<RouterId> find_stranded(const Domain& original, Connectivity& before, const Domain& altered,
                                    Connectivity& after, std::span<const RouterId> gone_routers) {
  struct Island {
    std::uint32_t was = 0;
    std::uint32_t routers = 0;
    RouterId lowest{UINT32_MAX};

    bool outranks(const Island& other) const {
      return routers != other.routers ? routers > other.routers : lowest < other.lowest;
    }
  };
  std::unordered_map<std::uint32_t, Island> islands;
  std::set<RouterId> counted_borders;
  for_each_remaining_router(altered, gone_routers, [&](const Area& area, VertexId router) {
    if (!area.graph().transits(router)) return;
    Island& island = islands[after.island(area.index(), router)];
    island.was = before.island(area.index(), router);
    island.lowest = std::min(island.lowest, area.router_id(router));
    const bool border = area.state(router).traits.border;
    island.routers += !border || counted_borders.insert(area.router_id(router)).second ? 1 : 0;
  });
  // For each island before, the largest that it has become.
  std::unordered_map<std::uint32_t, std::uint32_t> heirs;
  for (const auto& [number, island] : islands) {
    std::uint32_t& heir = heirs.try_emplace(island.was, number).first->second;
    if (island.outranks(islands.at(heir))) heir = number;
  }
  const auto is_with_the_rest = [&](const Area& area, VertexId vertex) {
    const auto heir = heirs.find(before.island(area.index(), vertex));
    return heir != heirs.end() && heir->second == after.island(area.index(), vertex);
  };

  std::vector<RouterId> stranded;
  for_each_remaining_router(altered, gone_routers, [&](const Area& area, VertexId router) {
    const Graph& graph = area.graph();
    const auto is_way_in = [&](const Arc& arc) { return arc.live && graph.transits(arc.to); };
    const auto leads_to_the_rest = [&](const Arc& arc) { return is_way_in(arc) && is_with_the_rest(area, arc.to); };
    const bool cut_off = graph.transits(router)
                             ? !is_with_the_rest(area, router)
                             : std::ranges::any_of(original.area(area.index()).graph().arcs(router), is_way_in) &&
                                   std::ranges::none_of(graph.arcs(router), leads_to_the_rest);
    if (cut_off) stranded.push_back(area.router_id(router));
  });
  sort_unique(stranded);
  return stranded;
}

}  // namespace weir::spf
