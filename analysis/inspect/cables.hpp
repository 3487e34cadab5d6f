// A link as an operator thinks of it: both its directions, and the subnet on it.
#pragma once

#include "spf/graph/area.hpp"

namespace weir::spf {

/// It holds for as long as the links of its two vertices stay in their order.
struct Cable {
  AreaIndex area{};
  VertexId router{};
  /// A router or a LAN.
  VertexId far{};
  /// Among the router's links.
  std::uint32_t position = 0;
  /// Nothing for a LAN, and where the other half is not listed or cannot be told.
  std::optional<std::uint32_t> far_position;
  /// Parallel links cannot be told apart.
  bool ambiguous = false;

  ArcId arc(const Graph& graph) const { return graph.arc_at(router, position); }
  bool operator==(const Cable&) const = default;
  auto operator<=>(const Cable&) const = default;
};

/// The router's links to a neighbour or a LAN, and then those of the neighbour that are the other half of none of them.
/// A virtual link is no cable.
std::vector<Cable> cables_between(const Area& area, VertexId router, VertexId far);
/// The same for all its neighbours and LANs.
std::vector<Cable> cables_of(const Area& area, VertexId router);
LinkName name_of(const Area& area, const Cable& cable);
/// Whether either end has flagged it.
bool is_flagged(const Graph& graph, const Cable& cable);

/// The stub networks that are a point-to-point link's own, at both ends. Without addresses to go by, they are those
/// that its two routers alone advertise, each at the link's cost, or at any cost where the link is at MaxLinkMetric.
std::vector<const Origin*> subnets_of(const Area& area, const Cable& cable);
/// OSPFv3's links have no addresses, and neither have those of BIRD's dumps.
inline bool matches_subnets_by_cost(const Area& area, const Link& link) {
  return area.protocol() != Protocol::ospfv2 || link.local == 0;
}
/// The one that has this half.
Cable cable_of(const Area& area, ArcAt half);

/// Whether it has room for two routers and no more.
inline bool has_point_to_point_length(const Prefix& prefix) {
  return prefix.length() + 2U >= address_bits(prefix.family());
}

}  // namespace weir::spf
