// One root's shortest paths in one area, with every equal-cost next hop (RFC 2328 §16.1).
#pragma once

#include "spf/tree/first_hops.hpp"

namespace weir::spf {

/// A vertex's distance and next hops in one word, so that settling it touches one cache line.
class Label {
 public:
  static constexpr unsigned kDistanceShift = HopSets::kBits + 1;
  /// Room for a path of sixteen million links at MaxLinkMetric.
  static constexpr Cost kUnreached = ~Cost{0} >> kDistanceShift;

  Label() = default;
  Label(Cost distance, HopSet hops, bool marked = false)
      : bits_(distance << kDistanceShift | (marked ? kMark : 0) | raw(hops)) {}

  Cost distance() const { return bits_ >> kDistanceShift; }
  bool reached() const { return distance() != kUnreached; }
  HopSet hops() const { return HopSet(bits_ & (kMark - 1)); }
  /// Scratch for the run that is in progress.
  bool marked() const { return (bits_ & kMark) != 0; }
  Label with_mark(bool mark) const { return {distance(), hops(), mark}; }
  bool operator==(const Label&) const = default;

 private:
  static constexpr std::uint64_t kMark = std::uint64_t{1} << HopSets::kBits;
  std::uint64_t bits_ = kUnreached << kDistanceShift;
};

/// A vertex's next hops are those of all its parents on shortest paths, so the tree keeps no parents: labels and the
/// arcs' two costs give them. Updated by one thread at a time; it only reads the area.
class Tree {
 public:
  enum class Run : std::uint8_t { none, repair, full };

  Tree(const Area& area, VertexId root, Metrics view, HopSets& sets)
      : graph_(area.graph()),
        thresholds_(area.context().thresholds),
        root_(root),
        view_(view),
        sets_(sets),
        first_hops_(area, root, view) {}

  /// Follows the graph's current batch, or computes the tree for the first time. A repair always lists the vertices
  /// that moved, and a full run does if `list_moves` is set. Throws std::overflow_error if a path's cost has no room.
  Run update(bool list_moves);
  std::span<const VertexId> moved() const { return moved_; }

  VertexId root() const { return root_; }
  Label label(VertexId vertex) const { return labels_[vertex]; }
  void prefetch_label(VertexId vertex) const { labels_.prefetch(vertex); }
  std::span<const Label> labels() const { return {labels_.data(), labels_.size()}; }

 private:
  friend class LargeRun;
  friend class Sweep;
  friend class SmallRun;
  friend class Repair;

  bool passes_through(VertexId vertex) const { return graph_.transits(vertex) || vertex == root_; }
  /// The union of `start` and what the vertex's parents give it.
  HopSet inherit(VertexId vertex, Cost distance, HopSet start);
  HopSet hops_from_attached(VertexId parent, VertexId vertex, Cost distance);
  static void check_room(Cost distance) {
    if (distance + raw(Metric::max_link) >= Label::kUnreached) throw_overflow();
  }
  [[noreturn]] static void throw_overflow();

  void run_in_full();
  void run_large();
  void run_small();
  /// Returns false, with the labels half done, if a full run would be cheaper.
  bool repair();
  void undo_repair();

  const Graph& graph_;
  const Thresholds& thresholds_;
  VertexId root_;
  Metrics view_;
  HopSets& sets_;
  FirstHops first_hops_;
  BigVector<Label, VertexId> labels_;
  std::vector<VertexId> moved_;

  struct OldLabel {
    VertexId vertex;
    Label label;
  };
  std::vector<OldLabel> old_labels_;
  std::vector<HopSet> parent_sets_;
  std::vector<VertexId> attached_parents_;
  std::vector<NextHop> hops_;
};

}  // namespace weir::spf
