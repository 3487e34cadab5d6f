// The links and routers that are to be pulled, and an area's graph as it is without them.
#pragma once

#include "analysis/inspect/cables.hpp"
#include "spf/graph/domain.hpp"

namespace weir::spf {

struct Equipment {
  std::vector<Cable> links;
  /// Sorted. Each has a Router-LSA in the domain.
  std::vector<RouterId> routers;

  bool empty() const { return links.empty() && routers.empty(); }
  bool has_router(RouterId router) const { return std::ranges::binary_search(routers, router); }
  /// The areas that hold any of the equipment.
  std::set<AreaIndex> areas(const Domain& domain) const;
};

/// A mask that hides the equipment in one area's graph, so that searches can avoid it without a copy or an edit.
class Removal {
 public:
  Removal(const Area& area, const Equipment& equipment);

  const Area& area() const { return area_; }
  const std::set<VertexId>& routers() const { return routers_; }
  /// The masked halves of links, each with the router that it leaves. Beside the halves of the pulled links, they
  /// include every parallel half that might belong to one, and the halves that would then fail the two-way check.
  const std::map<ArcId, VertexId>& halves() const { return halves_; }
  /// The two ends of each link that is up and would go, including the links of the pulled routers.
  std::vector<std::pair<VertexId, VertexId>> severed_pairs() const;

  /// True if halves() masks more links between these routers than are pulled, because no LSA pairs their ends.
  bool guesses_ends(VertexId one, VertexId other) const { return unpaired_.contains(std::minmax(one, other)); }

  bool removes(VertexId vertex) const { return !routers_.empty() && routers_.contains(vertex); }
  /// True if a pulled link ends at the vertex. If none does, the vertex loses only its arcs to pulled routers.
  bool touches(VertexId vertex) const { return ends_.contains(vertex); }
  /// The least cost from a vertex to a neighbour over the links that stay, if any do. Neither may be a pulled router.
  std::optional<std::uint16_t> cost(VertexId from, VertexId to, Metrics view) const;
  /// True if the two ends of the arc remain neighbours, over this link or a parallel one.
  bool keeps(VertexId from, const Arc& arc) const {
    return arc.live && !removes(from) && !removes(arc.to) && (!touches(from) || cost(from, arc.to, Metrics{}));
  }

 private:
  void add(const Cable& cable);
  void add_halves_failing_two_way_check(VertexId from, VertexId to);

  const Area& area_;
  std::set<VertexId> routers_;
  std::map<ArcId, VertexId> halves_;
  /// The vertices at the ends of the pulled links.
  std::unordered_set<VertexId> ends_;
  std::set<std::pair<VertexId, VertexId>> unpaired_;
};

}  // namespace weir::spf
