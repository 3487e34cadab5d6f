// Bounds on the distance between any two vertices, from two Dijkstra runs.
#pragma once

#include "spf/detours.hpp"

namespace weir::spf {

/// A path below MaxLinkMetric uses only arcs below it. Each connected piece of those arcs gets one landmark, with every
/// vertex's distance to and from it.
class Landmarks {
 public:
  Landmarks(const Graph& graph, Metrics view);

  Detour judge(const DetourQuery& query) const;
  void prefetch(const DetourQuery& query) const {
    places_.prefetch(query.from);
    places_.prefetch(query.to);
  }

 private:
  struct Place {
    std::uint32_t piece;
    std::uint32_t to_landmark;
    std::uint32_t from_landmark;
  };

  std::vector<VertexId> choose_landmarks();

  const Graph& graph_;
  Metrics view_;
  BigVector<Place, VertexId> places_;
};

}  // namespace weir::spf
