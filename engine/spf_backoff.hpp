// Decides when to start SPF after a change, by the back-off algorithm of RFC 8405.
#pragma once

#include <chrono>
#include <optional>

namespace weir {

/// The parameters of RFC 8405 §3. The defaults in its §6 have longer delays, which help routers to converge in step.
/// weir forwards no traffic, so it can answer sooner.
struct SpfDelays {
  std::chrono::milliseconds initial{0};
  std::chrono::milliseconds short_wait{20};
  std::chrono::milliseconds long_wait{200};
  std::chrono::milliseconds time_to_learn{500};
  std::chrono::milliseconds holddown{10000};
};

namespace engine {

/// The state machine of RFC 8405 §5. The state is not stored, since it follows from two times: it is QUIET once the
/// hold-down has passed since the last event. Otherwise it is SHORT_WAIT during the time to learn after the first
/// event, and LONG_WAIT after that.
class SpfBackoff {
 public:
  using Time = std::chrono::steady_clock::time_point;

  explicit SpfBackoff(const SpfDelays& delays) : delays_(delays) {}

  /// Records an IGP event, and starts SPF_TIMER unless the timer is already running.
  void changed(Time now) {
    const bool quiet = !last_event_ || now - *last_event_ >= delays_.holddown;
    if (quiet) first_event_ = now;
    last_event_ = now;
    if (due_) return;
    due_ = now + (quiet                                        ? delays_.initial
                  : now - first_event_ < delays_.time_to_learn ? delays_.short_wait
                                                               : delays_.long_wait);
  }
  /// Returns when SPF_TIMER expires, or nothing if the timer is not running.
  std::optional<Time> due() const { return due_; }
  /// Records that SPF has started, which stops SPF_TIMER.
  void started() { due_.reset(); }

 private:
  SpfDelays delays_;
  Time first_event_;
  std::optional<Time> last_event_;
  std::optional<Time> due_;
};

}  // namespace engine
}  // namespace weir
