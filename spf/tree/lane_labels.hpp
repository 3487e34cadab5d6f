// Turns a run of the lanes into the labels of its roots' trees.
#pragma once

#include "spf/tree/lanes.hpp"
#include "spf/tree/tree.hpp"

namespace weir::spf {

/// One lane's labels, as they are being made. A mask becomes a set of next hops when it is first seen, since few of the
/// possible masks occur.
class LaneLabels {
 public:
  /// The run must have had next hops, and `trees` has the tree of each of its lanes.
  template <typename Word>
  static void give_to_trees(const Lanes<Word>& lanes, std::span<const FirstSteps> steps, std::span<Tree* const> trees);

 private:
  /// `sets` is zeroed room for a set for each mask.
  LaneLabels(Tree& tree, const FirstSteps& steps, std::span<HopSet> sets)
      : tree_(tree), steps_(steps), sets_(sets), packed_(tree.graph_.size()) {}

  template <typename Word>
  void add_block(std::span<const LaneRow<Word>> rows, std::size_t lane, std::uint32_t first_vertex);
  HopSet set_of(std::uint32_t mask);
  HopSet hops_to(const FirstSteps::Step& router);
  void finish();

  Tree& tree_;
  const FirstSteps& steps_;
  std::span<HopSet> sets_;
  /// The networks that the root reaches over its own link to them.
  std::vector<FirstSteps::Step> attached_;
  std::vector<PackedLabel> packed_;
  /// The labels that do not fit in `packed_`.
  std::vector<std::pair<VertexId, Label>> too_wide_;
};

}  // namespace weir::spf
