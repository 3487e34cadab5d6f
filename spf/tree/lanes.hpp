// Shortest paths from up to 64 roots in one run. Each root has one lane of the processor's vectors.
//
// Dijkstra's algorithm reads each arc once, but in an order of the root's own, so roots cannot share the work. The
// Bellman-Ford algorithm reads each arc a dozen times, in an order that is the same for all roots. So one instruction
// relaxes an arc for 32 of them, and one cache miss serves them all. contraction.hpp keeps the number of sweeps low.
//
// For next hops, each router beside a root has one bit of a mask. A path carries the bit of its first router, and a
// vertex keeps the bits of all the paths that give its best distance so far. Every such bit stands for a real path of
// that cost, so the masks are exact once the distances are.
//
// Distances saturate. A run finds out afterwards whether that has hidden a path, and must then be repeated in wider
// lanes.
#pragma once

#include "spf/tree/contraction.hpp"
#include "spf/tree/lane_kernel.hpp"

namespace weir::spf {

/// How a root's paths begin. The lanes start from these steps, and never use the root's own arcs. So a root that
/// carries no transit needs no special case.
struct FirstSteps {
  struct Step {
    VertexId to;
    /// Of the cheapest way that passes no other router.
    std::uint32_t cost;
  };
  /// A mask has a bit for this many routers.
  static constexpr std::size_t kMaxRouters = 16;

  void load(const Graph& graph, VertexId from, Metrics view);
  /// False if the masks cannot give this root's next hops. A link of cost zero would let a path come back through it.
  bool fits_a_mask() const { return routers.size() <= kMaxRouters && !has_zero_cost; }

  VertexId root{};
  /// The networks that the root is attached to.
  std::vector<Step> networks;
  /// The routers at the far end of its links, and on those networks. A router's place here is its bit in the masks.
  std::vector<Step> routers;
  bool has_zero_cost = false;
};

enum class LaneOutcome : std::uint8_t { done, overflow, too_many_sweeps };

/// One thread's rows, which it reuses from run to run. `Word` is std::uint16_t or std::uint32_t.
template <typename Word>
class Lanes {
 public:
  using Row = LaneRow<Word>;

  Lanes(const Graph& graph, const Contraction& contraction) : graph_(graph), contraction_(contraction) {}

  /// The most roots that one run takes.
  static constexpr std::size_t capacity(bool with_hops) { return with_hops ? Row::kHalf : Row::kWords; }
  /// Root `n` gets lane `n`. With next hops, every root must fit a mask. The rows are valid only if the run is `done`.
  LaneOutcome run(std::span<const FirstSteps> roots, bool with_hops);

  const Row& row(VertexId vertex) const { return rows_[contraction_.position_of(vertex)]; }

 private:
  /// Returns false if a step's cost does not fit.
  bool start_lane(std::size_t lane, const FirstSteps& steps, bool with_hops);
  bool has_hidden_path(std::size_t lanes) const;

  const Graph& graph_;
  const Contraction& contraction_;
  /// The rows lie in `memory_`.
  Block memory_;
  std::span<Row> rows_;
  std::vector<std::uint8_t> marks_;
};

extern template class Lanes<std::uint16_t>;
extern template class Lanes<std::uint32_t>;

}  // namespace weir::spf
