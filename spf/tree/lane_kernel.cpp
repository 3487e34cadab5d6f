#include "spf/tree/lane_kernel.hpp"

#include "spf/tree/contraction.hpp"

// Highway includes this file once more for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spf/tree/lane_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace weir::spf::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <typename Word, bool kHasHops>
class Kernel {
 public:
  explicit Kernel(const LaneWork<Word>& work)
      : graph_(work.graph), rows_(work.rows.data()), marks_(work.marks.data()), budget_(work.budget) {}

  bool run() {
    climb();
    if (!sweep_core()) return false;
    for (Position position = graph_.core_size(); position < graph_.size(); ++position)
      relax(position, graph_.arcs_into(position), kAhead);
    return true;
  }

 private:
  using Position = Contraction::Position;
  using ArcIn = Contraction::ArcIn;
  using Row = LaneRow<Word>;
  using Tag = hn::CappedTag<Word, Row::kHalf>;
  using Vector = hn::Vec<Tag>;
  static constexpr std::ptrdiff_t kAhead = Contraction::kPadding;

  /// Carries the first steps from the roots up to the core, over the arcs that lead to lower positions.
  void climb() {
    for (Position position = graph_.size(); position-- > graph_.core_size();) {
      if (marks_[position] == 0) continue;
      for (const ArcIn& arc : graph_.arcs_into(position)) {
        const ArcIn upwards{position, graph_.cost_back(arc)};
        relax(arc.from, {&upwards, 1}, 0);
        marks_[arc.from] = 1;
      }
    }
  }

  /// The Bellman-Ford algorithm, forwards and backwards in turn. A mark now means that a neighbour's row has changed.
  bool sweep_core() {
    const Position size = graph_.core_size();
    std::vector<Position> entrances;
    for (Position position = 0; position < size; ++position) {
      if (std::exchange(marks_[position], 0) != 0) entrances.push_back(position);
    }
    for (const Position position : entrances) mark_neighbors(position);
    std::uint64_t arcs_read = 0;
    for (bool changed = true, forwards = true; std::exchange(changed, false); forwards = !forwards) {
      if (arcs_read > budget_) return false;
      for (Position step = 0; step < size; ++step) {
        const Position position = forwards ? step : size - 1 - step;
        if (marks_[position] == 0) continue;
        marks_[position] = 0;
        const std::span<const ArcIn> arcs = graph_.arcs_into(position);
        arcs_read += arcs.size();
        if (!relax(position, arcs, forwards ? kAhead : -kAhead)) continue;
        mark_neighbors(position);
        changed = true;
      }
    }
    return true;
  }

  void mark_neighbors(Position position) {
    std::uint8_t* const marks = marks_;
    for (const ArcIn& arc : graph_.arcs_into(position)) marks[arc.from] = 1;
  }

  /// Improves a row by the paths over these arcs, and returns true if it changed. Meanwhile it prefetches the rows for
  /// the arcs that lie `ahead` places further on.
  HWY_INLINE bool relax(Position position, std::span<const ArcIn> arcs, std::ptrdiff_t ahead) {
    const Tag tag;
    const Row* const rows = rows_;
    bool changed = false;
    for (std::size_t lane = 0; lane < Row::kHalf; lane += hn::Lanes(tag)) {
      Word* const own = rows_[position].words.data() + lane;
      const Vector old_first = hn::Load(tag, own);
      const Vector old_second = hn::Load(tag, own + Row::kHalf);
      Vector first = old_first;
      Vector second = old_second;
      for (const ArcIn& arc : arcs) {
        if (lane == 0) prefetch_row(rows[(&arc)[ahead].from]);
        const Word* const theirs = rows[arc.from].words.data() + lane;
        const Vector cost = hn::Set(tag, static_cast<Word>(std::min<std::uint32_t>(arc.cost, Row::kFar)));
        const Vector through = add(hn::Load(tag, theirs), cost);
        const Vector best = hn::Min(first, through);
        if constexpr (kHasHops) {
          // The best distance has the first hops of each path that gives it.
          second = hn::Or(hn::IfThenElseZero(hn::Eq(first, best), second),
                          hn::IfThenElseZero(hn::Eq(through, best), hn::Load(tag, theirs + Row::kHalf)));
        } else {
          second = hn::Min(second, add(hn::Load(tag, theirs + Row::kHalf), cost));
        }
        first = best;
      }
      changed |= !hn::AllTrue(tag, hn::And(hn::Eq(first, old_first), hn::Eq(second, old_second)));
      hn::Store(first, tag, own);
      hn::Store(second, tag, own + Row::kHalf);
    }
    return changed;
  }

  /// A sum of kFar or more never wins. There is no saturating addition of 32-bit words, but their kFar leaves a bit
  /// spare.
  static HWY_INLINE Vector add(Vector distance, Vector cost) {
    if constexpr (sizeof(Word) == 2) {
      return hn::SaturatedAdd(distance, cost);
    } else {
      return hn::Add(distance, cost);
    }
  }

  static HWY_INLINE void prefetch_row(const Row& row) {
    __builtin_prefetch(row.words.data());
    __builtin_prefetch(row.words.data() + Row::kHalf);
  }

  const Contraction& graph_;
  Row* rows_;
  std::uint8_t* marks_;
  std::uint64_t budget_;
};

bool settle_narrow(const LaneWork<std::uint16_t>& work) {
  return work.has_hops ? Kernel<std::uint16_t, true>(work).run() : Kernel<std::uint16_t, false>(work).run();
}

bool settle_wide(const LaneWork<std::uint32_t>& work) {
  return work.has_hops ? Kernel<std::uint32_t, true>(work).run() : Kernel<std::uint32_t, false>(work).run();
}

}  // namespace weir::spf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weir::spf {

HWY_EXPORT(settle_narrow);
HWY_EXPORT(settle_wide);

bool settle_lanes(const LaneWork<std::uint16_t>& work) { return HWY_DYNAMIC_DISPATCH(settle_narrow)(work); }
bool settle_lanes(const LaneWork<std::uint32_t>& work) { return HWY_DYNAMIC_DISPATCH(settle_wide)(work); }

}  // namespace weir::spf
#endif
