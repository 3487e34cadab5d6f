#include "spf/tree/sweep.hpp"

#include <numeric>

#include "base/stagger.hpp"

namespace weir::spf {

/// A vertex whose neighbours are all settled has its last offer, and has none to make. No other task reads its label.
inline bool Sweep::settle_if_enclosed(VertexId vertex) {
  Label best;
  bool simple = true;
  for (const Arc& arc : graph_.arcs(vertex)) {
    if (!arc.live) continue;
    const Label parent = tree_.labels_[arc.to];
    if (!parent.reached()) return false;
    if (!tree_.passes_through(arc.to)) continue;
    const Label offer(parent.distance() + arc.back[tree_.view_], parent.hops());
    simple &= offer.distance() != best.distance() || offer == best;
    best = offer.distance() < best.distance() ? offer : best;
  }
  if (!simple || tree_.sets_.has_direct(best.hops())) return false;
  tree_.labels_[vertex] = best;
  return true;
}

void Sweep::offer_to(VertexId unsettled) {
  for (const Arc& arc : graph_.arcs(unsettled)) {
    if (!arc.live || !tree_.passes_through(arc.to)) continue;
    const Label parent = tree_.labels_[arc.to];
    if (!parent.reached()) continue;
    queue_.push(parent.distance() + arc.back[tree_.view_], offer_of(unsettled, hops_past(tree_.sets_, parent)));
  }
}

void Sweep::offer_from(VertexId settled) {
  if (!tree_.passes_through(settled)) return;
  const Label label = tree_.labels_[settled];
  for (const Arc& arc : graph_.arcs(settled)) {
    if (!arc.live || closed_.has(arc.to)) continue;
    queue_.push(label.distance() + arc.cost[tree_.view_], offer_of(arc.to, hops_past(tree_.sets_, label)));
  }
}

void Sweep::run(std::size_t share, std::size_t shares) {
  constexpr std::size_t kSlice = 4096;
  const From from = from_;
  const auto wanted = [&](std::uint64_t at) { return closed_.has(VertexId(at)) == (from == From::settled); };
  std::array<std::uint64_t, kSlice> numbers;
  for (std::size_t first = share * kSlice; first < graph_.size(); first += shares * kSlice) {
    const auto slice = std::span(numbers).first(std::min(kSlice, graph_.size() - first));
    std::iota(slice.begin(), slice.end(), first);
    stagger(
        sift(slice, numbers.data(), wanted), [&](std::uint64_t at) { fetch_arcs(graph_, VertexId(at)); },
        [&](std::uint64_t at) {
          if (from != From::unsettled) return;
          for (const Arc& arc : graph_.arcs(VertexId(at))) prefetch_line(&tree_.labels_[arc.to]);
        },
        [&](std::uint64_t at) {
          if (from == From::settled) return offer_from(VertexId(at));
          if (!settle_if_enclosed(VertexId(at))) offer_to(VertexId(at));
        });
  }
}

}  // namespace weir::spf
