// What the service's main thread waits for: a signal, a wake-up from another thread, or a timeout.
#pragma once

#include <chrono>
#include <cstdint>

#include "base/wakeup.hpp"

namespace weir::service {

class Signals {
 public:
  /// SIGHUP asks for a reload. SIGTERM and SIGINT ask for a stop.
  enum class Request : std::uint8_t { none, reload, stop };

  /// Blocks those three signals in the calling thread. Threads that start later inherit the mask, so only wait() sees
  /// the signals.
  Signals();

  /// Returns `none` after the timeout or a wake().
  Request wait(std::chrono::milliseconds timeout) const;
  /// Makes wait() return. Any thread may call it.
  void wake() const;

 private:
  Descriptor signals_;
  Wakeup wakeup_;
};

}  // namespace weir::service
