// Finds the vertices that are cut off from the rest of an area when links are pulled.
//
// Labelling the area's connected components afresh would walk the whole graph for each question. Instead a
// breadth-first search grows from each end of each pulled link, and searches that meet are merged. They grow in rounds,
// up to a size that doubles each round, and stop when at most one is unfinished and it is larger than all the finished
// ones. A finished search holds a whole component. So the work is in proportion to the smaller components, or to what
// it takes the searches to meet, and the large remainder of the area is not walked.
#pragma once

#include <functional>

#include "analysis/drain/equipment.hpp"

namespace weir::spf {

struct CutOff {
  /// The components that are no longer connected to the largest one.
  std::vector<std::vector<VertexId>> components;
  /// For each pulled link, the positions in `components` of those at its ends.
  std::vector<std::vector<std::size_t>> at_links;
};

/// `pulled` holds the two ends of each pulled link. The links must be gone from the graph already, or else be masked by
/// `removal`. `together` is a short cut: all the vertices for which it returns true must be in one component, and it
/// may always return false. A router that forbids transit does not connect its neighbours.
CutOff find_cut_off(const Graph& graph, std::span<const std::pair<VertexId, VertexId>> pulled,
                    const std::function<bool(VertexId)>& together, const Removal* removal = nullptr);

}  // namespace weir::spf
