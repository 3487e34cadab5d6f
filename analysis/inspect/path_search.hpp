// Searches one area for find_path().
#pragma once

#include <functional>

#include "analysis/inspect/paths.hpp"

namespace weir::spf {

class PathSearch {
 public:
  using Distance = std::function<Cost(VertexId)>;

  PathSearch(const Area& area, const PathRequest& request, Metrics view)
      : area_(area), graph_(area.graph()), request_(request), view_(view) {}

  /// Appends the hops of every shortest path to the targets, with `start` added to their totals.
  void trace_back(VertexId source, std::vector<VertexId> targets, const Distance& distance, Cost start,
                  std::vector<PathHop>& out);
  PathHop hop(VertexId router, ArcId link, VertexId to, Cost cost, Cost total);
  /// With these constraints given up. Without the bandwidth, it is the best of the widest paths.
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
  /// Nothing if the limits rule it out.
  std::optional<Cost> weight(VertexId from, ArcId link);
  /// A path's length is the sum of its weights or, with `widest`, the lack of bandwidth on its narrowest link.
  std::vector<Cost> search(VertexId source, VertexId target, bool widest);
  /// Calls visit(from, link, weight) for each link by which a shortest path arrives.
  void for_each_parent(VertexId vertex, VertexId source, const Distance& distance,
                       const std::function<void(VertexId, ArcId, Cost)>& visit);

  const Area& area_;
  const Graph& graph_;
  const PathRequest& request_;
  Metrics view_;
  /// Nothing for OSPF's own paths.
  std::optional<Constraints> constraints_;
  std::unordered_map<ArcId, LinkAttributes> attributes_;
  std::unordered_set<VertexId> loaded_routers_;
};

}  // namespace weir::spf
