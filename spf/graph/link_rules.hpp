// Turns the links that LSAs declare into the costs that trees use. The rules apply to all the links between two
// vertices at once:
//
// 1. The two-way check (RFC 2328 §16.1 (2b)). The arcs are live only if each vertex lists a link to the other.
// 2. A router that flags a link for shutdown has MaxLinkMetric as its enforced cost over that link (RFC 8379 §5).
// 3. Between two routers, the link's other direction is forced to MaxLinkMetric too, as the remote end is required to
//    do (RFC 8379 §5.1 and §5.3 to §5.5). Parallel links keep their costs, so the other direction must first be
//    identified (pairing.hpp). If it cannot be, only the flagged direction is forced.
// 4. On a LAN, no other router's cost may rise, since that would affect its paths to every neighbour there
//    (RFC 8379 §5.2). The way in to the flagged router is the network's cost to it. That cost is zero unless the
//    two-part metric is in force (RFC 8042 §3.6), and only then is it forced to MaxLinkMetric.
//
// A flag changes only the enforced view of the metrics. The advertised view keeps what the LSAs say. MaxLinkMetric is a
// high cost and not an infinite one, so a link that is shut down stays live as a last resort.
#pragma once

#include <unordered_set>

#include "spf/graph/pairing.hpp"
#include "spf/graph/single_links.hpp"

namespace weir::spf {

/// The area's editor calls the methods that change anything. Any of the area's readers may call the const ones.
class LinkRules {
 public:
  explicit LinkRules(const Area& area) : area_(area) {}
  /// Copies the rules' lasting state for `area`, which is a copy of the area of `other`.
  LinkRules(const Area& area, const LinkRules& other)
      : area_(area),
        two_part_lans_(other.two_part_lans_),
        lans_in_force_(other.lans_in_force_),
        parallel_(other.parallel_) {}

  /// Applies the rules to each of the graph's dirty pairs, and ends the graph's round. Returns true if links have come
  /// or gone or a LAN has begun to use the two-part metric, so that AreaFeatures must decide again where that is in
  /// force.
  bool resolve_dirty_pairs(Graph& graph);
  /// Does the same, in parallel, for all pairs of the vertices that the batch has deferred.
  bool resolve_deferred(Graph& graph);

  /// The cost from a network to a router, over one of that router's links to it.
  Costs cost_from_network(VertexId router, ArcId link) const;
  bool two_part_in_force(VertexId lan) const;
  /// True if the router has ever had parallel links to a neighbour.
  bool has_parallel_links(VertexId router) const { return !parallel_.empty() && parallel_.contains(router); }

  /// The LANs on which a router has ever advertised a network-to-router metric or a shutdown. Each maps to true if the
  /// two-part metric is in force there.
  const std::unordered_map<VertexId, bool>& two_part_lans() const { return two_part_lans_; }
  bool all_two_part_lans_in_force() const { return lans_in_force_ == two_part_lans_.size(); }
  /// Returns true if the setting changed.
  bool set_two_part_in_force(VertexId lan, bool in_force);

 private:
  void resolve_pair(Graph& graph, const DirtyPair& pair);
  void force_flagged_links(const Graph& graph);
  void apply_two_part_metric(const Graph& graph);
  void write_costs(Graph& graph, bool structural);

  const Area& area_;
  std::unordered_map<VertexId, bool> two_part_lans_;
  std::size_t lans_in_force_ = 0;
  std::unordered_set<VertexId> parallel_;

  SingleLinks singles_{area_};
  Pairing pairing_;
  /// The new cost of each half in pairing_, for its near side and its far side.
  std::array<std::vector<Costs>, 2> costs_;
  /// The pairs with parallel links that this round has resolved already.
  std::unordered_set<std::uint64_t> resolved_bundles_;
};

}  // namespace weir::spf
