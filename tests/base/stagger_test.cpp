#include "base/stagger.hpp"

#include <gtest/gtest.h>

#include <vector>

namespace weir {
namespace {

TEST(Stagger, TakesEachItemThroughEveryStepInOrder) {
  for (std::size_t count = 0; count < 70; ++count) {
    std::vector<int> steps_done(count);
    std::vector<std::size_t> items_done(3);
    const auto step = [&](int number) {
      return [&, number](int& done) {
        EXPECT_EQ(done++, number);
        EXPECT_EQ(&done, &steps_done.at(items_done[number]++));
      };
    };
    stagger(steps_done, step(0), step(1), step(2));
    EXPECT_EQ(steps_done, std::vector(count, 3));
  }
}

TEST(Stagger, KeepsAStepAheadOfTheNextButNotFar) {
  constexpr std::size_t kCount = 200;
  std::size_t fetched = 0;
  stagger_indices(
      kCount, [&](std::size_t /*at*/) { ++fetched; },
      [&](std::size_t at) {
        EXPECT_GE(fetched, std::min(at + 4, kCount));
        EXPECT_LE(fetched, at + 32);
      });
  EXPECT_EQ(fetched, kCount);
}

}  // namespace
}  // namespace weir
