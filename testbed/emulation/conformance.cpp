#include "testbed/emulation/conformance.hpp"

#include <fmt/format.h>

namespace weir::testbed {
namespace {

/// A little more than MinLSInterval, in which a router that has just checked us sees our metric come back.
constexpr Millis kCalm{6'000};

double in_seconds(Millis time) { return std::chrono::duration<double>(time).count(); }

}  // namespace

std::string_view to_string(ConformanceCheck::Verdict verdict) {
  constexpr std::array kNames{"not-checked", "conforming", "legacy", "not-restored", "not-checked"};
  return kNames.at(raw(verdict));
}

ConformanceCheck::ConformanceCheck(Millis patience) : patience_(patience) {
  if (patience == Millis()) conclude(Verdict::not_checked, "the check is turned off");
}

void ConformanceCheck::enter(Phase phase, Millis now) {
  phase_ = phase;
  since_ = now;
}

void ConformanceCheck::conclude(Verdict verdict, std::string grounds) {
  verdict_ = verdict;
  grounds_ = std::move(grounds);
}

void ConformanceCheck::wait_for_calm(Millis now, const Seen& seen) {
  if (seen.on_lan)
    return conclude(Verdict::not_checked, "the port is on a LAN, where no other router acts (section 5.2)");
  if (last_flagged_ && now < *last_flagged_ + kCalm) return enter(Phase::waiting, now);
  if (seen.metric && seen.metric != Metric::max_link) return enter(Phase::shut, now);
  if (now < *since_ + patience_) return;
  conclude(Verdict::not_checked, seen.metric ? "its metric is 65535 already" : "it lists no link to weir");
}

bool ConformanceCheck::wants_shutdown(Millis now, const Seen& seen) {
  if (verdict_ != Verdict::pending) return false;
  if (seen.flagged) last_flagged_ = now;
  if (!since_ || !seen.adjacent || (seen.flagged && seen.outranks_us)) enter(Phase::waiting, now);
  if (!seen.adjacent) return false;
  if (seen.flagged) since_ = now;
  const bool raised = seen.metric == Metric::max_link;
  const bool overdue = now >= *since_ + patience_;
  if (phase_ == Phase::waiting) {
    wait_for_calm(now, seen);
  } else if (phase_ == Phase::shut && raised && !seen.flagged) {
    raised_after_ = now - *since_;
    enter(Phase::restored, now);
  } else if (phase_ == Phase::shut && overdue) {
    conclude(Verdict::legacy,
             fmt::format("it had not raised its metric {} s after the shutdown", in_seconds(patience_)));
  } else if (phase_ == Phase::restored && seen.metric && !raised) {
    conclude(Verdict::conforming,
             fmt::format("it raised its metric {} s after the shutdown, and lowered it after the restore",
                         in_seconds(raised_after_)));
  } else if (phase_ == Phase::restored && now >= *since_ + patience_ + kCalm) {
    conclude(Verdict::not_restored, "it raised its metric, and kept it so after the restore");
  }
  return verdict_ == Verdict::pending && phase_ == Phase::shut;
}

}  // namespace weir::testbed
