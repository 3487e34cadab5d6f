// The graph libraries that weir is timed beside. They compute distances only: no next hops, and no routes.
#pragma once

#include <memory>

#include "spf/graph/describe.hpp"

namespace weir::bench {

struct PeerGraph {
  struct Arc {
    std::uint32_t from = 0;
    std::uint32_t to = 0;
    std::uint32_t cost = 0;
  };
  /// The key of each vertex in weir's graph.
  std::vector<spf::VertexKey> vertices;
  /// The arcs, sorted by `from`.
  std::vector<Arc> arcs;
  std::uint32_t root = 0;
};

/// One library's graph, built before any timing, and its ways to run Dijkstra's algorithm on it.
class Peer {
 public:
  virtual ~Peer() = default;
  virtual void run(std::string_view variant) = 0;
  /// Returns a distance from the last run(), or nothing if the vertex was not reached.
  virtual std::optional<Cost> distance(std::uint32_t vertex) const = 0;
};

/// Boost.Graph has the variants `dijkstra` and `no_color_map`. As the yardstick for many roots, it runs from any
/// vertex.
class BoostPeer : public Peer {
 public:
  virtual void run_from(std::uint32_t root, std::string_view variant) = 0;
};
std::unique_ptr<BoostPeer> make_boost(const PeerGraph& graph);
/// Returns a Boost peer that has already run, so that other results can be checked against its distances.
std::shared_ptr<Peer> solved_by_boost(const PeerGraph& graph);
/// LEMON has the variants `binary_heap`, `quad_heap`, `radix_heap` and `bucket_heap`.
std::unique_ptr<Peer> make_lemon(const PeerGraph& graph);
/// igraph has the one variant `dijkstra`.
std::unique_ptr<Peer> make_igraph(const PeerGraph& graph);

}  // namespace weir::bench
