// One area's routers and networks as dense integers over flat arrays, and a journal of what a batch changed.
//
// Each link that a vertex's LSAs list is held twice, at the same index. The Link is what the LSA says. The Arc is the
// little that a tree reads: the far vertex, and the costs after the two-way check and the shutdown rules. A vertex's
// arcs are contiguous, in the order of its LSAs.
#pragma once

#include <array>
#include <unordered_map>

#include "base/bit_set.hpp"
#include "base/flat_table.hpp"
#include "base/hash.hpp"
#include "spf/graph/describe.hpp"

namespace weir::spf {

enum class VertexId : std::uint32_t {};
/// Indexes both the arcs and the links. An ID is valid until its vertex is declared again or the graph is compacted.
enum class ArcId : std::uint32_t {};

/// A large batch is edited in parallel, one range of vertices at a time. A range's arcs and links fit in a core's
/// cache.
constexpr unsigned kRangeBits = 10;
constexpr std::size_t range_of(VertexId vertex) { return raw(vertex) >> kRangeBits; }
constexpr std::size_t range_count(std::size_t vertices) { return (vertices + (1U << kRangeBits) - 1) >> kRangeBits; }

/// One cost for each view of the metrics, in one word so that it stays in a register.
class Costs {
 public:
  Costs() = default;
  Costs(std::uint16_t advertised, std::uint16_t enforced) : bits_(std::uint32_t{enforced} << 16 | advertised) {}
  std::uint16_t operator[](Metrics view) const { return static_cast<std::uint16_t>(bits_ >> 16 * raw(view)); }
  /// Returns the advertised cost in both views, except that the enforced cost is MaxLinkMetric if `shut_down` is set.
  Costs forced(bool shut_down) const {
    const std::uint16_t advertised = (*this)[Metrics::advertised];
    return {advertised, shut_down ? static_cast<std::uint16_t>(Metric::max_link) : advertised};
  }
  bool operator==(const Costs&) const = default;

 private:
  std::uint32_t bits_ = 0;
};

/// The lower of two costs, taken in each view separately.
inline Costs cheaper(Costs one, Costs other) {
  return {std::min(one[Metrics::advertised], other[Metrics::advertised]),
          std::min(one[Metrics::enforced], other[Metrics::enforced])};
}

/// All that a tree reads of one direction of a link. Links pass the two-way check in pairs, so a vertex's arcs also
/// list every way into it, and no reverse graph is needed.
struct Arc {
  static constexpr unsigned kVertexBits = 27;

  VertexId to : kVertexBits;
  /// The link is not in the chosen topology (RFC 4915).
  bool excluded : 1;
  /// The router that the arc leaves has a LinkNote for the link.
  bool noted : 1;
  /// The router that the arc leaves advertises the link's shutdown (RFC 8379).
  bool flagged : 1;
  bool to_network : 1;
  /// The arc is in the topology and passes the two-way check, so paths may use it.
  bool live : 1;
  Costs cost;
  /// The cost of the cheapest link from `to` back to the vertex that this arc leaves.
  Costs back;

  /// True if this arc needs no update while its link is one-way.
  bool is_idle() const { return !live && !flagged; }
};

/// An arc and the vertex that it leaves.
struct ArcAt {
  VertexId from;
  ArcId id;
};

/// The range of a vertex's arcs, with the two facts that a search needs about the vertex.
struct Extent {
  std::uint32_t first;
  std::uint32_t degree : 30;
  bool network : 1;
  /// Paths may start and end here, but not pass through.
  bool no_transit : 1;
};

/// An entry of the journal: an arc that was added or removed, or that changed in its cost or in the next hop that it
/// gives.
struct ArcChange {
  VertexId from{};
  VertexId to{};
  Costs old_cost;
  bool was_live = false;
};

/// Two vertices between which a link, a metric or a note has changed. LinkRules must work out the costs of all the
/// links between them again.
struct DirtyPair {
  VertexId near{};
  VertexId far{};
  /// A link may have come, gone or been renumbered, so next hops may change even where no cost does.
  bool structural = false;
};

/// One thread edits the graph while no other reads it, except that range_editor.hpp shares a storm among threads.
/// Between edits any number of threads may read it. A vertex keeps its number for ever, even after its LSAs have gone.
class Graph {
 public:
  /// A vertex of a higher degree is a hub. A hub has a hash index of its neighbours, so that pairing never scans it.
  static constexpr std::uint32_t kScanLimit = 32;

