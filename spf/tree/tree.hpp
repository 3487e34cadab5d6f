// spf/tree keeps one root's shortest paths in one area, with every equal-cost next hop (RFC 2328 §16.1). Tree::update()
// chooses among four algorithms, which give the same labels:
//
// - tree_repair.cpp recomputes only the few vertices that a batch of changes has affected.
// - region.hpp finds a larger part of the tree, which tree_large.cpp then recomputes.
// - tree_small.cpp is the full run for a graph that fits in the cache.
// - tree_large.cpp is the full run for a larger graph.
//
// When many roots need a full run, many_roots.hpp does them together, ahead of their updates.
//
// A tree only reads its area, so different roots' trees can be updated in parallel. One thread at a time updates the
// trees that share a HopSets, and the large run spreads its widest steps over TBB's threads.
#pragma once

#include "spf/tree/first_hops.hpp"
#include "spf/tree/labels.hpp"

namespace weir::spf {

/// The tree stores only a label for each vertex. A parent of a vertex is a neighbour over a live arc that is the root
/// or carries transit, and whose distance, plus the cost of its link to the vertex, equals the vertex's distance. The
/// labels and Arc::back are enough to find the parents, so they are not stored. A vertex's next hops are the union of
/// those that its parents pass on.
class Tree {
 public:
  /// `shared` is a full run that ManyRoots has done. It lists no moves.
  enum class Run : std::uint8_t { none, repair, full, shared };

  Tree(const Area& area, VertexId root, Metrics view, HopSets& sets)
      : graph_(area.graph()),
        thresholds_(area.context().thresholds),
        root_(root),
        view_(view),
        sets_(sets),
        first_hops_(area, root, view) {}

  /// Brings the tree up to date with the graph's current batch, or computes it for the first time. A repair always
  /// lists in moved() the vertices whose labels changed, and a full run does so if `list_moves` is set. Throws
  /// std::overflow_error if a path's cost does not fit in a label.
  Run update(bool list_moves);
  std::span<const VertexId> moved() const { return moved_; }
  void forget_moves() { clear_and_trim(moved_); }
  /// True if the next update() is the first, or has so many changes to follow that it will recompute most of the tree.
  bool is_due_a_full_run() const;
  /// Packs the labels now and after each full run, whenever they fit.
  void keep_packed();

  VertexId root() const { return root_; }
  Label label(VertexId vertex) const { return labels_[vertex]; }
  void prefetch_label(VertexId vertex) const { labels_.prefetch(vertex); }
  const Labels& labels() const { return labels_; }
  /// For a caller that has the labels from elsewhere, and never calls update().
  Labels& borrow_labels() { return labels_; }

 private:
  friend class LargeRun;
  friend class Sweep;
  friend class SmallRun;
  friend class Repair;
  friend class LaneLabels;

  /// True if paths may continue from the vertex. A root that carries no transit still sends its own traffic.
  bool passes_through(VertexId vertex) const { return graph_.transits(vertex) || vertex == root_; }
  /// Returns the union of `start` and the next hops that the vertex's parents pass on, given the vertex's distance.
  HopSet gather_hops(VertexId vertex, Cost distance, HopSet start);
  HopSet hops_from_attached(VertexId parent, VertexId vertex, Cost distance);
  /// Throws unless a path of this cost can take one more link and still fit in a label.
  static void check_overflow(Cost distance) {
    if (distance + raw(Metric::max_link) >= Label::kUnreached) throw_overflow();
  }
  [[noreturn]] static void throw_overflow();

  /// Takes the labels that the next update() would have computed.
  void adopt(Labels labels);
  void run_in_full();
  void run_large();
  void run_small();
  /// These two return false, with the labels as they were, if they give up.
  bool repair();
  bool repair_region();
  /// Recomputes the vertices of old_labels_, whose labels are unreached, from the labels of all the others.
  void run_large_in_region();

  const Graph& graph_;
  const Thresholds& thresholds_;
  VertexId root_;
  Metrics view_;
  HopSets& sets_;
  FirstHops first_hops_;
  Labels labels_;
  bool keeps_packed_ = false;
  bool has_adopted_ = false;
  std::vector<VertexId> moved_;

  struct OldLabel {
    VertexId vertex;
    Label label;
  };
  /// The earlier label of each vertex that the last repair wrote.
  std::vector<OldLabel> old_labels_;
  /// These three are scratch for gather_hops().
  std::vector<HopSet> parent_sets_;
  std::vector<VertexId> attached_parents_;
  std::vector<NextHop> hops_;
};

}  // namespace weir::spf
