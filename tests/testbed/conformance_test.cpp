#include "testbed/emulation/conformance.hpp"

#include <gtest/gtest.h>

namespace weir::testbed {
namespace {

using Verdict = ConformanceCheck::Verdict;

/// `router` is told, each 100 ms, whether the link is flagged.
Verdict verdict_on(const std::function<ConformanceCheck::Observation(bool)>& router, Millis timeout = Millis(12'000)) {
  ConformanceCheck check(timeout);
  bool shut = false;
  for (Millis now{}; now < std::chrono::minutes(2); now += Millis(100)) shut = check.wants_shutdown(now, router(shut));
  EXPECT_FALSE(shut);
  return check.verdict();
}

ConformanceCheck::Observation metric_raised_if(bool raised) {
  return {true, false, raised ? Metric::max_link : Metric{10}};
}

TEST(Conformance, NeedsTheMetricRaisedAndThenRestored) {
  EXPECT_EQ(verdict_on(metric_raised_if), Verdict::conforming);
  EXPECT_EQ(verdict_on([](bool) { return metric_raised_if(false); }), Verdict::legacy);
  EXPECT_EQ(verdict_on([ever = false](bool shut) mutable { return metric_raised_if(ever |= shut); }),
            Verdict::not_restored);
}

TEST(Conformance, GivesNoVerdictWithoutEvidence) {
  EXPECT_EQ(verdict_on([](bool) { return metric_raised_if(true); }), Verdict::not_checked);
  EXPECT_EQ(verdict_on([](bool) {
              return ConformanceCheck::Observation{true, true, Metric{10}};
            }),
            Verdict::not_checked);
  EXPECT_EQ(verdict_on(metric_raised_if, {}), Verdict::not_checked);
  EXPECT_EQ(verdict_on([](bool) { return ConformanceCheck::Observation{}; }), Verdict::pending);
}

}  // namespace
}  // namespace weir::testbed
