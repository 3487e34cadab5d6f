// A Dijkstra search from both ends that looks no further than a query's limit, and touches no array the size of the
// graph.
#pragma once

#include "analysis/drain/detours.hpp"

namespace weir::spf {

/// It goes one vertex at a time, so that a caller can prefetch for many searches at once.
class DetourSearch {
 public:
  DetourSearch(const Graph& graph, Metrics view) : graph_(graph), view_(view), visits_(kMinSlots) {}

  /// It ends undecided rather than scan more than `budget` arcs.
  void start(const DetourQuery& query, std::size_t budget);
  /// The vertex that the next step scans, until there is a result.
  VertexId next() const { return frontiers_[side_].next(); }
  void step();
  const std::optional<Detour>& result() const { return result_; }
  Detour run(const DetourQuery& query);

  /// Finds every distance below `limit` from one vertex or, backwards, to it.
  void explore(VertexId source, bool backwards, std::uint32_t limit);
  /// After explore(). At least the limit if the vertex is not that near.
  std::uint32_t distance(VertexId vertex, bool backwards) const;

 private:
  static constexpr std::size_t kMinSlots = 256;
  static constexpr std::uint32_t kUnreached = 1U << 30;

  struct Visit {
    VertexId vertex{};
    /// The slot is free unless this is the current search's.
    std::uint32_t generation = 0;
    /// From the start, and to the end.
    std::array<std::uint32_t, 2> distance{};
  };
  struct Frontier {
    /// The distance, then the vertex.
    std::vector<std::uint64_t> heap;
    std::size_t scanned = 0;
    /// Its next vertex is past the budget.
    bool blocked = false;
    std::uint32_t radius() const { return static_cast<std::uint32_t>(heap.front() >> 32); }
    VertexId next() const { return VertexId(heap.front()); }
  };

  void reset(std::uint32_t limit);
  std::size_t slot_of(VertexId vertex) const;
  void relax(std::size_t side, VertexId vertex, std::uint32_t distance, std::size_t slot);
  void grow_table();
  /// Returns whether the two sides met below the limit.
  bool scan(std::size_t side, std::uint32_t other_radius);
  std::optional<Detour> choose_side();

  const Graph& graph_;
  Metrics view_;
  std::vector<Visit> visits_;
  /// Only so many slots are in use, so that a small search after a large one stays in the cache.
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
