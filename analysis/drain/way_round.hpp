// Finds the path between two vertices that avoids some equipment.
#pragma once

#include "analysis/drain/equipment.hpp"
#include "analysis/drain/objection.hpp"

namespace weir::spf {

/// A Dijkstra search from both ends, which touches no array the size of the graph. It gives the best path, or else the
/// first that it finds below `good_enough`.
WayRound find_way_round(const Removal& removal, VertexId from, VertexId to, Metrics view, Cost good_enough = 0);

}  // namespace weir::spf
