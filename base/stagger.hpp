// The loop that hides cache misses.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>

namespace weir {

/// Takes each index below `count` through the steps, each step a few indices ahead of the next, so that it can prefetch
/// what the next one reads.
///
/// A step takes four indices in a row. A prefetch does not retire until its page is translated, so one at a time, amid
/// other work, each costs a whole page walk. In a long run the CPU drops those that it has no room for.
template <std::invocable<std::size_t>... Steps>
[[gnu::always_inline]] inline void stagger_indices(std::size_t count, Steps... steps) {
  constexpr std::size_t kGroup = 4;
  const std::size_t lead = count > kGroup ? 2 * kGroup : 0;
  for (std::size_t first = 0; first < count + (sizeof...(Steps) - 1) * lead; first += kGroup) {
    // Before a step's turn has come, this wraps round.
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

/// The same for the items of an array, whose size the steps must not change.
template <typename Items, typename... Steps>
[[gnu::always_inline]] inline void stagger(Items&& items, Steps... steps) {
  auto* const first = items.data();
  stagger_indices(items.size(), [&](std::size_t at) { steps(first[at]); }...);
}

}  // namespace weir
