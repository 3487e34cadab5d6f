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
  /// For share_full_runs(). Returns the root's tree in the area if the next update() would recompute it, or else null.
  Tree* tree_due_a_full_run(const Area& area);
  /// From now on the labels and the routes are packed whenever they fit, at a third of the memory. It costs a little
  /// time.
  void keep_packed();

  RouterId root() const { return state_.root; }
  Metrics view() const { return view_; }
  std::size_t size() const { return size_; }
  std::optional<Route> find(const Prefix& prefix) const;
  std::optional<Route> longest_match(const Address& address) const;
  /// The route in its stored form. AS boundary routers have an entry too.
  RouteEntry entry(PrefixId id) const { return state_.routes[id]; }
  /// All the routes, in order of prefix.
  std::vector<Route> routes() const;

  /// Returns the routes as they are now. Call it after update(), with the domain's snapshot of the same batch.
  std::shared_ptr<const TableSnapshot> snapshot(std::shared_ptr<const PrefixIndex> prefixes);

  /// What the last update changed, in no order.
  std::size_t delta_count() const { return delta_count_; }
  void for_each_delta(const std::function<void(const RouteDelta&)>& visit) const;
  std::vector<RouteDelta> deltas() const;
  /// Frees their memory now, rather than at the next update.
  void forget_deltas();

  /// Null if the root is not in that area.
  const Tree* tree(AreaIndex area) const { return state_.tree(area); }

 private:
  struct Delta {
    PrefixId id;
    RouteEntry before;
  };

  /// What one task of recompute_all() has done with its block of prefixes.
  struct Block {
    RouteStore::BlockWriter writer;
    std::size_t added_routes = 0;
    std::size_t deltas = 0;
    /// A route did not fit among the packed ones, and has been left as it was.
    bool needs_wide_routes = false;
    /// The prefixes whose routes it has left to the general case.
    std::vector<PrefixId> others;
  };

  void collect_hop_sets();
  Tree* attach(const Area& area);
  bool update_trees();
  bool is_quicker_to_recompute_all(std::size_t moved_vertices) const;
  void mark_dirty(AreaIndex area, std::span<const VertexId> vertices);
  void recompute_dirty(RouteSelector& selector);
  void recompute_all(RouteSelector& selector);
  std::vector<Block> recompute_blocks(const RouteSelector& selector);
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
  bool keeps_packed_ = false;
  /// The root has joined or left an area since the last update.
  bool has_other_areas_ = false;
  /// The deltas are in one of two forms. Single routes have a list. After recompute_all(), there is a bit for each
  /// prefix and a snapshot of the old routes, which takes no memory beyond the pages that the published version holds
  /// anyway.
  std::vector<Delta> deltas_;
  std::vector<std::uint64_t> changed_bits_;
  RouteStore old_routes_;
  std::size_t delta_count_ = 0;
  /// The destinations whose routes must be recomputed in this update.
  std::vector<PrefixId> dirty_;
  /// The next hops that snapshots show for each set, as of HopSets::made() being `sets_made_`.
  PagedVector<NextHops, HopSet> shown_hops_;
  std::uint64_t sets_made_ = 0;
  /// Null if a route may have changed since it was taken.
  std::shared_ptr<const TableSnapshot> last_snapshot_;
};

}  // namespace weir::spf
