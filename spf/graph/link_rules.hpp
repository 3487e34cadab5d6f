// Turns declared links into the costs that trees use: the two-way check (RFC 2328 §16.1 (2b)), the forced metrics of
// RFC 8379 §5, and the two-part metric (RFC 8042 §3.6).
#pragma once

#include <unordered_set>

#include "spf/graph/pairing.hpp"
#include "spf/graph/single_links.hpp"

namespace weir::spf {

class LinkRules {
 public:
  explicit LinkRules(const Area& area) : area_(area) {}
  /// For a copy of the other's area.
  LinkRules(const Area& area, const LinkRules& other)
      : area_(area),
        two_part_lans_(other.two_part_lans_),
        lans_in_force_(other.lans_in_force_),
        parallel_(other.parallel_) {}

  /// Sets the costs of the graph's pairs and ends its round. Returns whether the two-part metric needs another look.
  bool settle(Graph& graph);
  /// The same for the vertices that the batch has put off.
  bool settle_put_off(Graph& graph);

  /// The cost from a network to a router, over one of that router's links to it.
  Costs cost_from_network(VertexId router, ArcId link) const;
  bool two_part_in_force(VertexId lan) const;
  /// Whether the router has ever had parallel links.
  bool has_parallel_links(VertexId router) const { return !parallel_.empty() && parallel_.contains(router); }

  /// The LANs whose costs have ever depended on the two-part metric, each with whether it is in force there.
  const std::unordered_map<VertexId, bool>& two_part_lans() const { return two_part_lans_; }
  bool all_two_part_lans_in_force() const { return lans_in_force_ == two_part_lans_.size(); }
  /// Returns whether that is a change.
  bool set_two_part_in_force(VertexId lan, bool in_force);

 private:
  bool is_repeat(const Pair& pair);
  void settle(Graph& graph, const Pair& pair);
  void force_flagged_links(const Graph& graph);
  void apply_two_part_metric(const Graph& graph);
  void write_costs(Graph& graph, bool reshaped);

  const Area& area_;
  std::unordered_map<VertexId, bool> two_part_lans_;
  std::size_t lans_in_force_ = 0;
  std::unordered_set<VertexId> parallel_;

  /// A pair's ends, and the round that last settled it.
  using Recent = std::pair<std::uint64_t, std::uint64_t>;
  std::array<Recent, 256> recent_{};
  std::uint64_t round_ = 0;
  std::vector<Pair> group_;
  SingleLinks singles_{area_};
  Pairing pairing_;
  /// For each half of the pairing's two sides.
  std::array<std::vector<Costs>, 2> costs_;
  std::unordered_set<std::uint64_t> settled_bundles_;
};

}  // namespace weir::spf
