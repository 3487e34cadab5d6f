// The speaker's time, which its caller supplies, and the deadline of its timers.
#pragma once

#include <algorithm>

#include "tlv/ids.hpp"

namespace weir::speaker {

constexpr Timestamp kNever = Timestamp::max();

class Clock {
 public:
  explicit Clock(Timestamp start) : now_(start), deadline_(start) {}

  Timestamp now() const { return now_; }
  /// A time in the past is ignored, so the clock never runs backwards.
  void advance_to(Timestamp time) { now_ = std::max(now_, time); }

  /// The deadline is no later than the earliest timer, so an idle speaker need not look at each timer.
  Timestamp deadline() const { return deadline_; }
  void set_deadline(Timestamp deadline) { deadline_ = std::max(now_, deadline); }
  /// Makes the timers run at the next chance. Call it after queueing a packet or moving a timer forward.
  void wake() { deadline_ = std::min(deadline_, now_); }

 private:
  Timestamp now_;
  Timestamp deadline_;
};

}  // namespace weir::speaker
