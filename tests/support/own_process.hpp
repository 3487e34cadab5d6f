// Runs part of a test in a fresh process, for what cannot be undone or needs a process with one thread.
#pragma once

#include <gtest/gtest.h>

#include <iostream>

namespace weir::test {

template <typename Body>
void in_own_process(Body body) {
  // This style starts the program again, where the default would fork it with EAL's threads missing.
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto run = [&] {
    body();
    // The child's own output is suppressed, but the parent shows its standard error.
    const testing::TestResult& result = *testing::UnitTest::GetInstance()->current_test_info()->result();
    for (int part = 0; part < result.total_part_count(); ++part) std::cerr << result.GetTestPartResult(part);
    std::_Exit(result.Failed() ? 1 : 0);
  };
  EXPECT_EXIT(run(), testing::ExitedWithCode(0), "");
}

}  // namespace weir::test
