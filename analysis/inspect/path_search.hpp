// The searches within one area that find_path() uses: a constrained Dijkstra search, and the listing of all the
// equal-cost paths that a set of distances implies.
#pragma once

#include <functional>

#include "analysis/inspect/paths.hpp"

namespace weir::spf {

class PathSearch {
 public:
  using Distance = std::function<Cost(VertexId)>;

  PathSearch(const Area& area, const PathRequest& request, Metrics view)
      : area_(area), graph_(area.graph()), request_(request), view_(view) {}

  /// Appends the hops of every shortest path from the source to the targets, with `start` added to their totals.
  /// `distance` gives each vertex's distance from the source.
  void trace_back(VertexId source, std::vector<VertexId> targets, const Distance& distance, Cost start,
                  std::vector<PathHop>& out);
  PathHop hop(VertexId router, ArcId link, VertexId to, Cost cost, Cost total);
  /// The best path under the request's constraints, except those in `relaxed`. If the bandwidth is relaxed, the result
  /// is the cheapest of the widest paths.
  std::optional<Path> constrained(VertexId source, VertexId target, Path::Relaxed relaxed);

 private:
  struct LinkAttributes {
    std::optional<float> bandwidth;
    std::optional<std::uint32_t> te_metric;
    std::uint32_t te_from_network = 0;
    std::uint32_t admin_group = 0;
    bool shut_down = false;
  };
  struct Constraints {
    float bandwidth = 0;
    bool affinities = false;
    bool avoids_shutdown = false;
  };

  const LinkAttributes& attributes_of(VertexId router, ArcId link);
  /// The arc's cost in the requested metric, or nothing if the arc is down or the constraints rule it out.
  std::optional<Cost> weight(VertexId from, ArcId link);
  /// Dijkstra's algorithm, as far as the target. A path's length is the sum of its weights or, with `widest`, the
  /// narrowness of its narrowest link.
  std::vector<Cost> search(VertexId source, VertexId target, bool widest);
  /// Calls visit(from, link, weight) for each link by which a shortest path arrives.
  void for_each_parent(VertexId vertex, VertexId source, const Distance& distance,
                       const std::function<void(VertexId, ArcId, Cost)>& visit);

  const Area& area_;
  const Graph& graph_;
  const PathRequest& request_;
  Metrics view_;
  /// Empty when the paths are OSPF's, which have no constraints.
  std::optional<Constraints> constraints_;
  /// A cache, which is filled for all of a router's links at once.
  std::unordered_map<ArcId, LinkAttributes> attributes_;
  std::unordered_set<VertexId> loaded_routers_;
};

}  // namespace weir::spf
