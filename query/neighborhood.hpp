// Chooses what the map draws: a small network whole, and of a large one the part around a few routers.
#pragma once

#include "analysis/drain/drain_state.hpp"
#include "analysis/inspect/partition.hpp"
#include "spf/graph/domain.hpp"

namespace weir::query {

struct MapRequest {
  /// These are always drawn. With none, a large network starts at a link in shutdown, or else at its busiest router.
  std::vector<spf::VertexKey> focus;
  /// More of these vertices' neighbours are drawn, spokes too.
  std::vector<spf::VertexKey> open;
  Metrics view{};
  std::span<const spf::Informant> informants;
};

struct MapNode {
  spf::VertexKey key;
  /// It has an LSA.
  bool present = false;
  std::vector<AreaId> areas;
  /// A LAN's.
  std::optional<Prefix> prefix;
  /// The neighbours that are not drawn, and how many of them are spokes.
  std::size_t hidden = 0;
  std::size_t spokes = 0;
};

struct MapLink {
  LinkName name;
  spf::VertexKey far;
  Interface far_local;
  std::uint16_t cost = 0;
  /// Nothing if the other half is not known.
  std::optional<std::uint16_t> back;
  bool up = false;
  std::optional<Drain> drain;
  /// Parallel links that are not drawn.
  std::size_t twins = 0;
};

struct Neighborhood {
  std::vector<MapNode> nodes;
  std::vector<MapLink> links;
  /// Every router is drawn, or folded as a spoke.
  bool whole = false;
  /// Of the domain. A border router counts once for each of its areas.
  std::size_t routers = 0;
  std::size_t link_count = 0;
};

Neighborhood neighborhood(const spf::Domain& domain, const MapRequest& request);

}  // namespace weir::query
