// Decides which failures FailureCounter can count, and prepares what it needs for every root.
//
// The counter takes a failure to do one thing: remove a link or a router from the graph. It takes each route either to
// be lost, or else to keep its type and its choice of origins. A failure that may do more is left to a trial:
//
// - It has parallel links that cannot be told apart, or that give the same next hop, so that it changes what they mean.
// - It withdraws a subnet that holds a forwarding address, or that other routers still advertise.
// - It cuts off some of a destination's origins and not others, so that a route may fall back to another type.
// - It may change whether the two-part metric is in force.
#pragma once

#include "analysis/whatif/blocks.hpp"
#include "analysis/whatif/failures.hpp"

namespace weir::spf {

/// False if every failure needs a trial. That is so with several areas, since border routers then change their
/// summaries; and with virtual links, links of cost zero, routers that carry no transit, or two LANs with the same
/// prefix.
bool can_count_failures(const Domain& domain, Metrics view);

/// It is valid while the domain stays the same, and any number of threads may read it.
class FailurePlan {
 public:
  /// A failure's place in the list.
  using Index = std::uint32_t;
  static constexpr Index kNone = UINT32_MAX;

  /// can_count_failures() must hold. The failures are those of each_link() or of each_router().
  FailurePlan(const Domain& domain, Metrics view, std::span<const Failure> failures);

  const Domain& domain() const { return domain_; }
  const Area& area() const { return area_; }
  Metrics view() const { return view_; }
  std::size_t size() const { return facts_.size(); }
  bool needs_trial(Index failure) const { return facts_[failure].needs_trial; }
  std::uint32_t cut_off(Index failure) const { return facts_[failure].cut_off; }
  /// The failed router, or one end of the failed link.
  VertexId vertex_of(Index failure) const { return facts_[failure].vertex; }

  struct ArcIn {
    VertexId from;
    std::uint32_t cost;
    /// The failure that stops a path from coming in over this arc: that of its link, or of the router that it leads to.
    Index failure;
  };
  std::span<const ArcIn> arcs_into(VertexId vertex) const {
    return {arcs_.data() + first_arcs_[raw(vertex)], arcs_.data() + first_arcs_[raw(vertex) + 1]};
  }
  bool fails_routers() const { return fails_routers_; }
  /// For a failure that is on every shortest path from the root to a vertex. True if it is on every other path too.
  bool disconnects(Index failure, VertexId root, VertexId vertex) const {
    const Facts& facts = facts_[failure];
    return fails_routers_ ? vertex == facts.vertex || blocks_.separates(facts.vertex, root, vertex) : facts.is_bridge;
  }
  /// The failures of which this destination is an own address.
  std::span<const Index> owners_of(PrefixId id) const {
    return {owners_.data() + first_owners_[raw(id)], owners_.data() + first_owners_[raw(id) + 1]};
  }

 private:
  struct Facts {
    VertexId vertex{};
    std::uint32_t cut_off = 0;
    bool is_bridge = false;
    bool needs_trial = false;
  };

  void add_link(Index index, const Cable& cable);
  void add_router(Index index, RouterId router);
  void find_owners(std::span<const Failure> failures);
  void list_arcs();
  Index failure_of(ArcId id) const { return raw(id) < arc_failures_.size() ? arc_failures_[raw(id)] : kNone; }
  void require_trial(ArcId id);
  void find_twin_next_hops(VertexId router);
  void find_split_origins(PrefixId id);

  const Domain& domain_;
  const Area& area_;
  const Graph& graph_;
  Metrics view_;
  Blocks blocks_;
  bool fails_routers_ = false;
  std::vector<Facts> facts_;
  /// One of these is filled in, by ArcId or by VertexId.
  std::vector<Index> arc_failures_;
  std::vector<Index> vertex_failures_;
  std::vector<std::uint32_t> first_arcs_;
  std::vector<ArcIn> arcs_;
  std::vector<std::uint32_t> first_owners_;
  std::vector<Index> owners_;
};

}  // namespace weir::spf
