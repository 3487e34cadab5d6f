// What the full run on a large graph shares with its sweep.
#pragma once

#include "spf/tree/tree.hpp"

namespace weir::spf {

/// A path that waits in the queue: the vertex that it leads to, then its next hops. Those are `empty` past the root,
/// or past a network that it is on, where they differ for each neighbour.
using Offer = std::uint64_t;
inline Offer offer_of(VertexId to, HopSet hops) { return join_words(raw(to), raw(hops)); }
inline VertexId vertex_of(std::uint64_t offer_or_step) { return VertexId(offer_or_step >> 32); }
inline HopSet hops_of(Offer offer) { return HopSet(offer & UINT32_MAX); }

/// The next hops that a vertex's offers carry.
inline HopSet hops_past(const HopSets& sets, Label label) {
  return sets.has_direct(label.hops()) ? HopSet::empty : label.hops();
}

/// The settled vertices, at a bit each, which stays in the cache where the labels do not.
class Closed {
 public:
  explicit Closed(std::size_t vertices) : words_(vertices / 64 + 1) {}

  void add(VertexId vertex) { words_[raw(vertex) / 64] |= std::uint64_t{1} << raw(vertex) % 64; }
  bool has(VertexId vertex) const { return (words_[raw(vertex) / 64] >> raw(vertex) % 64 & 1) != 0; }

 private:
  BigVector<std::uint64_t> words_;
};

/// Copies the values that pass to `to`, which may be where they are. Which do cannot be predicted, so it has no branch.
template <typename Passes>
std::span<std::uint64_t> sift(std::span<const std::uint64_t> values, std::uint64_t* to, Passes passes) {
  std::size_t kept = 0;
  for (const std::uint64_t value : values) {
    to[kept] = value;
    kept += passes(value) ? 1 : 0;
  }
  return {to, kept};
}

inline void fetch_arcs(const Graph& graph, VertexId vertex) {
  const auto arcs = std::as_bytes(graph.arcs(vertex));
  const std::size_t last = std::max<std::size_t>(arcs.size(), 1) - 1;
  for (std::size_t at = 0; at <= 128; at += 64) prefetch_line(arcs.data() + std::min(at, last));
}

}  // namespace weir::spf
