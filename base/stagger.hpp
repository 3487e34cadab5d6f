// A software pipeline, which overlaps the cache misses of a loop over scattered data.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>

namespace weir {

/// Calls each of the steps, in order, for each index below `count`. Each step runs eight indices ahead of the next, so
/// an early step can prefetch what a later one reads, and the data arrives in between.
///
/// A step takes four indices in a row. A prefetch does not retire until its page is translated, so a single prefetch
/// amid other work costs a whole page walk, while four in a row overlap theirs. In a much longer row the CPU drops the
/// prefetches that it has no room for.
template <std::invocable<std::size_t>... Steps>
[[gnu::always_inline]] inline void stagger_indices(std::size_t count, Steps... steps) {
  constexpr std::size_t kGroup = 4;
  const std::size_t lead = count > kGroup ? 2 * kGroup : 0;
  for (std::size_t first = 0; first < count + (sizeof...(Steps) - 1) * lead; first += kGroup) {
    // Until a step's first turn, `start` wraps round to a huge value, so the step is skipped.
    std::size_t start = first;
    const auto take = [&](auto& step) __attribute__((always_inline)) {
      if (start < count) {
        for (std::size_t at = start, end = std::min(start + kGroup, count); at < end; ++at) step(at);
      }
      start -= lead;
    };
    (take(steps), ...);
  }
}

/// Like stagger_indices(), but passes each step an item of an array. The steps must not change the array's size.
template <typename Items, typename... Steps>
[[gnu::always_inline]] inline void stagger(Items&& items, Steps... steps) {
  auto* const first = items.data();
  stagger_indices(items.size(), [&](std::size_t at) { steps(first[at]); }...);
}

}  // namespace weir
