// The vector loops of lanes.hpp. Highway compiles them for AVX-512, AVX2, SSE and plain C++, and picks one at run
// time.
#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace weir::spf {

class Contraction;

/// One vertex's values for all the roots of a run, in two cache lines. Without next hops, every word is one root's
/// distance. With them, the first half holds the distances, and the second half each root's mask of first hops.
template <typename Word>
struct alignas(64) LaneRow {
  static constexpr std::size_t kWords = 128 / sizeof(Word), kHalf = kWords / 2;
  /// The distance of a vertex that has no path, or none that is cheaper than this.
  static constexpr Word kFar = sizeof(Word) == 2 ? UINT16_MAX : INT32_MAX;

  std::array<Word, kWords> words;
};

template <typename Word>
struct LaneWork {
  const Contraction& graph;
  /// By position. On entry the rows hold the first steps from each root, and all other distances are kFar.
  std::span<LaneRow<Word>> rows;
  /// By position. On entry it is 1 for the rows that hold a first step, and otherwise 0. It is overwritten.
  std::span<std::uint8_t> marks;
  bool has_hops = false;
  /// How many arcs the sweeps of the core may read.
  std::uint64_t budget = 0;
};

/// Brings every row to its shortest distances. Returns false, with the rows unfinished, if the budget runs out.
bool settle_lanes(const LaneWork<std::uint16_t>& work);
bool settle_lanes(const LaneWork<std::uint32_t>& work);

}  // namespace weir::spf
