// Shortest paths from many roots of one area, as a route reflector needs them.
//
// The roots go through the lanes (lanes.hpp) in groups, and TBB's threads share the groups. A group whose distances
// overflow 16 bits is repeated in 32. A root that the lanes cannot take gets a run of its own, as do all the roots if
// they are too few to pay for the contraction. The results are the same on every path.
#pragma once

#include <functional>

#include "spf/tree/contraction.hpp"
#include "spf/tree/tree.hpp"

namespace weir::spf {

/// It is valid while the area stays the same. One thread at a time may call it.
class ManyRoots {
 public:
  ManyRoots(const Area& area, Metrics view) : area_(area), view_(view) {}

  /// Gets a root's place in the list, and its distance to each target, or Label::kUnreached. Several threads call it at
  /// once, in no set order.
  using DistanceVisitor = std::function<void(std::size_t root, std::span<const Cost> distances)>;
  void find_distances(std::span<const VertexId> roots, std::span<const VertexId> targets, const DistanceVisitor& visit);

  /// Does the full runs of trees of this area and view, ahead of their next update(). It leaves out the trees that
  /// would be no faster here, and update() then runs those as usual. No two of the trees may share a HopSets.
  void run_trees(std::span<Tree* const> trees);

  /// How many roots have been through lanes of each width.
  struct Counts {
    std::size_t narrow = 0;
    std::size_t wide = 0;
  };
  Counts counts() const { return {narrow_roots_, wide_roots_}; }

 private:
  bool lanes_pay_for(std::size_t roots) const;
  template <typename Use>
  std::vector<std::size_t> run_lanes(std::span<const VertexId> roots, bool with_hops, const Use& use);

  const Area& area_;
  Metrics view_;
  std::optional<Contraction> contraction_;
  /// Once one group has needed wide lanes or too many sweeps, the others most likely will too.
  std::atomic<bool> needs_wide_lanes_ = false;
  std::atomic<bool> lanes_are_slow_ = false;
  std::atomic<std::size_t> narrow_roots_ = 0;
  std::atomic<std::size_t> wide_roots_ = 0;
};

}  // namespace weir::spf
