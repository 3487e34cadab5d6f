// spf/routes turns a root's trees into its routes. A RoutingTable keeps all of one root's routes current, in one view
// of the metrics. A RouteProbe computes single routes on demand. Both leave the choice of a route to RouteSelector.
//
// After a batch, a table recomputes a route only if one of its adverts changed, the vertex or boundary router that an
// advert hangs on moved, or the route to its forwarding address changed.
//
// A table only reads its domain, so the tables of one domain can be updated in parallel, each by one thread.
#pragma once

#include "spf/routes/route_selector.hpp"
#include "spf/routes/table_snapshot.hpp"

namespace weir::spf {

struct UpdateStats {
  /// Each of the root's areas counts separately.
  std::size_t full_runs = 0;
  std::size_t repairs = 0;
  std::size_t vertices_repaired = 0;
  std::size_t prefixes_recomputed = 0;
};

/// Any number of threads may use the const methods while neither the table nor its domain is being updated.
class RoutingTable {
 public:
  RoutingTable(const Domain& domain, RouterId root, Metrics view);
  RoutingTable(const RoutingTable&) = delete;
  RoutingTable& operator=(const RoutingTable&) = delete;

  /// Call this to fill the table, and then once after each batch of the domain. Without `keep_deltas` it records no
  /// deltas, which saves their memory.
  void update(bool keep_deltas = true);
  const UpdateStats& last_update() const { return stats_; }

  RouterId root() const { return state_.root; }
  Metrics view() const { return view_; }
  std::size_t size() const { return size_; }
  std::optional<Route> find(const Prefix& prefix) const;
  std::optional<Route> longest_match(const Address& address) const;
  /// The route in its stored form. AS boundary routers have an entry too.
  const RouteEntry& entry(PrefixId id) const { return state_.routes[id]; }
  /// All the routes, in order of prefix.
  std::vector<Route> routes() const;

  /// Returns the routes as they are now. Call it after update(), with the domain's snapshot of the same batch.
  std::shared_ptr<const TableSnapshot> snapshot(std::shared_ptr<const PrefixIndex> prefixes);

  /// What the last update changed, in no order.
  std::size_t delta_count() const { return delta_count_; }
  void for_each_delta(const std::function<void(const RouteDelta&)>& visit) const;
  std::vector<RouteDelta> deltas() const;

  /// Null if the root is not in that area.
  const Tree* tree(AreaIndex area) const { return state_.tree(area); }

 private:
  struct Delta {
    PrefixId id;
    RouteEntry before;
  };

  using Routes = PagedVector<RouteEntry, PrefixId>;
  /// What one task of recompute_all() has done with its block of prefixes.
  struct Block {
    Routes::BlockWriter writer;
    std::size_t added_routes = 0;
    std::vector<Delta> deltas;
    /// The prefixes whose routes it has left to the general case.
    std::vector<PrefixId> others;
  };

  void collect_hop_sets();
  bool update_trees();
  bool is_quicker_to_recompute_all(std::size_t moved_vertices) const;
  void mark_dirty(AreaIndex area, std::span<const VertexId> vertices);
  void recompute_dirty(RouteSelector& selector);
  void recompute_all(RouteSelector& selector);
  void recompute_block(std::size_t number, const RouteSelector& selector, Block& block);
  void prefetch_first_label(PrefixId id) const;
  /// Stores a route and records its delta. Returns true if the entry changed.
  bool store(PrefixId id, const RouteEntry& entry);
  std::optional<Route> route_of(PrefixId id, const RouteEntry& entry) const;

  const Domain& domain_;
  Metrics view_;
  RootState state_;
  /// The domain's batch count at the last update. Nothing before the first.
  std::optional<std::uint64_t> batch_;
  std::size_t size_ = 0;
  /// How many prefixes the last recompute_all() left to the general case.
  std::size_t unusual_routes_ = 0;
  UpdateStats stats_;
  bool keep_deltas_ = true;
  /// The deltas of single routes, and those of whole blocks.
  BigVector<Delta> deltas_;
  std::vector<std::vector<Delta>> block_deltas_;
  std::size_t delta_count_ = 0;
  /// The destinations whose routes must be recomputed in this update.
  std::vector<PrefixId> dirty_;
  /// The next hops that snapshots show for each set, as of HopSets::made() being `sets_made_`.
  PagedVector<NextHops, HopSet> shown_hops_;
  std::uint64_t sets_made_ = 0;
};

}  // namespace weir::spf
