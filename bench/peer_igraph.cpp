#include <igraph.h>

#include <cmath>

#include "bench/peer.hpp"

namespace weir::bench {
namespace {

/// igraph's default error handler ends the process, so no call here can return a failure.
class Igraph : public Peer {
 public:
  explicit Igraph(const PeerGraph& graph) : root_(graph.root) {
    std::vector<igraph_integer_t> ends;
    for (const PeerGraph::Arc& arc : graph.arcs) {
      ends.insert(ends.end(), {arc.from, arc.to});
      costs_.push_back(arc.cost);
    }
    igraph_vector_int_t view{};
    igraph_vector_int_view(&view, ends.data(), static_cast<igraph_integer_t>(ends.size()));
    igraph_create(&graph_, &view, static_cast<igraph_integer_t>(graph.vertices.size()), IGRAPH_DIRECTED);
    igraph_matrix_init(&distances_, 0, 0);
  }
  Igraph(const Igraph&) = delete;
  Igraph& operator=(const Igraph&) = delete;
  ~Igraph() override {
    igraph_matrix_destroy(&distances_);
    igraph_destroy(&graph_);
  }

  void run(std::string_view /*variant*/) override {
    igraph_vector_t costs{};
    igraph_vector_view(&costs, costs_.data(), static_cast<igraph_integer_t>(costs_.size()));
    igraph_distances_dijkstra(&graph_, &distances_, igraph_vss_1(root_), igraph_vss_all(), &costs, IGRAPH_OUT);
  }

  std::optional<Cost> distance(std::uint32_t vertex) const override {
    const double value = igraph_matrix_get(&distances_, 0, vertex);
    return std::isfinite(value) ? std::optional(static_cast<Cost>(value)) : std::nullopt;
  }

 private:
  igraph_t graph_{};
  igraph_matrix_t distances_{};
  std::vector<igraph_real_t> costs_;
  igraph_integer_t root_;
};

}  // namespace

std::unique_ptr<Peer> make_igraph(const PeerGraph& graph) { return std::make_unique<Igraph>(graph); }

}  // namespace weir::bench
