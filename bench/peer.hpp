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
  /// What weir calls each.
  std::vector<spf::VertexKey> vertices;
  /// In order of `from`.
  std::vector<Arc> arcs;
  std::uint32_t root = 0;
};

/// One library's graph, built before any timing, and its ways to run Dijkstra's algorithm on it.
class Peer {
 public:
  virtual ~Peer() = default;
  virtual void run(std::string_view variant) = 0;
  /// After run(). Nothing if the vertex was not reached.
  virtual std::optional<Cost> distance(std::uint32_t vertex) const = 0;
};

/// Variants `dijkstra` and `no_color_map`.
std::unique_ptr<Peer> make_boost(const PeerGraph& graph);
/// With its distances, to check others by.
std::shared_ptr<Peer> solved_by_boost(const PeerGraph& graph);
/// Variants `binary_heap`, `quad_heap`, `radix_heap` and `bucket_heap`.
std::unique_ptr<Peer> make_lemon(const PeerGraph& graph);
/// Variant `dijkstra`.
std::unique_ptr<Peer> make_igraph(const PeerGraph& graph);

}  // namespace weir::bench