  std::size_t size() const { return extents_.size(); }
  std::size_t arc_count() const { return arcs_.size() - garbage_; }
  /// The number of arcs that leave hubs.
  std::size_t hub_arc_count() const;
  /// A counter that grows whenever a vertex or a link comes or goes, but not when only metrics and flags change.
  std::uint64_t shape_version() const { return splices_ + size(); }
  /// How many links are advertised at MaxLinkMetric, live or not.
  std::size_t max_metric_link_count() const { return max_metric_links_; }
  std::size_t no_transit_count() const { return no_transit_count_; }
  std::optional<VertexId> find(const VertexKey& key) const {
    const std::uint32_t number = number_of(key);
    return number != 0 ? std::optional(VertexId{number - 1}) : std::nullopt;
  }
  VertexKey key(VertexId vertex) const {
    return extent(vertex).network ? network_keys_[names_[vertex]] : VertexKey{names_[vertex]};
  }

  const Extent& extent(VertexId vertex) const { return extents_[vertex]; }
  std::span<const Arc> arcs(const Extent& extent) const { return {arcs_.data() + extent.first, extent.degree}; }
  std::span<const Arc> arcs(VertexId vertex) const { return arcs(extent(vertex)); }
  std::span<const Link> links(VertexId vertex) const {
    return {links_.data() + extent(vertex).first, extent(vertex).degree};
  }
  const Arc& arc(ArcId id) const { return arcs_[id]; }
  const Link& link(ArcId id) const { return links_[id]; }
  ArcId id_of(const Arc& arc) const { return ArcId(&arc - arcs_.data()); }
  ArcId arc_at(VertexId vertex, std::uint32_t position) const { return ArcId{extent(vertex).first + position}; }
  /// True if paths may pass through the vertex. In most areas all may, and then the vertex's extent is not read.
  bool transits(VertexId vertex) const { return no_transit_count_ == 0 || !extent(vertex).no_transit; }

  /// Calls visit(ArcId) for each arc from one vertex to another, live or not, in time independent of their degrees.
  template <typename Visit>
  void for_each_arc(VertexId from, VertexId to, Visit visit) const {
    const Extent& source = extent(from);
    if (source.degree > kScanLimit) {
      const HubIndex& hub = hubs_.find(from)->second;
      for (std::uint32_t number = hub.slots[hub_slot(hub, source, to)]; number != 0; number = hub.next[number - 1]) {
        visit(ArcId{source.first + number - 1});
      }
      return;
    }
    for (const Arc& candidate : arcs(source)) {
      if (candidate.to == to) visit(id_of(candidate));
    }
  }
  /// Calls visit(ArcId) for each of the vertex's links that equals `wanted` by Link::same_link().
  template <typename Visit>
  void for_each_link(VertexId vertex, const Link& wanted, Visit visit) const {
    const auto check = [&](ArcId id) {
      if (link(id).same_link(wanted)) visit(id);
    };
    const Extent source = extent(vertex);
    if (source.degree > kScanLimit) {
      if (const auto far = find(wanted.far_end())) for_each_arc(vertex, *far, check);
      return;
    }
    // Scanning a few links costs less than looking up the neighbour. A branch on each link would be mispredicted, so
    // the matches are collected as bits.
    std::uint32_t hits = 0;
    for (std::uint32_t at = 0; at < source.degree; ++at) {
      hits |= (link(ArcId{source.first + at}).neighbor == wanted.neighbor ? 1U : 0U) << at;
    }
    for (; hits != 0; hits &= hits - 1) check(ArcId{source.first + std::countr_zero(hits)});
  }
  /// The only arc from one vertex to another. Null if there is none, or more than one.
  const Arc* only_arc(VertexId from, VertexId to) const {
    // A branch on each arc would be mispredicted, so the scan counts the matches and masks in their IDs.
    std::uint32_t count = 0;
    std::uint32_t found = 0;
    const Extent& source = extent(from);
    if (source.degree > kScanLimit) {
      for_each_arc(from, to, [&](ArcId id) {
        found = raw(id);
        ++count;
      });
    } else {
      for (std::uint32_t id = source.first, end = id + source.degree; id < end; ++id) {
        const std::uint32_t hit = arc(ArcId{id}).to == to ? 1 : 0;
        count += hit;
        found |= id & -hit;
      }
    }
    return count == 1 ? &arc(ArcId{found}) : nullptr;
  }
  /// The least cost over the live arcs from one vertex to another.
  std::optional<std::uint16_t> cost(VertexId from, VertexId to, Metrics view) const;

