#include "analysis/drain/radial_search.hpp"

namespace weir::spf {

void RadialSearch::reach(VertexId vertex, Cost distance) {
  if (const IndexSlot* slot = find(vertex)) {
    Cost& known = visits_[slot->position()].distance;
    if (distance >= known) return;
    known = distance;
  } else {
    index_.insert(IndexSlot::of(hash_word(raw(vertex)), visits_.size()));
    visits_.push_back({vertex, distance});
    graph_.prefetch_extent(vertex);
  }
  queue_.emplace(distance, vertex);
}

}  // namespace weir::spf
