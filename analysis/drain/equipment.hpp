// The links and routers that are to be pulled, and an area's graph as it is without them.
#pragma once

#include "analysis/inspect/cables.hpp"
#include "spf/graph/domain.hpp"

namespace weir::spf {

struct Equipment {
  std::vector<Cable> links;
  /// In order, and each with a Router-LSA in the domain.
  std::vector<RouterId> routers;

  bool empty() const { return links.empty() && routers.empty(); }
  bool has_router(RouterId router) const { return std::ranges::binary_search(routers, router); }
  std::set<AreaIndex> areas(const Domain& domain) const;
};

/// Masks the equipment out of one area's graph, which is only read.
class Removal {
 public:
  Removal(const Area& area, const Equipment& equipment);

  const Area& area() const { return area_; }
  const std::set<VertexId>& routers() const { return routers_; }
  /// The routers' own halves of the pulled links. Where a link's other half cannot be told from those of parallel
  /// links, all of them are here.
  const std::map<ArcId, VertexId>& halves() const { return halves_; }
  /// The two ends of each link that goes and is up, those of the pulled routers too.
  std::vector<std::pair<VertexId, VertexId>> severed_pairs() const;

  /// Whether halves() has more of these routers' links than are pulled, since nothing pairs their ends.
  bool guesses_ends(VertexId one, VertexId other) const { return unpaired_.contains(std::minmax(one, other)); }

  bool removes(VertexId vertex) const { return !routers_.empty() && routers_.contains(vertex); }
  /// Whether a pulled link ends here. If not, only removes() need be asked of the vertex's neighbours.
  bool touches(VertexId vertex) const { return ends_.contains(vertex); }
  /// The least cost from a vertex to a neighbour over the links that stay. Neither may be a pulled router.
  std::optional<std::uint16_t> cost(VertexId from, VertexId to, Metrics view) const;
  /// Whether the two are still neighbours.
  bool keeps(VertexId from, const Arc& arc) const {
    return arc.live && !removes(from) && !removes(arc.to) && (!touches(from) || cost(from, arc.to, Metrics{}));
  }

 private:
  void add(const Cable& cable);
  void add_halves_failing_two_way_check(VertexId from, VertexId to);

  const Area& area_;
  std::set<VertexId> routers_;
  std::map<ArcId, VertexId> halves_;
  std::unordered_set<VertexId> ends_;
  std::set<std::pair<VertexId, VertexId>> unpaired_;
};

}  // namespace weir::spf
