// The step that the large full run takes at its horizon. Up to there the run has left out the candidates that reach the
// horizon or beyond. The sweep restores the run's invariant: it queues a candidate for every arc from a settled vertex
// to an unsettled one. By then most vertices are settled, so these are far fewer than the candidates left out.
#pragma once

#include "spf/tree/bucket_queue.hpp"
#include "spf/tree/candidates.hpp"

namespace weir::spf {

/// One thread's part of the sweep.
class Sweep {
 public:
  /// The vertices whose arcs the sweep reads. `spokes` is like `unsettled`, but does not prefetch the neighbours'
  /// labels, since those are hubs' and are in the cache already.
  enum class From : std::uint8_t { settled, unsettled, spokes };

  Sweep(Tree& tree, const SettledSet& settled_set, From from, BucketQueue<Candidate>& queue)
      : tree_(tree), graph_(tree.graph_), settled_(settled_set), from_(from), queue_(queue) {}

  /// Goes through one of `shares` shares of the vertices, in order of their numbers.
  void run(std::size_t share, std::size_t shares);

 private:
  void queue_from(VertexId settled);
  bool settle_if_enclosed(VertexId vertex);
  void queue_into(VertexId unsettled);

  Tree& tree_;
  const Graph& graph_;
  const SettledSet& settled_;
  From from_;
  BucketQueue<Candidate>& queue_;
};

}  // namespace weir::spf
