// Finds the routers that a change cuts off from the rest of the domain. Unlike cut_off.hpp, it looks across areas, and
// walks the whole domain.
#pragma once

#include "base/disjoint_sets.hpp"
#include "spf/graph/domain.hpp"

namespace weir::spf {

/// The connected components of a domain. A router that forbids transit does not connect its neighbours.
class Connectivity {
 public:
  explicit Connectivity(const Domain& domain);

  /// A number that is the same for all the vertices that are connected within the area.
  std::uint32_t area_component(AreaIndex area, VertexId vertex) { return area_components_.leader(node(area, vertex)); }
  /// A number that is the same for all the vertices that are connected in any way, also through border routers.
  std::uint32_t domain_component(AreaIndex area, VertexId vertex) {
    return domain_components_.leader(node(area, vertex));
  }

 private:
  std::uint32_t node(AreaIndex area, VertexId vertex) const { return first_nodes_[raw(area)] + raw(vertex); }

  /// The vertices of all areas are numbered in one sequence. This holds each area's first number, and then the total.
  std::vector<std::uint32_t> first_nodes_;
  DisjointSets area_components_;
  DisjointSets domain_components_;
};

/// Where a component of the domain breaks up, returns the routers of all but its largest part, sorted. `altered` is a
/// copy of `original`. The `gone_routers` are sorted, and are not counted.
std::vector<RouterId> find_stranded(const Domain& original, Connectivity& before, const Domain& altered,
                                    Connectivity& after, std::span<const RouterId> gone_routers);

}  // namespace weir::spf
