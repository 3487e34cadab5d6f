#include "testbed/emulation/conformance.hpp"

#include <fmt/format.h>

namespace weir::testbed {
namespace {

/// This is a little more than MinLSInterval, so that a router which has just checked us has time to see our metric
/// fall.
constexpr Millis kQuietTime{6'000};

double in_seconds(Millis time) { return std::chrono::duration<double>(time).count(); }

}  // namespace

std::string_view to_string(ConformanceCheck::Verdict verdict) {
  constexpr std::array kNames{"not-checked", "conforming", "legacy", "not-restored", "not-checked"};
  return kNames.at(raw(verdict));
}

ConformanceCheck::ConformanceCheck(Millis timeout) : timeout_(timeout) {
  if (timeout == Millis()) conclude(Verdict::not_checked, "the check is turned off");
}

void ConformanceCheck::enter(Phase phase, Millis now) {
  phase_ = phase;
  since_ = now;
}

void ConformanceCheck::conclude(Verdict verdict, std::string reason) {
  verdict_ = verdict;
  reason_ = std::move(reason);
}

void ConformanceCheck::wait_until_quiet(Millis now, const Observation& seen) {
  if (seen.on_lan)
    return conclude(Verdict::not_checked, "the port is on a LAN, where no other router acts (section 5.2)");
  if (last_flagged_ && now < *last_flagged_ + kQuietTime) return enter(Phase::waiting, now);
  if (seen.metric && seen.metric != Metric::max_link) return enter(Phase::shut, now);
  if (now < *since_ + timeout_) return;
  conclude(Verdict::not_checked, seen.metric ? "its metric is 65535 already" : "it lists no link to weir");
}

bool ConformanceCheck::wants_shutdown(Millis now, const Observation& seen) {
  if (verdict_ != Verdict::pending) return false;
  if (seen.flagged) last_flagged_ = now;
  if (!since_ || !seen.adjacent || (seen.flagged && seen.outranks_us)) enter(Phase::waiting, now);
  if (!seen.adjacent) return false;
  if (seen.flagged) since_ = now;
  const bool raised = seen.metric == Metric::max_link;
  const bool overdue = now >= *since_ + timeout_;
  if (phase_ == Phase::waiting) {
    wait_until_quiet(now, seen);
  } else if (phase_ == Phase::shut && raised && !seen.flagged) {
    raised_after_ = now - *since_;
    enter(Phase::restored, now);
  } else if (phase_ == Phase::shut && overdue) {
    conclude(Verdict::legacy,
             fmt::format("it had not raised its metric {} s after the shutdown", in_seconds(timeout_)));
  } else if (phase_ == Phase::restored && seen.metric && !raised) {
    conclude(Verdict::conforming,
             fmt::format("it raised its metric {} s after the shutdown, and lowered it after the restore",
                         in_seconds(raised_after_)));
  } else if (phase_ == Phase::restored && now >= *since_ + timeout_ + kQuietTime) {
    conclude(Verdict::not_restored, "it raised its metric, and kept it so after the restore");
  }
  return verdict_ == Verdict::pending && phase_ == Phase::shut;
}

}  // namespace weir::testbed
