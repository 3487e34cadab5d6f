// Chooses what the map draws: a small network whole, and of a large one the part around a few routers.
#pragma once

#include "analysis/drain/drain_state.hpp"
#include "analysis/inspect/partition.hpp"
#include "spf/graph/domain.hpp"

namespace weir::query {

struct MapRequest {
  /// Vertices that are always drawn. With none, a large network is drawn around a link in shutdown, or else around the
  /// router with the most links.
  std::vector<spf::VertexKey> focus;
  /// Vertices that the user has expanded. More of their neighbours are drawn, including spokes.
  std::vector<spf::VertexKey> open;
  Metrics view{};
  std::span<const spf::FullNeighbor> full_neighbors;
};

struct MapNode {
  spf::VertexKey key;
  /// True if the vertex has an LSA, and is not merely named by a neighbour.
  bool present = false;
  std::vector<AreaId> areas;
  /// The prefix of a LAN.
  std::optional<Prefix> prefix;
  /// The number of neighbours that are not drawn, and how many of those are spokes.
  std::size_t hidden = 0;
  std::size_t spokes = 0;
};

struct MapLink {
  LinkName name;
  spf::VertexKey far;
  Interface far_local;
  std::uint16_t cost = 0;
  /// The cost in the other direction. Nothing if that half of the link is not known.
  std::optional<std::uint16_t> back;
  bool up = false;
  std::optional<Drain> drain;
  /// The number of parallel links that are not drawn.
  std::size_t hidden_parallels = 0;
};

struct Neighborhood {
  std::vector<MapNode> nodes;
  std::vector<MapLink> links;
  /// True if every router is drawn, or folded into its hub as a spoke.
  bool whole = false;
  /// The totals of the whole domain. A border router counts once for each of its areas.
  std::size_t routers = 0;
  std::size_t link_count = 0;
};

Neighborhood neighborhood(const spf::Domain& domain, const MapRequest& request);

}  // namespace weir::query
