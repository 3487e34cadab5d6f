// One area's routers and networks as dense integers over flat arrays, and a journal of what a batch changed.
#pragma once

#include <array>
#include <unordered_map>

#include "base/bit_set.hpp"
#include "base/flat_table.hpp"
#include "base/hash.hpp"
#include "spf/graph/describe.hpp"

namespace weir::spf {

enum class VertexId : std::uint32_t {};
/// Indexes both the arcs and the links. It lasts until its vertex is declared again or the graph is compacted.
enum class ArcId : std::uint32_t {};

/// One cost for each view of the metrics, in one word so that it stays in a register.
class Costs {
 public:
  Costs() = default;
  Costs(std::uint16_t advertised, std::uint16_t enforced) : bits_(std::uint32_t{enforced} << 16 | advertised) {}
  std::uint16_t operator[](Metrics view) const { return static_cast<std::uint16_t>(bits_ >> 16 * raw(view)); }
  /// The advertised cost in both views or, for a link that is shut down, MaxLinkMetric in the enforced one.
  Costs forced(bool shut_down) const {
    const std::uint16_t advertised = (*this)[Metrics::advertised];
    return {advertised, shut_down ? static_cast<std::uint16_t>(Metric::max_link) : advertised};
  }
  bool operator==(const Costs&) const = default;

 private:
  std::uint32_t bits_ = 0;
};

/// The lesser in each view.
inline Costs cheaper(Costs one, Costs other) {
  return {std::min(one[Metrics::advertised], other[Metrics::advertised]),
          std::min(one[Metrics::enforced], other[Metrics::enforced])};
}

/// All that a tree reads of a link. Links pass the two-way check in pairs, so a vertex's arcs give its way in as well
/// as its way out.
struct Arc {
  static constexpr unsigned kVertexBits = 27;

  VertexId to : kVertexBits;
  bool excluded : 1;
  /// This end has a LinkNote for it.
  bool noted : 1;
  /// This end advertises the shutdown sub-TLV.
  bool flagged : 1;
  bool to_network : 1;
  /// It is in the topology and passes the two-way check.
  bool live : 1;
  Costs cost;
  /// The least cost from `to` to here.
  Costs back;

  /// Whether it is as it should be for as long as the far end lists no link back.
  bool rests() const { return !live && !flagged; }
};

/// An arc and the vertex that it leaves.
struct ArcAt {
  VertexId from;
  ArcId id;
};

/// Where a vertex's arcs are.
struct Extent {
  std::uint32_t first;
  std::uint32_t degree : 30;
  bool network : 1;
  /// Paths may start and end here, but not pass through.
  bool no_transit : 1;
};

/// An arc that was added, removed or changed, in its cost or in the next hop that it gives.
struct ArcChange {
  VertexId from{};
  VertexId to{};
  Costs old_cost;
  bool was_live = false;
};

/// Two vertices whose links to each other must be looked at again.
struct Pair {
  VertexId near{};
  VertexId far{};
  /// More than a metric changed, so next hops may have too.
  bool reshaped = false;
  bool only_metric = false;
  /// Where they are known: the arc from near to far that has changed, and its note. They last for the round.
  std::optional<ArcId> out;
  const LinkNote* note = nullptr;
};

/// One thread edits it, while nothing reads it. Between edits any number may read.
class Graph {
 public:
  /// Above this degree a vertex has an index of its neighbours, so that pairing never scans a hub.
  static constexpr std::uint32_t kScanLimit = 32;

  std::size_t size() const { return extents_.size(); }
  std::size_t arc_count() const { return arcs_.size() - garbage_; }
  /// The arcs of the vertices above kScanLimit.
  std::size_t hub_arc_count() const;
  /// It grows whenever a vertex or a link comes or goes, and stays as it is when only metrics and flags change.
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
  bool transits(VertexId vertex) const { return no_transit_count_ == 0 || !extent(vertex).no_transit; }

