// At a full run's horizon, makes anew every offer from a settled vertex to one that is not.
#pragma once

#include "spf/tree/bucket_queue.hpp"
#include "spf/tree/offers.hpp"

namespace weir::spf {

/// One task's part of it.
class Sweep {
 public:
  /// Whose arcs it reads. Spokes are unsettled too, and their neighbours' labels are in the cache.
  enum class From : std::uint8_t { settled, unsettled, spokes };

  Sweep(Tree& tree, const Closed& closed, From from, BucketQueue<Offer>& queue)
      : tree_(tree), graph_(tree.graph_), closed_(closed), from_(from), queue_(queue) {}

  /// Goes through its share of the vertices, in their order.
  void run(std::size_t share, std::size_t shares);

 private:
  void offer_from(VertexId settled);
  bool settle_if_enclosed(VertexId vertex);
  void offer_to(VertexId unsettled);

  Tree& tree_;
  const Graph& graph_;
  const Closed& closed_;
  From from_;
  BucketQueue<Offer>& queue_;
};

}  // namespace weir::spf
