// Decides detour queries with low limits by meeting in the middle. It lists every walk from the start and every walk to
// the end that costs up to about half the limit, and looks for two that join at a total below the limit.
//
// Around one link of a sparse network, hardly any two short walks lead to the same vertex. Dijkstra's heap and its
// record of visited vertices then save almost nothing, and they cost unpredictable branches and cache misses. Without
// them, the walks of hundreds of queries pass through the same few loops, which prefetch well.
//
// If all of a query's walks were listed and no two join, there is no detour (see forward_radius() for the proof). A
// query that meets a hub or has too many walks is left undecided, unless a detour has been found for it.
#pragma once

#include "analysis/drain/cheapest_arcs.hpp"
#include "analysis/drain/detours.hpp"

namespace weir::spf {

/// Used by one thread at a time.
class ShortWalks {
 public:
  static constexpr std::size_t kMaxQueries = 256;

  /// The graph's cheapest arcs in the same view. Any number of threads may share them.
  struct Rows {
    Rows(const Graph& graph, Metrics view) : forward(graph, view, &Arc::cost), backward(graph, view, &Arc::back) {}
    CheapestArcs forward;
    CheapestArcs backward;
  };

  ShortWalks(const Graph& graph, Metrics view, bool takes_high_limits = false, const Rows* rows = nullptr)
      : graph_(graph), view_(view), takes_high_limits_(takes_high_limits), rows_(rows) {}

  /// Tries each undecided query, but a high one only if it has been told to. It takes at most kMaxQueries in a call.
  /// Returns false if it gave up on most of those that it tried.
  bool decide(std::span<const DetourQuery> queries, std::span<Detour> results);

 private:
  /// A walk is known by its last step alone. Unlike a path, it may visit a vertex twice.
  struct Walk {
    VertexId vertex;
    /// The vertex before, to which the walk may not turn straight back. It equals `vertex` in a walk of no arcs.
    VertexId previous;
    std::uint32_t cost;
    std::uint32_t query;
  };
  struct Progress {
    std::uint32_t limit = 0;
    /// How many more walks the query may list. Below zero, the query is given up.
    int budget = 0;
    bool found = false;
  };

  std::uint32_t hash_of(const Walk& walk) const;
  void list_backward_walks();
  void index_backward_walks();
  void run_forward_walks();
  /// Fills `extended_` with each walk's continuations by one arc that cost less than bound_for(its query's limit).
  template <typename Bound>
  void extend(std::span<const Walk> walks, Costs Arc::*direction, Bound bound_for);
  /// Does that for the walks whose rows are enough, and leaves the others in `without_row_`. Returns how much of
  /// `extended_` it has filled.
  template <typename Bound>
  std::size_t extend_by_rows(std::span<const Walk> walks, const CheapestArcs& rows, Bound bound_for);
  /// Marks the query as found if a backward walk joins this one at a total below the limit.
  void meet(const Walk& forward);

  const Graph& graph_;
  Metrics view_;
  bool takes_high_limits_;
  const Rows* rows_;
  std::array<Progress, kMaxQueries> progress_;
  /// All the walks to the queries' ends.
  BigVector<Walk> backward_walks_;
  /// The walks from the queries' starts that are still to be extended.
  BigVector<Walk> forward_walks_;
  BigVector<Walk> extended_;
  std::vector<Walk> without_row_;

  // A chained hash table of the backward walks, by query and vertex. Links hold a position plus one, and zero ends a
  // chain. `filter_` has a bit for each hash, which spares most forward walks the look-up.
  std::size_t hash_bits_ = 0;
  std::vector<std::uint64_t> filter_;
  std::vector<std::uint32_t> chain_starts_;
  std::vector<std::uint32_t> chain_next_;
};

}  // namespace weir::spf
