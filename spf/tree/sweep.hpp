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
  /// `prefetch_neighbors` is worth its cost unless the unsettled vertices are spokes, whose hubs' labels are in the
  /// cache.
  Sweep(Tree& tree, const SettledSet& settled_set, bool prefetch_neighbors, BucketQueue<Candidate>& queue)
      : tree_(tree),
        graph_(tree.graph_),
        labels_(tree.labels_.wide()),
        settled_(settled_set),
        prefetch_neighbors_(prefetch_neighbors),
        queue_(queue) {}

  /// Goes through one of `shares` shares of the unsettled vertices, in order of their numbers.
  void run(std::size_t share, std::size_t shares);

 private:
  bool settle_if_enclosed(VertexId vertex);
  void queue_into(VertexId unsettled);

  Tree& tree_;
  const Graph& graph_;
  BigVector<Label, VertexId>& labels_;
  const SettledSet& settled_;
  bool prefetch_neighbors_;
  BucketQueue<Candidate>& queue_;
};

}  // namespace weir::spf
