// Prepares an area's graph for shortest paths from many roots at once (lanes.hpp).
//
// The lanes sweep a graph until no distance changes, which takes about as many sweeps as a shortest path has turns.
// That is a dozen in a well-connected network, but hundreds in a grid or along a chain. So most vertices are first
// taken out, as in a contraction hierarchy (Geisberger, Sanders, Schultes and Delling, 2008). Taking out a vertex joins
// each two of its neighbours by a shortcut, which keeps every distance among the rest. What remains is the *core*, and
// only the core is swept. A vertex that was taken out then gets its distance from its neighbours of that time, in one
// pass, as in PHAST (Delling, Goldberg, Nowatzyk and Werneck, 2011).
//
// A full hierarchy would take longer to build than a thousand roots take to run. This one is built in a few rounds,
// each linear in what is left of the graph. A round takes out vertices of low degree, of which no two are neighbours,
// and then drops every arc that a path of two arcs makes useless.
#pragma once

#include "spf/graph/graph.hpp"

namespace weir::spf {

/// It is valid while the graph stays the same, and any number of threads may read it.
class Contraction {
 public:
  /// The core's vertices come first. The others follow, with the last that was taken out first.
  using Position = std::uint32_t;
  /// The cost of an arc that does not exist, or of a shortcut that costs at least this much. Two costs add up in 32
  /// bits.
  static constexpr std::uint32_t kNoArc = INT32_MAX;
  /// This many arcs may be read beyond each end of the list, so that a loop can prefetch with no check.
  static constexpr std::uint32_t kPadding = 24;

  struct ArcIn {
    Position from = 0;
    std::uint32_t cost = kNoArc;
  };

  Contraction(const Graph& graph, Metrics view);

  std::uint32_t size() const { return static_cast<std::uint32_t>(positions_.size()); }
  std::uint32_t core_size() const { return core_size_; }
  Position position_of(VertexId vertex) const { return positions_[raw(vertex)]; }
  /// The arcs from a core vertex's neighbours in the core, or from another vertex's neighbours at lower positions. No
  /// arc leaves a router that carries no transit.
  std::span<const ArcIn> arcs_into(Position position) const {
    return {arcs_.data() + first_arcs_[position], arcs_.data() + first_arcs_[position + 1]};
  }
  /// The cost in the other direction, for one of those arcs.
  std::uint32_t cost_back(const ArcIn& arc) const { return costs_back_[&arc - arcs_.data()]; }

 private:
  std::uint32_t core_size_ = 0;
  std::vector<Position> positions_;
  std::vector<std::uint32_t> first_arcs_;
  std::vector<ArcIn> arcs_;
  std::vector<std::uint32_t> costs_back_;
};

}  // namespace weir::spf
