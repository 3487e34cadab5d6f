#include "spf/routes/routing_table.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <stdexcept>

#include "base/sort_unique.hpp"
#include "base/stagger.hpp"

namespace weir::spf {
namespace {

/// A long list is sorted through a bit set, in linear time.
void sort_unique_ids(std::vector<PrefixId>& ids) {
  constexpr std::size_t kLong = 4096;
  if (ids.size() < kLong) return sort_unique(ids);
  BitSet<PrefixId> set;
  for (const PrefixId id : ids) set.insert(id);
  ids.clear();
  set.for_each([&](PrefixId id) { ids.push_back(id); });
}

}  // namespace

RoutingTable::RoutingTable(const Domain& domain, RouterId root, Metrics view) : domain_(domain), view_(view) {
  state_.root = root;
}

void RoutingTable::update(bool keep_deltas) {
  stats_ = {};
  keep_deltas_ = keep_deltas;
  forget_deltas();
  if (batch_ == domain_.batch_count()) return;
  if (batch_ && *batch_ + 1 != domain_.batch_count()) throw std::logic_error("a routing table has missed a batch");
  const PrefixTable& prefixes = domain_.prefixes();
  collect_hop_sets();
  state_.routes.grow_to(prefixes.size());

  bool everything = !batch_ || prefixes.journal_overflowed();
  batch_ = domain_.batch_count();
  everything |= update_trees();
  everything |= state_.update_uses(domain_);
  everything |= state_.update_virtual_hops(domain_);
  RouteSelector selector(domain_, state_);
  if (everything) {
    recompute_all(selector);
  } else {
    dirty_.insert(dirty_.end(), prefixes.changes().begin(), prefixes.changes().end());
    if (!dirty_.empty()) recompute_dirty(selector);
  }
  clear_and_trim(dirty_);
}

void RoutingTable::forget_deltas() {
  delta_count_ = 0;
  clear_and_trim(deltas_);
  if (changed_bits_.empty()) return;
  changed_bits_ = std::vector<std::uint64_t>();
  old_routes_ = RouteStore();
}

void RoutingTable::keep_packed() {
  if (std::exchange(keeps_packed_, true)) return;
  last_snapshot_.reset();
  state_.routes.pack();
  for (const Attachment& attachment : state_.attachments) {
    if (attachment.tree) attachment.tree->keep_packed();
  }
}

Tree* RoutingTable::tree_due_a_full_run(const Area& area) {
  Tree* area_tree = batch_ != domain_.batch_count() ? attach(area) : nullptr;
  return area_tree != nullptr && area_tree->is_due_a_full_run() ? area_tree : nullptr;
}

/// Makes or drops the root's tree in the area, as the root comes or goes. Returns the tree, or null.
Tree* RoutingTable::attach(const Area& area) {
  state_.attachments.resize(domain_.areas().size());
  auto& area_tree = state_.attachments[raw(area.index())].tree;
  const bool attached = area_tree ? area.state(area_tree->root()).present : area.find_router(root()).has_value();
  if (attached != (area_tree != nullptr)) {
    area_tree = attached ? std::make_unique<Tree>(area, *area.find_router(root()), view_, state_.sets) : nullptr;
    if (area_tree && keeps_packed_) area_tree->keep_packed();
    has_other_areas_ = true;
  }
  return area_tree.get();
}

/// Frees the sets of next hops that no label or route uses, once enough have piled up.
void RoutingTable::collect_hop_sets() {
  std::size_t holders = state_.routes.size();
  for (const Attachment& attachment : state_.attachments)
    holders += attachment.tree ? attachment.tree->labels().size() : 0;
  if (!state_.sets.worth_collecting(holders)) return;
  std::vector<bool> used(state_.sets.size());
  for (std::uint32_t id = 0; id < state_.routes.size(); ++id) used[raw(state_.routes[PrefixId{id}].hops)] = true;
  for (const auto& entry : state_.virtual_hops) used[raw(entry.second)] = true;
  for (const Attachment& attachment : state_.attachments) {
    for (std::uint32_t vertex = 0; attachment.tree && vertex < attachment.tree->labels().size(); ++vertex)
      used[raw(attachment.tree->label(VertexId{vertex}).hops())] = true;
  }
  state_.sets.keep_only(used);
}

/// Updates the root's tree in each area, and marks the destinations on the vertices that moved. Returns true if every
/// route must be recomputed instead.
bool RoutingTable::update_trees() {
  bool everything = false;
  for (const auto& area : domain_.areas()) {
    Tree* const tree = attach(*area);
    everything |= std::exchange(has_other_areas_, false);
    if (tree == nullptr) continue;
    // Listing a full run's moves costs a copy of the labels. That pays where prefixes far outnumber vertices.
    const bool list_moves = !everything && domain_.prefixes().size() > 4 * area->graph().size();
    const Tree::Run run = tree->update(list_moves);
    if (run == Tree::Run::full || run == Tree::Run::shared) {
      ++stats_.full_runs;
      everything |= !list_moves || run == Tree::Run::shared;
    } else if (run == Tree::Run::repair) {
      ++stats_.repairs;
      stats_.vertices_repaired += tree->moved().size();
      everything = everything || is_quicker_to_recompute_all(stats_.vertices_repaired);
    }
    if (!everything) {
      mark_dirty(area->index(), tree->moved());
      mark_dirty(area->index(), area->changed_traits());
    }
    tree->forget_moves();
  }
  return everything;
}

/// recompute_all() reads its arrays in order, and shares the usual routes among threads. A route that is recomputed by
/// itself costs about ten times as much.
bool RoutingTable::is_quicker_to_recompute_all(std::size_t moved_vertices) const {
  constexpr std::size_t kCostOfOneAlone = 10;
  if (moved_vertices < RouteStore::kBlockSize) return false;
  const std::size_t usual_cost = domain_.prefixes().size() / tbb::this_task_arena::max_concurrency();
  return usual_cost + kCostOfOneAlone * unusual_routes_ < kCostOfOneAlone * moved_vertices;
}

/// Marks every destination that hangs on one of these vertices.
void RoutingTable::mark_dirty(AreaIndex area, std::span<const VertexId> vertices) {
  const PrefixTable& prefixes = domain_.prefixes();
  constexpr std::size_t kGroup = 32;
  for (std::size_t start = 0; start < vertices.size(); start += kGroup) {
    const auto group = vertices.subspan(start, std::min(kGroup, vertices.size() - start));
    for (const VertexId vertex : group) prefixes.prefetch_anchor(Anchor::of(area, vertex));
    for (const VertexId vertex : group) prefixes.prefetch_origin(Anchor::of(area, vertex));
    for (const VertexId vertex : group) {
      prefixes.for_each_origin(Anchor::of(area, vertex), [&](const Origin& origin) {
        prefixes.prefetch_entry(origin.prefix);
        // The usual shutdown changes a route or two, and waits longest for the pages that it has to copy.
        if (vertices.size() <= kGroup && dirty_.size() < kGroup) state_.routes.prefetch_page(origin.prefix);
        dirty_.push_back(origin.prefix);
      });
    }
  }
}

void RoutingTable::recompute_dirty(RouteSelector& selector) {
  const PrefixTable& prefixes = domain_.prefixes();
  sort_unique_ids(dirty_);
  const std::size_t directly_dirty = dirty_.size();
  constexpr std::size_t kAhead = 16;
  // First add the externals that depend on a changed route: that to their boundary router, or to their forwarding
  // address. The routes to boundary routers are stored in this pass, since choosing an external reads them.
  for (std::size_t at = 0; at < directly_dirty; ++at) {
    const PrefixId id = dirty_[at];
    if (at + kAhead < directly_dirty) prefixes.prefetch_entry(dirty_[at + kAhead]);
    const Prefix& destination = prefixes.prefix(id);
    if (is_router_destination(destination)) {
      ++stats_.prefixes_recomputed;
      if (!store(id, selector.select(id))) continue;
      prefixes.for_each_origin(Anchor::of(id), [&](const Origin& origin) { dirty_.push_back(origin.prefix); });
      continue;
    }
    auto forwarder = prefixes.forwarders().lower_bound(destination.address());
    const auto covered = [&] {
      return forwarder != prefixes.forwarders().end() && destination.contains(forwarder->first);
    };
    if (!covered()) continue;
    const RouteEntry before = state_.routes[id].internal() ? state_.routes[id] : RouteEntry{};
    if (before == selector.select_internal(id).route) continue;
    for (; covered(); ++forwarder) {
      // A longer match hides this prefix from the forwarding address.
      if (selector.internal_match(forwarder->first).length > destination.length()) continue;
      for (const auto& dependent : forwarder->second.dependents) dirty_.push_back(dependent.first);
    }
  }
  if (dirty_.size() != directly_dirty) sort_unique_ids(dirty_);
  stagger(
      dirty_,
      [&](PrefixId id) {
        prefixes.prefetch_entry(id);
        state_.routes.prefetch(id);
      },
      [&](PrefixId id) { prefetch_line(prefixes.first_origin(id)); }, [&](PrefixId id) { prefetch_first_label(id); },
      [&](PrefixId id) {
        if (is_router_destination(prefixes.prefix(id))) return;
        ++stats_.prefixes_recomputed;
        store(id, selector.select(id));
      });
}

void RoutingTable::prefetch_first_label(PrefixId id) const {
  const Origin* origin = domain_.prefixes().first_origin(id);
  if (origin == nullptr || origin->area == AreaIndex::as_wide || tree(origin->area) == nullptr) return;
  tree(origin->area)->prefetch_label(origin->vertex());
}

void RoutingTable::recompute_all(RouteSelector& selector) {
  const PrefixTable& prefixes = domain_.prefixes();
  stats_.prefixes_recomputed = prefixes.size();
  last_snapshot_.reset();
  if (keep_deltas_) {
    changed_bits_.resize(prefixes.size() / 64 + 1);
    if (size_ != 0) old_routes_ = state_.routes.snapshot();
  }
  std::vector<Block> blocks = recompute_blocks(selector);
  if (std::ranges::any_of(blocks, &Block::needs_wide_routes)) {
    state_.routes.unpack();
    blocks = recompute_blocks(selector);
  }
  unusual_routes_ = 0;
  for (const Block& block : blocks) unusual_routes_ += block.others.size();
  // The routes to boundary routers go first, since choosing an external reads them.
  for (const bool boundary_routers : {true, false}) {
    for (const Block& block : blocks) {
      stagger(
          block.others, [&](PrefixId id) { prefetch_first_label(id); },
          [&](PrefixId id) {
            if (is_router_destination(prefixes.prefix(id)) == boundary_routers) store(id, selector.select(id));
          });
    }
  }
  if (keeps_packed_) state_.routes.pack();
}

/// The usual routes need nothing that is shared, so each block of them is a task. The others are left to the caller.
std::vector<RoutingTable::Block> RoutingTable::recompute_blocks(const RouteSelector& selector) {
  std::vector<Block> blocks((domain_.prefixes().size() + RouteStore::kBlockSize - 1) / RouteStore::kBlockSize);
  if (blocks.size() == 1) {
    recompute_block(0, selector, blocks[0]);
  } else {
    // A waiting thread must not start on another table, and so keep this one's batch from ending.
    tbb::this_task_arena::isolate([&] {
      tbb::parallel_for(std::size_t{0}, blocks.size(),
                        [&](std::size_t at) { recompute_block(at, selector, blocks[at]); });
    });
  }
  for (const Block& block : blocks) {
    state_.routes.finish(block.writer);
    size_ += block.added_routes;
    delta_count_ += block.deltas;
  }
  return blocks;
}

void RoutingTable::recompute_block(std::size_t number, const RouteSelector& selector, Block& block) {
  const std::size_t first = number * RouteStore::kBlockSize;
  const std::size_t count = std::min(RouteStore::kBlockSize, domain_.prefixes().size() - first);
  stagger_indices(
      count, [&](std::size_t at) { prefetch_first_label(PrefixId(first + at)); },
      [&](std::size_t at) {
        const auto id = static_cast<PrefixId>(first + at);
        const RouteEntry entry = selector.sole_stub(id);
        if (!entry.exists()) return block.others.push_back(id);
        const RouteEntry before = state_.routes[id];
        if (before == entry) return;
        if (!state_.routes.set_in_block(id, entry, block.writer)) {
          block.needs_wide_routes = true;
          return;
        }
        if (state_.as_shown(before) == state_.as_shown(entry)) return;
        block.added_routes += before.exists() ? 0 : 1;
        if (!keep_deltas_) return;
        changed_bits_[raw(id) / 64] |= std::uint64_t{1} << raw(id) % 64;
        ++block.deltas;
      });
}

bool RoutingTable::store(PrefixId id, const RouteEntry& entry) {
  const RouteEntry before = state_.routes[id];
  if (before == entry) return false;
  state_.routes.set(id, entry);
  last_snapshot_.reset();
  if (is_router_destination(domain_.prefixes().prefix(id)) || state_.as_shown(before) == state_.as_shown(entry))
    return true;
  size_ += static_cast<int>(entry.exists()) - static_cast<int>(before.exists());
  if (!keep_deltas_) return true;
  if (changed_bits_.empty()) {
    deltas_.push_back({id, before});
  } else {
    changed_bits_[raw(id) / 64] |= std::uint64_t{1} << raw(id) % 64;
  }
  ++delta_count_;
  return true;
}

std::optional<Route> RoutingTable::route_of(PrefixId id, const RouteEntry& entry) const {
  return state_.route_of(domain_.prefixes().prefix(id), entry);
}

std::optional<Route> RoutingTable::find(const Prefix& prefix) const {
  const auto id = is_router_destination(prefix) ? std::nullopt : domain_.prefixes().find(prefix);
  return id ? route_of(*id, state_.routes[*id]) : std::nullopt;
}

std::optional<Route> RoutingTable::longest_match(const Address& address) const {
  const auto id = find_longest_match(domain_.prefixes(), state_.routes, address);
  return id ? route_of(*id, state_.routes[*id]) : std::nullopt;
}

std::vector<Route> RoutingTable::routes() const {
  return list_routes(domain_.prefixes(), state_.routes, size_,
                     [this](PrefixId id) { return *route_of(id, state_.routes[id]); });
}

std::shared_ptr<const TableSnapshot> RoutingTable::snapshot(std::shared_ptr<const PrefixIndex> prefixes) {
  if (last_snapshot_ && last_snapshot_->prefixes() == prefixes) return last_snapshot_;
  const HopSets& sets = state_.sets;
  if (std::exchange(sets_made_, sets.made()) != sets.made()) {
    shown_hops_.grow_to(sets.size());
    for (std::uint32_t number = 0; number < sets.size(); ++number) {
      const HopSet set{number};
      const NextHops& shown = sets.hops(sets.has_direct(set) ? HopSet::direct : set);
      if (shown_hops_[set] != shown) shown_hops_.write(set) = shown;
    }
  }
  last_snapshot_ = std::make_shared<const TableSnapshot>(std::move(prefixes), state_.routes.snapshot(),
                                                         shown_hops_.snapshot(), size_, !state_.areas.empty());
  return last_snapshot_;
}

void RoutingTable::for_each_delta(const std::function<void(const RouteDelta&)>& visit) const {
  for (const auto& [id, before] : deltas_) visit({route_of(id, before), route_of(id, state_.routes[id])});
  for (std::size_t word = 0; word < changed_bits_.size(); ++word) {
    for (std::uint64_t bits = changed_bits_[word]; bits != 0; bits &= bits - 1) {
      const auto id = static_cast<PrefixId>(64 * word + std::countr_zero(bits));
      visit({route_of(id, old_routes_.empty() ? RouteEntry() : old_routes_[id]), route_of(id, state_.routes[id])});
    }
  }
}

std::vector<RouteDelta> RoutingTable::deltas() const {
  std::vector<RouteDelta> all;
  all.reserve(delta_count());
  for_each_delta([&](const RouteDelta& delta) { all.push_back(delta); });
  return all;
}

}  // namespace weir::spf