  void prefetch_key(const VertexKey& key) const {
    if (!key.network) routers_.prefetch(hash_word(key.id));
  }
  void prefetch_extent(VertexId vertex) const { extents_.prefetch(vertex); }
  void prefetch_vertex(VertexId vertex) const {
    prefetch_span(arcs(vertex));
    prefetch_span(links(vertex));
  }
  /// Starts to fetch what for_each_arc() reads first.
  void prefetch_arcs(VertexId from, VertexId to) const {
    if (extent(from).degree <= kScanLimit) return prefetch_span(arcs(from));
    const HubIndex& hub = hubs_.find(from)->second;
    prefetch_line(&hub.slots[hub_home(hub, to)]);
  }
  /// Like prefetch_arcs(), but also fetches the links.
  void prefetch_pair(VertexId from, VertexId to) const {
    prefetch_arcs(from, to);
    if (extent(from).degree <= kScanLimit) prefetch_span(links(from));
  }
  void prefetch_link(ArcId id) const {
    arcs_.prefetch(id);
    links_.prefetch(id);
  }

  // The journal of the current batch, from which the trees are repaired.
  std::span<const ArcChange> changes() const { return changes_; }
  /// True if the batch changed so much that a full run is cheaper than a repair. changes() is then incomplete.
  bool journal_overflowed() const { return overflowed_; }
  /// The vertices of which a link, a metric or a note has changed, with repeats. Unlike changes(), it includes edits
  /// that can move no tree. It is empty if the journal has overflowed.
  std::span<const VertexId> touched() const { return overflowed_ ? std::span<const VertexId>() : touched_; }
  void touch(VertexId vertex) {
    if (overflowed_) return;
    touched_.push_back(vertex);
    overflowed_ = touched_.size() > 8 * journal_limit_;
  }
  std::size_t journal_limit() const { return journal_limit_; }
  /// Empties the journal. Its limit becomes a 32nd of the arcs, or `min_journal_limit` if that is more.
  void begin_batch(std::size_t min_journal_limit);

  // Editing. A round calls declare() at most once for each vertex, and then connect(). LinkRules then sets the costs
  // for each of dirty_pairs(), and calls end_round().
  /// Finds or adds the vertex. Throws std::length_error past 2^27 vertices.
  VertexId intern(const VertexKey& key) {
    const std::uint32_t number = number_of(key);
    return number != 0 ? VertexId{number - 1} : add_vertex(key);
  }
  /// Replaces the vertex's links in linear time. The links that match at the start and at the end of both lists keep
  /// their arcs, and only the pairs that changed become dirty.
  void declare(VertexId vertex, std::span<const Link> declared);
  /// Changes the metric of the vertex's link at `position`. Call it after the round's calls of declare(), and only for
  /// a vertex that was not declared.
  void change_metric(VertexId vertex, std::uint32_t position, std::uint16_t metric);
  /// Finds the far ends of the arcs that this round added, and returns those arcs.
  std::span<const ArcAt> connect();
  void mark_pair_dirty(VertexId near, VertexId far) {
    // The fields are written in place, since copying a struct that has just been built stalls on its stores.
    DirtyPair& pair = dirty_pairs_.emplace_back();
    pair.near = near;
    pair.far = far;
  }
  void mark_pair_dirty(const DirtyPair& pair) { dirty_pairs_.push_back(pair); }
  void mark_all_pairs_dirty(VertexId vertex);
  std::span<const DirtyPair> dirty_pairs() const { return dirty_pairs_; }
  void end_round();

  /// An arc that is not live has no other half to consult, so its enforced cost follows from its own flag at once.
  void set_notes(ArcId id, bool noted, bool flagged) {
    arcs_[id].noted = noted;
    arcs_[id].flagged = flagged;
    if (!arcs_[id].live) arcs_[id].cost = arcs_[id].cost.forced(flagged);
  }
  /// Writes an arc's costs, and journals the arc if the change can affect a tree.
  void set_costs(VertexId from, ArcId id, bool live, Costs cost, Costs back, bool structural) {
    Arc& target = arcs_[id];
    if (target.live != live || (live && (structural || target.cost != cost))) journal(from, target);
    target.live = live;
    target.cost = cost;
    target.back = back;
  }
  void set_transit(VertexId vertex, bool transit) {
    if (extents_[vertex].no_transit == transit) change_transit(vertex, transit);
  }

