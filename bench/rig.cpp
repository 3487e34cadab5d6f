#include "bench/rig.hpp"

namespace weir::bench {

Rig::Rig(unsigned threads, unsigned workers, std::size_t queue_frames)
    : pipeline(store, {}, threads), ingest(store, {.workers = workers, .queue_frames = queue_frames}) {}

void Rig::queue(const Frames& frames) {
  ingest.pause();
  frames.feed_to(ingest);
  ingest.flush();
}

void Rig::sync() {
  ingest.flush();
  ingest.resume();
  pipeline.follow(ingest);
  // The workers are idle by now. This call only rethrows a worker's failure.
  ingest.wait_idle();
}

void Rig::play(const Frames& frames) {
  frames.feed_to(ingest);
  sync();
}

const engine::DomainState& Rig::state_of(DomainId id) const {
  const engine::DomainState* state = pipeline.version()->domains->find(id);
  if (state == nullptr) throw std::out_of_range("the rig has no such domain");
  return *state;
}

const spf::Area& Rig::area_of(const Root& root) const {
  const auto& areas = domain(root.domain).areas();
  return **std::ranges::find_if(areas, [&](const auto& area) { return area->find_router(root.router).has_value(); });
}

const spf::Tree& Rig::tree_of(const Root& root) const {
  return *state_of(root.domain).tables.at(root).table.tree(area_of(root).index());
}

std::size_t queue_size_for(const Frames& frames) {
  constexpr std::size_t kBytesInASlot = 1600;
  std::size_t slots = dataplane::IngestOptions().queue_frames;
  for (std::size_t at = 0; at < frames.size(); ++at) slots += frames[at].bytes.size() / kBytesInASlot + 1;
  return slots;
}

PeerGraph peer_graph_of(const spf::Area& area, RouterId root) {
  const spf::Graph& graph = area.graph();
  PeerGraph copy{.root = raw(area.find_router(root).value())};
  for (std::uint32_t number = 0; number < graph.size(); ++number) {
    const spf::VertexId vertex{number};
    copy.vertices.push_back(graph.key(vertex));
    if (number != copy.root && !graph.transits(vertex)) continue;
    for (const spf::Arc& arc : graph.arcs(vertex)) {
      if (arc.live) copy.arcs.push_back({number, raw(arc.to), arc.cost[Metrics::enforced]});
    }
  }
  return copy;
}

std::vector<Cost> distances_of(const spf::Graph& graph, const spf::Tree& tree, const PeerGraph& peer_graph) {
  std::vector<Cost> distances;
  distances.reserve(peer_graph.vertices.size());
  for (const spf::VertexKey& key : peer_graph.vertices)
    distances.push_back(tree.label(graph.find(key).value()).distance());
  return distances;
}

void check_distances(std::span<const Cost> distances, const PeerGraph& peer_graph, const Peer& peer) {
  for (std::uint32_t vertex = 0; vertex < peer_graph.vertices.size(); ++vertex) {
    if (distances[vertex] == peer.distance(vertex).value_or(spf::Label::kUnreached)) continue;
    throw std::runtime_error("weir and a peer disagree on the distance to " +
                             dotted_quad(peer_graph.vertices[vertex].id));
  }
}

void check_against_boost(const spf::Graph& graph, const spf::Tree& tree, const PeerGraph& peer_graph) {
  const auto boost = solved_by_boost(peer_graph);
  check_distances(distances_of(graph, tree, peer_graph), peer_graph, *boost);
}

}  // namespace weir::bench
