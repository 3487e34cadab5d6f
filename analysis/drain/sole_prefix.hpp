// Prefixes that have one origin.
#pragma once

#include "spf/graph/area.hpp"

namespace weir::spf {

/// A prefix that only this router or LAN advertises, so that a route to it follows the path to the vertex. A host
/// route is preferred.
std::optional<Prefix> sole_prefix_of(const Area& area, VertexId vertex);

/// Whether a route of the router's is sure to change with its path to the LAN. It is not if the LAN has no prefix to
/// itself, or if another link keeps the router attached to it.
bool has_route_by_path_to_lan(const Area& area, VertexId router, VertexId lan, std::size_t pulled_attachments);

}  // namespace weir::spf
