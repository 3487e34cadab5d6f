// Bounds on the distance between any two vertices, from Dijkstra runs to and from landmarks.
#pragma once

#include "analysis/drain/detours.hpp"

namespace weir::spf {

/// A path below MaxLinkMetric uses only arcs below it. Each connected piece of those arcs gets one landmark, with every
/// vertex's distance to and from it.
class Landmarks {
 public:
  Landmarks(const Graph& graph, Metrics view);

  Detour decide(const DetourQuery& query) const;
  /// No path costs more as advertised than as enforced, so landmarks of either view can prove that a detour exists.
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
  /// By the vertex plus one. The first landmark's piece is zero.
  BigVector<std::uint32_t> components_;
};

}  // namespace weir::spf
