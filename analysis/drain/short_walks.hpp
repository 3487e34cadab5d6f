// Decides detour queries by listing every walk from either end that costs up to half the limit.
#pragma once

#include "analysis/drain/detours.hpp"

namespace weir::spf {

/// Near a link of a sparse network hardly any two walks lead to one vertex. So this does without Dijkstra's heap and
/// its record of visits, and takes many queries through the same few loops. It gives up on a query that meets a hub, or
/// that has too many walks.
class ShortWalks {
 public:
  static constexpr std::size_t kMaxQueries = 256;

  ShortWalks(const Graph& graph, Metrics view) : graph_(graph), view_(view) {}

  /// Tries those that are undecided and below MaxLinkMetric. Returns false if it gave up on most of them.
  bool decide(std::span<const DetourQuery> queries, std::span<Detour> results);

 private:
  struct Walk {
    VertexId vertex;
    /// It never turns straight back. A walk of no arcs has its own vertex here.
    VertexId previous;
    std::uint32_t cost;
    std::uint32_t query;
  };
  struct Progress {
    std::uint32_t limit = 0;
    /// The walks that it may still list. Below zero, it is given up.
    int budget = 0;
    bool found = false;
  };

  std::uint32_t hash_of(const Walk& walk) const;
  void list_backward_walks();
  void index_backward_walks();
  void run_forward_walks();
  /// Fills `longer_` with each walk's continuations that cost less than below(its query's limit).
  template <typename Bound>
  void extend(std::span<const Walk> walks, Costs Arc::*direction, Bound bound_for);
  void meet(const Walk& forward);

  const Graph& graph_;
  Metrics view_;
  std::array<Progress, kMaxQueries> progress_;
  /// Walks to the queries' ends, and the latest from their starts.
  BigVector<Walk> backward_walks_;
  BigVector<Walk> forward_walks_;
  BigVector<Walk> extended_;

  // The arrivals by query and vertex. The chains hold a position plus one.
  std::size_t hash_bits_ = 0;
  std::vector<std::uint64_t> filter_;
  std::vector<std::uint32_t> chain_starts_;
  std::vector<std::uint32_t> chain_next_;
};

}  // namespace weir::spf
