// One root's routes in one view of the metrics, kept current at the cost of what each batch touches.
#pragma once

#include "spf/routes/route_selector.hpp"

namespace weir::spf {

struct UpdateStats {
  /// Counted for each of the root's areas.
  std::size_t full_runs = 0;
  std::size_t repairs = 0;
  std::size_t vertices_repaired = 0;
  std::size_t prefixes_recomputed = 0;
};

/// It only reads its domain, so the tables of one domain can be updated in parallel. Any number of threads may use the
/// const methods while neither it nor the domain is being updated.
class RoutingTable {
 public:
  RoutingTable(const Domain& domain, RouterId root, Metrics view);
  RoutingTable(const RoutingTable&) = delete;
  RoutingTable& operator=(const RoutingTable&) = delete;

  /// Call it to fill the table, and then once after each Domain::apply(). Without `keep_deltas` it saves their memory.
  void update(bool keep_deltas = true);
  const UpdateStats& last_update() const { return stats_; }

  RouterId root() const { return state_.root; }
  Metrics view() const { return view_; }
  std::size_t size() const { return size_; }
  std::optional<Route> find(const Prefix& prefix) const;
  std::optional<Route> longest_match(const Address& address) const;
  /// As it is kept. Boundary routers have one too.
  const RouteEntry& entry(PrefixId id) const { return state_.routes[id]; }
  /// In order of prefix.
  std::vector<Route> routes() const;

  /// What the last update changed, in no order.
  std::size_t delta_count() const { return deltas_.size(); }
  RouteDelta delta(std::size_t index) const;
  std::vector<RouteDelta> deltas() const;

  /// Null if the root is not in that area.
  const Tree* tree(AreaIndex area) const { return state_.tree(area); }

 private:
  struct Delta {
    PrefixId id;
    RouteEntry before;
  };

  void collect_hop_sets();
  bool update_trees();
  void mark_origins(AreaIndex area, std::span<const VertexId> vertices);
  void recompute_marked(RouteSelector& selector);
  void recompute_all(RouteSelector& selector);
  /// Returns whether the entry changed.
  bool store(PrefixId id, const RouteEntry& entry);
  std::optional<Route> route_of(PrefixId id, const RouteEntry& entry) const;

  const Domain& domain_;
  Metrics view_;
  RootState state_;
  std::optional<std::uint64_t> batch_;
  std::size_t size_ = 0;
  UpdateStats stats_;
  bool keep_deltas_ = true;
  BigVector<Delta> deltas_;
  /// The destinations to recompute.
  std::vector<PrefixId> marked_;
};

}  // namespace weir::spf
