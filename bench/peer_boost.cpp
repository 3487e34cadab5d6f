#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/dijkstra_shortest_paths.hpp>
#include <boost/graph/dijkstra_shortest_paths_no_color_map.hpp>

#include "bench/peer.hpp"

namespace weir::bench {
namespace {

/// Boost is given its fastest setting: 32-bit vertices, edges and distances, and no predecessors.
class Boost : public BoostPeer {
 public:
  explicit Boost(const PeerGraph& graph) : root_(graph.root), distances_(graph.vertices.size()) {
    std::vector<std::pair<std::uint32_t, std::uint32_t>> ends;
    std::vector<Weight> weights;
    for (const PeerGraph::Arc& arc : graph.arcs) {
      ends.emplace_back(arc.from, arc.to);
      weights.push_back({arc.cost});
    }
    graph_ = Graph(boost::edges_are_sorted, ends.begin(), ends.end(), weights.begin(), distances_.size());
  }

  void run(std::string_view variant) override { run_from(root_, variant); }
  void run_from(std::uint32_t root, std::string_view variant) override {
    const auto weights = boost::get(&Weight::cost, graph_);
    const auto distances =
        boost::make_iterator_property_map(distances_.data(), boost::get(boost::vertex_index, graph_));
    if (variant == "dijkstra") {
      boost::dijkstra_shortest_paths(graph_, root, boost::weight_map(weights).distance_map(distances));
    } else {
      boost::dijkstra_shortest_paths_no_color_map(graph_, root, boost::weight_map(weights).distance_map(distances));
    }
  }

  std::optional<Cost> distance(std::uint32_t vertex) const override {
    return distances_[vertex] != UINT32_MAX ? std::optional<Cost>(distances_[vertex]) : std::nullopt;
  }

 private:
  struct Weight {
    std::uint32_t cost;
  };
  using Graph = boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, Weight, boost::no_property,
                                                   std::uint32_t, std::uint32_t>;
  Graph graph_;
  std::uint32_t root_;
  std::vector<std::uint32_t> distances_;
};

}  // namespace

std::unique_ptr<BoostPeer> make_boost(const PeerGraph& graph) { return std::make_unique<Boost>(graph); }

std::shared_ptr<Peer> solved_by_boost(const PeerGraph& graph) {
  std::shared_ptr<Peer> boost = make_boost(graph);
  boost->run("dijkstra");
  return boost;
}

}  // namespace weir::bench
