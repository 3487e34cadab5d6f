// For a longer hunt on other networks, run with --gtest_shuffle --gtest_repeat=N. A failure names its seed.
#pragma once

#include <gtest/gtest.h>

namespace weir::spf {

inline std::uint32_t first_seed() {
  return GTEST_FLAG_GET(shuffle) ? 1000 * testing::UnitTest::GetInstance()->random_seed() : 0;
}

}  // namespace weir::spf
