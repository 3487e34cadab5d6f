#include "service/http/request_threads.hpp"

#include <gtest/gtest.h>
#include <sys/resource.h>

#include <latch>

#include "service/http/budget.hpp"

namespace weir::http {
namespace {

TEST(RequestThreads, NoWorkWaitsForOtherWorkOrInheritsItsLowPriority) {
  constexpr int kAtOnce = 12;
  const int niceness = getpriority(PRIO_PROCESS, 0);
  RequestThreads threads;
  for (int round = 0; round < 20; ++round) {
    const auto all_running = std::make_shared<std::latch>(kAtOnce + 1);
    for (int number = 0; number < kAtOnce; ++number) {
      threads.run([=] {
        EXPECT_EQ(getpriority(PRIO_PROCESS, 0), niceness);
        if (number % 2 == 0) lower_thread_priority();
        all_running->arrive_and_wait();
      });
    }
    all_running->arrive_and_wait();
  }
}

}  // namespace
}  // namespace weir::http