  // The rest is for edits in parallel, which journal nothing. Once the journal has overflowed, the pairs of a vertex
  // that gains links are not marked dirty. The vertex is deferred to the end of the batch, where link_rules_bulk.cpp
  // resolves all its pairs. And range_editor.hpp changes the metrics and flags of a storm.
  void overflow_journal() { overflowed_ = true; }
  /// Returns the change in max_metric_link_count(), which one thread must then give to count_max_metric_links().
  int overwrite_metric(ArcId id, std::uint16_t metric) {
    const std::uint16_t old = std::exchange(links_[id].metric, metric);
    arcs_[id].cost = {metric, metric};
    return static_cast<int>(metric == raw(Metric::max_link)) - static_cast<int>(old == raw(Metric::max_link));
  }
  void count_max_metric_links(std::ptrdiff_t step) { max_metric_links_ += step; }
  bool has_deferred() const { return !deferred_.never_written(); }
  bool is_deferred(VertexId vertex) const { return deferred_.contains(vertex); }
  void overwrite_costs(ArcId id, Costs cost, Costs back) {
    arcs_[id].cost = cost;
    arcs_[id].back = back;
  }
  void set_live(ArcId id) { arcs_[id].live = true; }
  void clear_deferred() { deferred_.clear(); }

 private:
  struct RouterSlot {
    std::uint32_t id = 0;
    /// The vertex's number plus one. Zero marks an empty slot.
    std::uint32_t number = 0;
    std::uint64_t hash() const { return hash_word(id); }
    bool empty() const { return number == 0; }
  };
  /// An open-addressed table from a hub's neighbour to the first arc that leads there. `next` chains the parallel arcs.
  /// Both arrays hold an arc's position among the hub's arcs plus one, so that zero means none.
  struct HubIndex {
    std::vector<std::uint32_t> slots;
    std::vector<std::uint32_t> next;
  };

  /// The vertex's number plus one, or zero if the key has no vertex.
  std::uint32_t number_of(const VertexKey& key) const {
    if (key.network) return network_number(key.id, key.interface);
    const RouterSlot* slot =
        routers_.find(hash_word(key.id), [&](const RouterSlot& entry) { return entry.id == key.id; });
    return slot != nullptr ? slot->number : 0;
  }
  std::uint32_t network_number(std::uint32_t id, std::uint32_t interface) const;
  VertexId add_vertex(const VertexKey& key);
  static std::size_t hub_home(const HubIndex& hub, VertexId to) {
    return hash_word(raw(to)) >> 32 & (hub.slots.size() - 1);
  }
  std::size_t hub_slot(const HubIndex& hub, const Extent& hub_extent, VertexId to) const;
  void index_hub(VertexId vertex);
  /// Returns true if the metric changed.
  bool set_metric(VertexId vertex, ArcId id, std::uint16_t metric);
  void splice(VertexId vertex, std::span<const Link> declared, std::size_t same_head, std::size_t same_tail);
  void change_transit(VertexId vertex, bool transit);
  void compact();
  void journal(VertexId from, const Arc& arc) {
    if (overflowed_) return;
    changes_.push_back({from, arc.to, arc.cost, arc.live});
    overflowed_ = changes_.size() > journal_limit_;
  }

  BigVector<Extent, VertexId> extents_;
  /// A router's ID, or a network's place in network_keys_.
  BigVector<std::uint32_t, VertexId> names_;
  std::vector<VertexKey> network_keys_;
  BigVector<Arc, ArcId> arcs_;
  BigVector<Link, ArcId> links_;
  /// The number of arcs that no longer belong to any vertex. compact() frees them.
  std::size_t garbage_ = 0;
  std::size_t no_transit_count_ = 0;
  std::size_t max_metric_links_ = 0;
  std::uint64_t splices_ = 0;
  FlatTable<RouterSlot> routers_;
  FlatTable<IndexSlot> networks_;
  std::unordered_map<VertexId, HubIndex> hubs_;

  std::vector<ArcAt> new_arcs_;
  std::vector<VertexId> dirty_hubs_;
  std::vector<DirtyPair> dirty_pairs_;
  BitSet<VertexId> deferred_;
  std::vector<ArcChange> changes_;
  std::vector<VertexId> touched_;
  std::size_t journal_limit_ = 0;
  bool overflowed_ = false;
};

}  // namespace weir::spf
