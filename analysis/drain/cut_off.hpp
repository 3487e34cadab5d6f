// The pieces that an area falls into when links are pulled.
#pragma once

#include <functional>

#include "analysis/drain/equipment.hpp"

namespace weir::spf {

struct CutOff {
  /// Those that are no longer with the largest.
  std::vector<std::vector<VertexId>> components;
  /// For each pulled link, which of them are at its ends.
  std::vector<std::vector<std::size_t>> at_links;
};

/// `pulled` are the vertices that the links joined. They are gone from the graph already, or else masked by `removal`.
/// Its work is in proportion to the smaller pieces, or to what it takes to find a way round. `together` may say of any
/// vertices that they are known to be in one piece. A router that forbids transit joins no two pieces.
CutOff find_cut_off(const Graph& graph, std::span<const std::pair<VertexId, VertexId>> pulled,
                    const std::function<bool(VertexId)>& together, const Removal* removal = nullptr);

}  // namespace weir::spf
