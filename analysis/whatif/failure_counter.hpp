// Counts the routes that each link's or router's failure changes, in about the time of one SPF run for each root, where
// a trial of each failure would repair every root's tree twice.
//
// A failure changes a route exactly if, for one of the route's next hops, it lies on every shortest path that starts
// with that hop. The route then loses the hop, or its cost rises if no other remains. In the terms of flow graphs, the
// failure *dominates* the destination in the graph of that next hop's shortest paths.
//
// That graph has no cycle, so its tree of dominators is built in one pass in order of distance: a vertex's immediate
// dominator is the nearest common ancestor of its parents. A link dominates a vertex if it is the only arc into the
// vertex or into one of its dominators. A route with one next hop is counted at its node, and the counts are added up
// the tree. A route with several walks up from each, so that a failure on more than one of those paths counts once.
#pragma once

#include "analysis/whatif/failure_plan.hpp"
#include "spf/routes/distance_probe.hpp"
#include "spf/tree/many_roots.hpp"

namespace weir::spf {

/// Use it from one thread, in an arena of one thread. Several counters may share a plan.
class FailureCounter {
 public:
  explicit FailureCounter(const FailurePlan& plan);

  /// Calls `after_each_root`, which may throw to stop the work.
  void add_roots(std::span<const RouterId> roots, const std::function<void()>& after_each_root);
  /// The routes that each failure loses or moves. It means nothing for a failure that needs a trial.
  std::span<const Harm> harms() const { return harms_; }

 private:
  using Index = FailurePlan::Index;
  /// A node's place in `nodes_`. A parent comes before its children, and the root is node zero.
  using NodeId = std::uint32_t;

  /// A vertex, as one next hop's shortest paths reach it.
  struct Node {
    VertexId vertex;
    /// Its immediate dominator.
    NodeId parent;
    /// The first node of that next hop's paths.
    NodeId next_hop;
    /// The failure that dominates this node and not its parent.
    Index failure;
    /// The routes with one next hop that this node dominates.
    std::uint32_t routes = 0;
    /// The node is the root, or a network as the root's own link reaches it.
    bool is_direct = false;
    /// In a next hop's first node: scratch for the node of that next hop that is being merged.
    NodeId merged = 0;
  };
  struct NodeRange {
    NodeId first = 0;
    NodeId end = 0;
  };

  void add_root(VertexId root, std::span<const Cost> distances);
  void sort_by_distance();
  void add_nodes_of(VertexId vertex);
  NodeId common_ancestor(NodeId one, NodeId other) const;
  /// Fills in `leaves_`, and returns a vertex that gives the route its cost.
  VertexId find_leaves(const RouteEntry& route);
  void count_route(PrefixId id, const RouteEntry& route);
  bool dominates_a_leaf(Index failure) const;
  /// `below` is a vertex that the failure dominates, on the way to the routes' destinations.
  void count(Index failure, VertexId below, std::int64_t routes) {
    if (failure == FailurePlan::kNone) return;
    Harm& harm = harms_[failure];
    (plan_.disconnects(failure, root_, below) ? harm.routes_lost : harm.routes_moved) += routes;
  }

  const FailurePlan& plan_;
  const Graph& graph_;
  ManyRoots search_;
  DistanceProbe probe_;
  std::vector<VertexId> vertices_;
  /// Each vertex stands in for itself.
  std::vector<HopSet> stand_ins_;
  std::vector<Harm> harms_;

  // These belong to the current root.
  VertexId root_{};
  std::span<const Cost> distances_;
  /// The reached vertices in order of distance, each below its sort key, and scratch for the sort.
  std::array<std::vector<std::pair<Cost, VertexId>>, 2> order_;
  std::vector<Node> nodes_;
  std::vector<NodeRange> nodes_of_;
  /// For each next hop of the current route, the node that dominates all its origins.
  std::vector<NodeId> leaves_;
  /// For each failure, the number of the last route that was counted for it by a walk.
  std::vector<std::uint64_t> counted_for_;
  std::uint64_t walks_ = 0;
};

}  // namespace weir::spf
