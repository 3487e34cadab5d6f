// Looks for a way round a link in a tree that is at hand.
#pragma once

#include "spf/tree/tree.hpp"

namespace weir::spf {

/// Whether the tree joins two vertices at less than `limit` each way. That spares a search, nearly always.
bool tree_has_detour(const Graph& graph, const Tree& tree, Metrics view, std::array<VertexId, 2> ends, Cost limit);

}  // namespace weir::spf
