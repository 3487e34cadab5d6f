// Answers many queries of the form "does some path from u to v cost less than this limit?". Such a path is a detour.
//
// With a link's two ends and its cost as the query, a detour exists exactly when no shortest path uses the link. The
// link need not be masked out, since a path over it costs at least the limit.
//
// A Dijkstra search for each query would be correct, but a search for a drained link, whose limit is 65535, may cover
// much of the area, and there may be millions of queries. So cheaper methods go first. Each either decides a query
// correctly or leaves it undecided, so their order affects only the speed:
//
// - Landmarks (landmarks.hpp) bound every distance after a few SPF runs. They suit high limits.
// - Short walks (short_walks.hpp) suit low limits in a sparse graph. Where the costs use their whole range, every
//   limit is low.
// - A bidirectional search (detour_search.hpp) with a small budget takes most of the other low limits.
// - The queries that are left are grouped by a shared end, usually a hub. A large group gets one search from that end,
//   and the rest get a bidirectional search each, with no budget.
#pragma once

#include <memory>

#include "analysis/drain/max_link_metric.hpp"
#include "spf/graph/graph.hpp"

namespace weir::spf {

struct DetourQuery {
  VertexId from{};
  VertexId to{};
  /// A detour must cost strictly less. This is usually one link's cost, or two links' across a LAN.
  std::uint32_t limit = 0;

  /// True if the limit is so high that, with the usual costs, a search would not stay near the two ends.
  bool is_high() const { return limit >= kMaxLinkMetric / 2; }
};

enum class Detour : std::uint8_t { undecided, exists, none };

class Landmarks;

/// The graph must not change during the finder's lifetime.
class DetourFinder {
 public:
  explicit DetourFinder(const Graph& graph);
  ~DetourFinder();

  /// Decides every query, in parallel, and returns the results in the order of the queries. A caller that needs both
  /// views should ask about the enforced one first, because its landmarks also serve the advertised view.
  std::vector<Detour> find(Metrics view, std::span<const DetourQuery> queries);
  /// True if there are many high queries, and a sample shows that short walks can decide them.
  bool prefers_walks(Metrics view, std::size_t high_queries) const;

 private:
  const Graph& graph_;
  std::unique_ptr<Landmarks> landmarks_;
};

}  // namespace weir::spf
