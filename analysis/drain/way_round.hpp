// Finds the best path between two vertices that avoids some equipment.
//
// A detour query (detours.hpp) tells only whether a cheaper path exists in the graph as it is. This search masks the
// equipment out, has no limit, and returns the path, so that an objection can explain itself. It is a bidirectional
// Dijkstra search that keeps its labels in a hash table, so its cost does not follow the size of the area.
#pragma once

#include "analysis/drain/equipment.hpp"
#include "analysis/drain/objection.hpp"

namespace weir::spf {

/// Returns the best path, or else the first path found that costs less than `good_enough`.
WayRound find_way_round(const Removal& removal, VertexId from, VertexId to, Metrics view, Cost good_enough = 0);

}  // namespace weir::spf
