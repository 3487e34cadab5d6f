#include "spf/tree/sweep.hpp"

#include <numeric>

#include "base/stagger.hpp"

namespace weir::spf {

/// Settles a vertex without the queue, if all its neighbours are settled. Such a vertex can get no later candidate and
/// has none to make, and no other thread reads its label. Returns false if a neighbour is unsettled, or if the next
/// hops need a union or a new set, which only one thread may make.
inline bool Sweep::settle_if_enclosed(VertexId vertex) {
  Label best;
  bool one_hop_set = true;
  for (const Arc& arc : graph_.arcs(vertex)) {
    if (!arc.live) continue;
    const Label parent = labels_[arc.to];
    if (!parent.reached()) return false;
    if (!tree_.passes_through(arc.to)) continue;
    const Label candidate(parent.distance() + arc.back[tree_.view_], parent.hops());
    one_hop_set &= candidate.distance() != best.distance() || candidate == best;
    best = candidate.distance() < best.distance() ? candidate : best;
  }
  if (!one_hop_set || tree_.sets_.has_direct(best.hops())) return false;
  labels_[vertex] = best;
  return true;
}

void Sweep::queue_into(VertexId unsettled) {
  for (const Arc& arc : graph_.arcs(unsettled)) {
    if (!arc.live || !tree_.passes_through(arc.to)) continue;
    const Label parent = labels_[arc.to];
    if (!parent.reached()) continue;
    queue_.push(parent.distance() + arc.back[tree_.view_],
                candidate_of(unsettled, hops_passed_on(tree_.sets_, parent)));
  }
}

void Sweep::run(std::size_t share, std::size_t shares) {
  constexpr std::size_t kSlice = 4096;
  const bool prefetch_neighbors = prefetch_neighbors_;
  const auto is_unsettled = [&](std::uint64_t at) { return !settled_.has(VertexId(at)); };
  std::array<std::uint64_t, kSlice> numbers;
  for (std::size_t first = share * kSlice; first < graph_.size(); first += shares * kSlice) {
    const auto slice = std::span(numbers).first(std::min(kSlice, graph_.size() - first));
    std::iota(slice.begin(), slice.end(), first);
    stagger(
        branchless_copy_if(slice, numbers.data(), is_unsettled),
        [&](std::uint64_t at) { prefetch_first_arcs(graph_, VertexId(at)); },
        [&](std::uint64_t at) {
          if (!prefetch_neighbors) return;
          for (const Arc& arc : graph_.arcs(VertexId(at))) prefetch_line(&labels_[arc.to]);
        },
        [&](std::uint64_t at) {
          if (!settle_if_enclosed(VertexId(at))) queue_into(VertexId(at));
        });
  }
}

}  // namespace weir::spf
