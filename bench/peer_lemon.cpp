#include <lemon/bucket_heap.h>
#include <lemon/dijkstra.h>
#include <lemon/quad_heap.h>
#include <lemon/radix_heap.h>
#include <lemon/static_graph.h>

#include "bench/peer.hpp"

namespace weir::bench {
namespace {

/// LEMON runs on its static graph, and records no predecessors.
class Lemon : public Peer {
 public:
  explicit Lemon(const PeerGraph& graph) : root_(Graph::node(static_cast<int>(graph.root))) {
    std::vector<std::pair<int, int>> ends;
    for (const PeerGraph::Arc& arc : graph.arcs) ends.emplace_back(arc.from, arc.to);
    graph_.build(static_cast<int>(graph.vertices.size()), ends.begin(), ends.end());
    for (std::size_t at = 0; at < ends.size(); ++at) {
      costs_[Graph::arc(static_cast<int>(at))] = static_cast<int>(graph.arcs[at].cost);
    }
  }

  void run(std::string_view variant) override {
    if (variant == "binary_heap") return run_with<lemon::BinHeap<int, NodeMap>>();
    if (variant == "quad_heap") return run_with<lemon::QuadHeap<int, NodeMap>>();
    if (variant == "radix_heap") return run_with<lemon::RadixHeap<NodeMap>>();
    run_with<lemon::BucketHeap<NodeMap>>();
  }

  std::optional<Cost> distance(std::uint32_t vertex) const override {
    const Graph::Node node = Graph::node(static_cast<int>(vertex));
    const bool reached = heap_places_[node] != lemon::BinHeap<int, NodeMap>::PRE_HEAP;
    return reached ? std::optional<Cost>(distances_[node]) : std::nullopt;
  }

 private:
  using Graph = lemon::StaticDigraph;
  using NodeMap = Graph::NodeMap<int>;
  using NoPredecessors = lemon::NullMap<Graph::Node, Graph::Arc>;

  template <typename Heap>
  void run_with() {
    using Plain = lemon::Dijkstra<Graph, Graph::ArcMap<int>>;
    typename Plain::SetPredMap<NoPredecessors>::template SetHeap<Heap, NodeMap>::Create dijkstra(graph_, costs_);
    NoPredecessors none;
    Heap heap(heap_places_);
    dijkstra.predMap(none).distMap(distances_).heap(heap, heap_places_).run(root_);
  }

  Graph graph_;
  Graph::ArcMap<int> costs_{graph_};
  NodeMap distances_{graph_};
  NodeMap heap_places_{graph_};
  Graph::Node root_;
};

}  // namespace

std::unique_ptr<Peer> make_lemon(const PeerGraph& graph) { return std::make_unique<Lemon>(graph); }

}  // namespace weir::bench
