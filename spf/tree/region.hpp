// Finds the region of a tree that a batch may have changed, for a batch that moves too much for tree_repair.cpp and too
// little to deserve a full run. The large run (tree_large.cpp) then recomputes only that region.
//
// The repair takes one vertex at a time from a heap, twice over, and waits for several cache misses at each. That is
// best for a few vertices, and about ten times slower than a full run for each of many. The region needs no order, so
// its cache misses overlap. It may be too large, but never too small. A label can change in only two ways:
//
// 1. One of the vertex's old shortest paths takes a changed arc. The vertex is then the far end of that arc, or one of
//    its descendants by the old labels.
// 2. A path over a changed arc is now as short as the vertex's old distance, or shorter. A Dijkstra search from those
//    arcs finds such vertices. It starts from the old labels, which is optimistic if they are about to rise.
#pragma once

#include "base/bit_set.hpp"
#include "spf/tree/tree.hpp"

namespace weir::spf {

/// Call this with the labels as they were before the batch. Returns nothing if the region is so large that a full run
/// would be as quick. The root is never in the region.
std::optional<BitSet<VertexId>> find_changed_region(const Graph& graph, const Tree& tree, Metrics view);

}  // namespace weir::spf
