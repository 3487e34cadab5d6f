// The candidates and the settled set of the large full run (tree_large.cpp), which its sweep uses too.
#pragma once

#include "spf/tree/tree.hpp"

namespace weir::spf {

/// A path that waits in the queue, whose bucket gives its distance. The high half is the vertex that it leads to, and
/// the low half is its set of next hops. That set is `empty` if the path comes straight from the root or from a network
/// attached to the root, and Tree::gather_hops() must then make the next hops from the link.
using Candidate = std::uint64_t;
inline Candidate candidate_of(VertexId to, HopSet hops) { return join_words(raw(to), raw(hops)); }
inline VertexId vertex_of(std::uint64_t candidate_or_step) { return VertexId(candidate_or_step >> 32); }
inline HopSet hops_of(Candidate candidate) { return HopSet(candidate & UINT32_MAX); }

/// The next hops that a settled vertex passes on to the candidates that it makes.
inline HopSet hops_passed_on(const HopSets& sets, Label label) {
  return sets.has_direct(label.hops()) ? HopSet::empty : label.hops();
}

/// The settled vertices, at one bit each. The set stays in the cache when the labels, at 64 bits each, do not.
class SettledSet {
 public:
  explicit SettledSet(std::size_t vertices) : words_(vertices / 64 + 1) {}

  void add(VertexId vertex) { words_[raw(vertex) / 64] |= std::uint64_t{1} << raw(vertex) % 64; }
  void add_all() { std::fill(words_.begin(), words_.end(), ~std::uint64_t{0}); }
  void remove(VertexId vertex) { words_[raw(vertex) / 64] &= ~(std::uint64_t{1} << raw(vertex) % 64); }
  bool has(VertexId vertex) const { return (words_[raw(vertex) / 64] >> raw(vertex) % 64 & 1) != 0; }

 private:
  BigVector<std::uint64_t> words_;
};

/// Like std::copy_if, but without a branch, which would be mispredicted. `to` needs room for all the values, and may
/// point to the values themselves.
template <typename Passes>
std::span<std::uint64_t> branchless_copy_if(std::span<const std::uint64_t> values, std::uint64_t* to, Passes passes) {
  std::size_t kept = 0;
  for (const std::uint64_t value : values) {
    to[kept] = value;
    kept += passes(value) ? 1 : 0;
  }
  return {to, kept};
}

/// Starts to fetch up to three cache lines of the vertex's arcs.
inline void prefetch_first_arcs(const Graph& graph, VertexId vertex) {
  const auto arcs = std::as_bytes(graph.arcs(vertex));
  const std::size_t last = std::max<std::size_t>(arcs.size(), 1) - 1;
  for (std::size_t at = 0; at <= 128; at += 64) prefetch_line(arcs.data() + std::min(at, last));
}

}  // namespace weir::spf
