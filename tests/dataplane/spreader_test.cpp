#include "dataplane/ingest/spreader.hpp"

#include <gtest/gtest.h>
#include <sched.h>

namespace weir::dataplane {
namespace {

/// One thread plays each worker in turn.
class Spreading : public testing::Test {
 protected:
  void SetUp() override {
    allowed_ = affinity();
    if (CPU_COUNT(&allowed_) < 2) GTEST_SKIP() << "it needs two cores";
  }
  void TearDown() override { allow(allowed_); }

  static cpu_set_t affinity() {
    cpu_set_t cores;
    EXPECT_EQ(sched_getaffinity(0, sizeof cores, &cores), 0);
    return cores;
  }
  static void allow(const cpu_set_t& cores) { EXPECT_EQ(sched_setaffinity(0, sizeof cores, &cores), 0); }
  static int stay_here() {
    const int core = sched_getcpu();
    cpu_set_t one{};
    CPU_SET(core, &one);
    allow(one);
    return core;
  }

  cpu_set_t allowed_{};
};

TEST_F(Spreading, MovesAWorkerOffAnothersCoreAndKeepsItsAffinity) {
  constexpr int kTries = 20;
  int moved = 0;
  for (int tried = 0; tried < kTries; ++tried) {
    Spreader spreader(2);
    const int taken = stay_here();
    spreader.mark_busy(0);
    allow(allowed_);
    spreader.mark_busy(1);
    moved += sched_getcpu() != taken ? 1 : 0;
    const cpu_set_t after = affinity();
    ASSERT_TRUE(CPU_EQUAL(&after, &allowed_));
  }
  // The kernel is free to move the thread back at once, so not every try must succeed.
  EXPECT_GT(moved, kTries / 2);
}

TEST_F(Spreading, NeverLeavesTheAllowedCores) {
  Spreader spreader(2);
  const int only = stay_here();
  spreader.mark_busy(0);
  spreader.mark_busy(1);
  EXPECT_EQ(sched_getcpu(), only);
  const cpu_set_t after = affinity();
  EXPECT_EQ(CPU_COUNT(&after), 1);
}

}  // namespace
}  // namespace weir::dataplane
