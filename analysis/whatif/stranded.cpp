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
    : first_nodes_(first_nodes_of(domain)), area_components_(first_nodes_.back()), domain_components_(0) {
  std::multimap<RouterId, std::uint32_t> border_nodes;
  for (const auto& area : domain.areas()) {
    const Graph& graph = area->graph();
    for (std::uint32_t number = 0; number < graph.size(); ++number) {
      const VertexId vertex{number};
      if (!graph.transits(vertex)) continue;
      if (area->state(vertex).traits.border) border_nodes.emplace(area->router_id(vertex), node(area->index(), vertex));
      for (const Arc& arc : graph.arcs(vertex)) {
        if (!arc.live || arc.to > vertex || !graph.transits(arc.to)) continue;
        area_components_.unite(node(area->index(), vertex), node(area->index(), arc.to));
      }
    }
  }
  domain_components_ = area_components_;
  for (const auto& [router, border_node] : border_nodes)
    domain_components_.unite(border_node, border_nodes.find(router)->second);
}

std::vector<RouterId> find_stranded(const Domain& original, Connectivity& before, const Domain& altered,
                                    Connectivity& after, std::span<const RouterId> gone_routers) {
  struct DomainComponent {
    std::uint32_t component_before = 0;
    std::uint32_t routers = 0;
    RouterId lowest{UINT32_MAX};

    bool outranks(const DomainComponent& other) const {
      return routers != other.routers ? routers > other.routers : lowest < other.lowest;
    }
  };
  std::unordered_map<std::uint32_t, DomainComponent> components;
  std::set<RouterId> counted_borders;
  for_each_remaining_router(altered, gone_routers, [&](const Area& area, VertexId router) {
    if (!area.graph().transits(router)) return;
    DomainComponent& component = components[after.domain_component(area.index(), router)];
    component.component_before = before.domain_component(area.index(), router);
    component.lowest = std::min(component.lowest, area.router_id(router));
    const bool border = area.state(router).traits.border;
    component.routers += !border || counted_borders.insert(area.router_id(router)).second ? 1 : 0;
  });
  // For each component before the change, the largest of the components that it has become.
  std::unordered_map<std::uint32_t, std::uint32_t> successors;
  for (const auto& [number, component] : components) {
    std::uint32_t& successor = successors.try_emplace(component.component_before, number).first->second;
    if (component.outranks(components.at(successor))) successor = number;
  }
  const auto is_with_the_rest = [&](const Area& area, VertexId vertex) {
    const auto successor = successors.find(before.domain_component(area.index(), vertex));
    return successor != successors.end() && successor->second == after.domain_component(area.index(), vertex);
  };

  std::vector<RouterId> stranded;
  for_each_remaining_router(altered, gone_routers, [&](const Area& area, VertexId router) {
    const Graph& graph = area.graph();
    const auto is_uplink = [&](const Arc& arc) { return arc.live && graph.transits(arc.to); };
    const auto leads_to_the_rest = [&](const Arc& arc) { return is_uplink(arc) && is_with_the_rest(area, arc.to); };
    // A router that forbids transit is in no component. It is stranded if it had an uplink, and none is left that leads
    // to the rest.
    const bool cut_off = graph.transits(router)
                             ? !is_with_the_rest(area, router)
                             : std::ranges::any_of(original.area(area.index()).graph().arcs(router), is_uplink) &&
                                   std::ranges::none_of(graph.arcs(router), leads_to_the_rest);
    if (cut_off) stranded.push_back(area.router_id(router));
  });
  sort_unique(stranded);
  return stranded;
}

}  // namespace weir::spf
