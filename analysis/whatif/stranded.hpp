// Which routers a change cuts off from the rest of the domain.
#pragma once

#include "base/disjoint_sets.hpp"
#include "spf/graph/domain.hpp"

namespace weir::spf {

/// Which vertices of a domain are joined by links. A router that forbids transit joins nothing.
class Connectivity {
 public:
  explicit Connectivity(const Domain& domain);

  /// One number for the vertices that are joined within the area.
  std::uint32_t area_component(AreaIndex area, VertexId vertex) { return area_components_.leader(node(area, vertex)); }
  /// The same across areas, through their border routers.
  std::uint32_t domain_component(AreaIndex area, VertexId vertex) {
    return domain_components_.leader(node(area, vertex));
  }

 private:
  std::uint32_t node(AreaIndex area, VertexId vertex) const { return first_nodes_[raw(area)] + raw(vertex); }

  /// By area, and last the number of nodes.
  std::vector<std::uint32_t> first_nodes_;
  DisjointSets area_components_;
  DisjointSets domain_components_;
};

/// Where an island breaks up, the routers of all but its largest part, in order. `altered` is a copy of `original`, and
/// `gone_routers` are in order and are not counted.
std::vector<RouterId> find_stranded(const Domain& original, Connectivity& before, const Domain& altered,
                                    Connectivity& after, std::span<const RouterId> gone_routers);

}  // namespace weir::spf
