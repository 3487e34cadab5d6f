#include "engine/spf_backoff.hpp"

#include <gtest/gtest.h>

namespace weir::engine {
namespace {

using namespace std::chrono_literals;

TEST(SpfBackoff, FollowsRfc8405) {
  SpfBackoff backoff({50ms, 200ms, 5000ms, 500ms, 10000ms});
  const auto due_after_event = [&](std::chrono::milliseconds time) {
    backoff.changed(SpfBackoff::Time(time));
    return backoff.due().value().time_since_epoch();
  };
  EXPECT_EQ(backoff.due(), std::nullopt);
  EXPECT_EQ(due_after_event(0ms), 50ms);
  EXPECT_EQ(due_after_event(40ms), 50ms) << "a running timer is not restarted";
  backoff.started();
  EXPECT_EQ(due_after_event(499ms), 699ms);
  backoff.started();
  EXPECT_EQ(due_after_event(700ms), 5700ms);
  backoff.started();
  EXPECT_EQ(due_after_event(10699ms), 15699ms) << "each event restarts the hold-down";
  backoff.started();
  EXPECT_EQ(due_after_event(20699ms), 20749ms);
  backoff.started();
  EXPECT_EQ(due_after_event(20800ms), 21000ms);
}

}  // namespace
}  // namespace weir::engine
