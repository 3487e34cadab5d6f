// Decides one detour query by a bidirectional Dijkstra search.
//
// Side 0 searches forwards from the start, and side 1 backwards from the end. A side's radius is the least distance in
// its heap, and every nearer vertex is settled on that side. A detour exists as soon as the sides meet at a total below
// the limit. None exists once a heap is empty or the two radii add up to the limit.
//
// Most searches visit only a few vertices of a large graph, so the distances are kept in a small hash table. An array
// indexed by vertex would miss the cache on every access, and each concurrent search would need one.
#pragma once

#include "analysis/drain/detours.hpp"

namespace weir::spf {

/// The search advances one vertex at a time, so that a caller can interleave many searches and prefetch for them. One
/// object serves any number of queries in turn, on one thread.
class DetourSearch {
 public:
  DetourSearch(const Graph& graph, Metrics view) : graph_(graph), view_(view), visits_(kMinSlots) {}

  /// Starts a search, which ends as `undecided` rather than scan more than `budget` arcs.
  void start(const DetourQuery& query, std::size_t budget);
  /// The vertex that the next step() scans. Both may be called only while there is no result.
  VertexId next() const { return frontiers_[side_].next(); }
  void step();
  const std::optional<Detour>& result() const { return result_; }
  /// Runs a whole search with no budget, so the result is never `undecided`.
  Detour run(const DetourQuery& query);

  /// A one-sided search. It finds every distance below `limit` from the source or, if `backwards`, to it.
  void explore(VertexId source, bool backwards, std::uint32_t limit);
  /// A distance found by explore(). It is at least the limit if the vertex is not that near.
  std::uint32_t distance(VertexId vertex, bool backwards) const;

 private:
  static constexpr std::size_t kMinSlots = 256;
  static constexpr std::uint32_t kUnreached = 1U << 30;

  struct Visit {
    VertexId vertex{};
    /// The slot is free unless this equals `generation_`, so one increment clears the whole table.
    std::uint32_t generation = 0;
    /// The tentative distances from the start and to the end.
    std::array<std::uint32_t, 2> distance{};
  };
  struct Frontier {
    /// A min-heap of candidates. Each word has the distance in its upper half and the vertex in its lower half.
    std::vector<std::uint64_t> heap;
    /// The arcs and vertices that this side has scanned.
    std::size_t scanned = 0;
    /// Scanning this side's next vertex would exceed the budget.
    bool blocked = false;
    std::uint32_t radius() const { return static_cast<std::uint32_t>(heap.front() >> 32); }
    VertexId next() const { return VertexId(heap.front()); }
  };

  void reset(std::uint32_t limit);
  std::size_t slot_of(VertexId vertex) const;
  void relax(std::size_t side, VertexId vertex, std::uint32_t distance, std::size_t slot);
  void grow_table();
  /// Settles the side's nearest candidate and relaxes its arcs. Returns true if the sides met below the limit.
  bool scan(std::size_t side, std::uint32_t other_radius);
  /// Returns the result if the search is over. Otherwise it picks the unblocked side that has done less work.
  std::optional<Detour> choose_side();

  const Graph& graph_;
  Metrics view_;
  /// A hash table with linear probing.
  std::vector<Visit> visits_;
  /// The part of `visits_` that is in use. Each search starts small, so that it stays in the cache after a large one.
  std::size_t slots_ = kMinSlots;
  std::size_t visited_ = 0;
  std::uint32_t generation_ = 0;
  std::vector<const Arc*> short_arcs_;
  std::array<Frontier, 2> frontiers_;
  std::array<VertexId, 2> ends_{};
  std::uint32_t limit_ = 0;
  std::size_t budget_ = 0;
  std::size_t side_ = 0;
  std::optional<Detour> result_;
};

}  // namespace weir::spf
