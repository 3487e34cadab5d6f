// Looks for a detour round a link in a shortest-path tree that is already at hand, which usually spares a search.
//
// It climbs from both ends of the link towards the root until the two meet. That path need not be the best one, but any
// path below the limit proves that the link is unused.
#pragma once

#include "spf/tree/tree.hpp"

namespace weir::spf {

/// True if the tree joins the two vertices at less than `limit` in each direction. False proves nothing.
bool tree_has_detour(const Graph& graph, const Tree& tree, Metrics view, std::array<VertexId, 2> ends, Cost limit);

}  // namespace weir::spf
