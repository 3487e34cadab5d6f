// Decides detour queries in constant time, from every vertex's distance to and from a landmark vertex.
//
// A drained link costs 65535, so a search for its detour may cover much of the area, and a search for each of many such
// links would take quadratic time. Landmarks need a few Dijkstra runs in all.
//
// A path that costs less than MaxLinkMetric uses only arcs below MaxLinkMetric, so the runs ignore all other arcs. The
// arcs that are left split the graph into components, and each component has at most one landmark, L. For a query from
// u to v, with d as the distance over those arcs:
//
// - If u and v are in one component and d(u, L) + d(L, v) is below the limit, the path through L is a detour.
// - If they are in different components, no path between them costs less than MaxLinkMetric.
// - By the triangle inequality, d(u, v) is at least d(L, v) - d(L, u), and at least d(u, L) - d(v, L). If either bound
//   reaches the limit, there is no detour.
//
// The last two rules hold only for limits up to MaxLinkMetric. A query that no rule decides is left to a search.
#pragma once

#include "analysis/drain/detours.hpp"

namespace weir::spf {

/// Any number of threads may ask queries. The graph must not change during this object's lifetime.
class Landmarks {
 public:
  Landmarks(const Graph& graph, Metrics view);

  /// Decides a query in the view that the landmarks were built for, or returns `undecided`.
  Detour decide(const DetourQuery& query) const;
  /// Decides a query in the advertised view. No path costs more as advertised than as enforced, so landmarks of either
  /// view can prove that a detour exists. This never returns `none`.
  Detour decide_as_advertised(const DetourQuery& query) const;
  void prefetch(const DetourQuery& query) const {
    for (const VertexId end : {query.from, query.to}) {
      to_landmark_.prefetch(end);
      from_landmark_.prefetch(end);
      components_.prefetch(raw(end) + 1);
    }
  }

 private:
  bool has_path_via_landmark(const DetourQuery& query) const;
  std::pair<VertexId, std::uint32_t> step_to_first_component(VertexId end, Costs Arc::*direction) const;
  std::uint32_t score(VertexId vertex) const;
  std::optional<VertexId> first_landmark() const;
  std::vector<VertexId> other_landmarks();
  void measure_from(std::span<const VertexId> landmarks);

  const Graph& graph_;
  Metrics view_;
  BigVector<std::uint32_t, VertexId> to_landmark_;
  BigVector<std::uint32_t, VertexId> from_landmark_;
  /// The number of each vertex's component, indexed by the vertex plus one. The first landmark's component is zero.
  BigVector<std::uint32_t> components_;
};

}  // namespace weir::spf
