// Finds a prefix that only one router or LAN advertises. The route to such a prefix follows the shortest path to that
// vertex, so a change to the path is sure to change a route.
#pragma once

#include "spf/graph/area.hpp"

namespace weir::spf {

/// The longest prefix of the vertex that has no other intra-area origin, if there is one.
std::optional<Prefix> sole_prefix_of(const Area& area, VertexId vertex);

/// True if a route of the router is sure to change when its path to the LAN does. That is not so if the LAN has no sole
/// prefix, or if the router has more links to the LAN than the `pulled_attachments`, and so stays attached.
bool has_route_by_path_to_lan(const Area& area, VertexId router, VertexId lan, std::size_t pulled_attachments);

}  // namespace weir::spf
