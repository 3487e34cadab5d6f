// The engine's parts without its scheduler, so that a benchmark can start its clock between any two of them.
#pragma once

#include "bench/workload.hpp"
#include "dataplane/ingest/ingest.hpp"
#include "engine/pipeline.hpp"

namespace weir::bench {

struct Rig {
  explicit Rig(unsigned threads = 0, unsigned workers = 1,
               std::size_t queue_frames = dataplane::IngestOptions().queue_frames);

  /// Leaves the frames waiting in the port's queue, with the workers paused.
  void queue(const Frames& frames);
  /// Runs the queued frames through the store and the flow graph.
  void sync();
  /// Feeds the frames, and then calls sync().
  void play(const Frames& frames);

  /// A rig runs a batch only when told to, so its domains may be read without a lock.
  const engine::DomainState& state_of(DomainId id) const;
  const spf::Domain& domain(DomainId id) const { return state_of(id).domain; }
  /// Returns the result of work that may use the rig's threads.
  template <typename Work>
  auto with_threads(Work work) const {
    decltype(work()) result{};
    pipeline.execute([&] { result = work(); });
    return result;
  }
  /// Returns the first area that the root is in.
  const spf::Area& area_of(const Root& root) const;
  /// Returns a watched root's tree in that area.
  const spf::Tree& tree_of(const Root& root) const;

  lsdb::Store store;
  engine::Pipeline pipeline;
  dataplane::Ingest ingest;
};

/// Returns a size of queue in which all the frames can wait at once.
std::size_t queue_size_for(const Frames& frames);

/// Copies an area's graph for the peer libraries, with enforced metrics.
PeerGraph peer_graph_of(const spf::Area& area, RouterId root);
/// Returns the tree's distances, in the order of the peer graph's vertices.
std::vector<Cost> distances_of(const spf::Graph& graph, const spf::Tree& tree, const PeerGraph& peer_graph);
/// These throw std::runtime_error unless weir has the peer's distance to every vertex.
void check_distances(std::span<const Cost> distances, const PeerGraph& peer_graph, const Peer& peer);
void check_against_boost(const spf::Graph& graph, const spf::Tree& tree, const PeerGraph& peer_graph);

}  // namespace weir::bench