  /// Calls visit(ArcId) for each arc from one vertex to another, live or not, in time independent of their degrees.
  template <typename Visit>
  void for_each_arc(VertexId from, VertexId to, Visit visit) const {
    const Extent& own = extent(from);
    if (own.degree > kScanLimit) {
      const HubIndex& hub = hubs_.find(from)->second;
      for (std::uint32_t number = hub.slots[hub_slot(hub, own, to)]; number != 0; number = hub.next[number - 1]) {
        visit(ArcId{own.first + number - 1});
      }
      return;
    }
    for (const Arc& candidate : arcs(own)) {
      if (candidate.to == to) visit(id_of(candidate));
    }
  }
  /// Calls visit(ArcId) for each of the vertex's links that is this one.
  template <typename Visit>
  void for_each_link(VertexId vertex, const Link& wanted, Visit visit) const {
    const auto check = [&](ArcId id) {
      if (link(id).same_link(wanted)) visit(id);
    };
    const Extent own = extent(vertex);
    if (own.degree > kScanLimit) {
      if (const auto far = find(wanted.far_end())) for_each_arc(vertex, *far, check);
      return;
    }
    // Scanning a few links costs less than finding the neighbour. Where it is cannot be predicted, so this collects
    // bits.
    std::uint32_t hits = 0;
    for (std::uint32_t at = 0; at < own.degree; ++at) {
      hits |= (link(ArcId{own.first + at}).neighbor == wanted.neighbor ? 1U : 0U) << at;
    }
    for (; hits != 0; hits &= hits - 1) check(ArcId{own.first + std::countr_zero(hits)});
  }
  /// The one arc from one vertex to another; null if there is none, or several.
  const Arc* only_arc(VertexId from, VertexId to) const {
    // Where the arc is cannot be predicted, so this counts and adds rather than branch.
    std::uint32_t count = 0;
    std::uint32_t found = 0;
    const Extent& own = extent(from);
    if (own.degree > kScanLimit) {
      for_each_arc(from, to, [&](ArcId id) {
        found = raw(id);
        ++count;
      });
    } else {
      for (std::uint32_t id = own.first, end = id + own.degree; id < end; ++id) {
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
  /// The same, and the links too.
  void prefetch_pair(VertexId from, VertexId to) const {
    prefetch_arcs(from, to);
    if (extent(from).degree <= kScanLimit) prefetch_span(links(from));
  }
  void prefetch_link(ArcId id) const {
    arcs_.prefetch(id);
    links_.prefetch(id);
  }

  // The journal of the current batch.
  std::span<const ArcChange> changes() const { return changes_; }
  /// The batch changed so much that no repair could pay, and changes() is not complete.
  bool journal_overflowed() const { return overflowed_; }
  /// The journal holds `least_journal` changes, or more in a large graph.
  void begin_batch(std::size_t least_journal);

  // Editing. A round is: declare(), at most once for a vertex; connect(); then settle each of pairs() and end_round().
  /// Throws std::length_error past 2^27 vertices.
  VertexId intern(const VertexKey& key) {
    const std::uint32_t number = number_of(key);
    return number != 0 ? VertexId{number - 1} : add_vertex(key);
  }
  /// Replaces the vertex's links, in one linear diff.
  void declare(VertexId vertex, std::span<const Link> declared);
  /// In place of declare(), and after this round's calls of that.
  void change_metric(VertexId vertex, std::uint32_t position, std::uint16_t metric);
  /// Finds the far ends of the arcs that this round added, and returns those arcs.
  std::span<const ArcAt> connect();
  /// The caller fills in the rest in place: copying a value that has just been put together stalls on its stores.
  Pair& add_pair(VertexId near, VertexId far) {
    Pair& pair = pairs_.emplace_back();
    pair.near = near;
    pair.far = far;
    return pair;
  }
  void add_pair(const Pair& pair) { pairs_.push_back(pair); }
  void add_all_pairs(VertexId vertex);
  std::span<const Pair> pairs() const { return pairs_; }
  void end_round();

  void set_notes(ArcId id, bool noted, bool flagged) {
    arcs_[id].noted = noted;
    arcs_[id].flagged = flagged;
    if (!arcs_[id].live) arcs_[id].cost = arcs_[id].cost.forced(flagged);
  }
  void set_costs(VertexId from, ArcId id, bool live, Costs cost, Costs back, bool reshaped) {
    Arc& own = arcs_[id];
    if (own.live != live || (live && (reshaped || own.cost != cost))) journal(from, own);
    own.live = live;
    own.cost = cost;
    own.back = back;
  }
  void set_transit(VertexId vertex, bool transit) {
    if (extents_[vertex].no_transit == transit) change_transit(vertex, transit);
  }

  // Once the journal has overflowed, a vertex that gains links has all its pairs put off to the end of the batch.
  bool has_put_off() const { return !put_off_.untouched(); }
  bool is_put_off(VertexId vertex) const { return put_off_.contains(vertex); }
  void overwrite_costs(ArcId id, Costs cost, Costs back) {
    arcs_[id].cost = cost;
    arcs_[id].back = back;
  }
  void set_live(ArcId id) { arcs_[id].live = true; }
  void forget_put_off() { put_off_.clear(); }

 private:
  struct RouterSlot {
    std::uint32_t id = 0;
    /// The vertex plus one.
    std::uint32_t number = 0;
    std::uint64_t hash() const { return hash_word(id); }
    bool empty() const { return number == 0; }
  };
  /// Both hold an arc's position in its vertex plus one. `next` chains parallel arcs.
  struct HubIndex {
    std::vector<std::uint32_t> slots;
    std::vector<std::uint32_t> next;
  };

  /// The vertex plus one, or zero.
  std::uint32_t number_of(const VertexKey& key) const {
    if (key.network) return network_number(key.id, key.interface);
    const RouterSlot* slot = routers_.find(hash_word(key.id), [&](const RouterSlot& own) { return own.id == key.id; });
    return slot != nullptr ? slot->number : 0;
  }
  std::uint32_t network_number(std::uint32_t id, std::uint32_t interface) const;
  VertexId add_vertex(const VertexKey& key);
  static std::size_t hub_home(const HubIndex& hub, VertexId to) {
    return hash_word(raw(to)) >> 32 & (hub.slots.size() - 1);
  }
  std::size_t hub_slot(const HubIndex& hub, const Extent& own, VertexId to) const;
  void index_hub(VertexId vertex);
  /// Returns whether that is a change.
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
  /// Arcs that belong to no vertex any more.
  std::size_t garbage_ = 0;
  std::size_t no_transit_count_ = 0;
  std::size_t max_metric_links_ = 0;
  std::uint64_t splices_ = 0;
  FlatTable<RouterSlot> routers_;
  FlatTable<IndexSlot> networks_;
  std::unordered_map<VertexId, HubIndex> hubs_;

  std::vector<ArcAt> new_arcs_;
  std::vector<VertexId> stale_hubs_;
  std::vector<Pair> pairs_;
  BitSet<VertexId> put_off_;
  std::vector<ArcChange> changes_;
  std::size_t journal_limit_ = 0;
  bool overflowed_ = false;
};

}  // namespace weir::spf
