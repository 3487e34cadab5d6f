// When to start SPF after a change: RFC 8405's state machine.
#pragma once

#include <chrono>
#include <optional>

namespace weir {

/// RFC 8405 §3. Its §6 has longer delays so that routers converge together, which a listener need not.
struct SpfDelays {
  std::chrono::milliseconds initial{0};
  std::chrono::milliseconds short_wait{20};
  std::chrono::milliseconds long_wait{200};
  std::chrono::milliseconds time_to_learn{500};
  std::chrono::milliseconds holddown{10000};
};

namespace engine {

class SpfBackoff {
 public:
  using Time = std::chrono::steady_clock::time_point;

  explicit SpfBackoff(const SpfDelays& delays) : delays_(delays) {}

  /// An IGP event.
  void changed(Time now) {
    const bool quiet = !last_event_ || now - *last_event_ >= delays_.holddown;
    if (quiet) first_event_ = now;
    last_event_ = now;
    if (due_) return;
    due_ = now + (quiet                                        ? delays_.initial
                  : now - first_event_ < delays_.time_to_learn ? delays_.short_wait
                                                               : delays_.long_wait);
  }
  /// When SPF_TIMER expires, if it is running.
  std::optional<Time> due() const { return due_; }
  void started() { due_.reset(); }

 private:
  SpfDelays delays_;
  Time first_event_;
  std::optional<Time> last_event_;
  std::optional<Time> due_;
};

}  // namespace engine
}  // namespace weir
