// What the service's main thread waits for: a signal, a nudge from another thread, or time.
#pragma once

#include <chrono>
#include <cstdint>

#include "base/wakeup.hpp"

namespace weir::service {

class Signals {
 public:
  enum class Wish : std::uint8_t { none, reload, stop };

  /// Threads that start after it leave the signals to it.
  Signals();

  Wish wait(std::chrono::milliseconds timeout) const;
  /// Any thread may call it.
  void wake() const;

 private:
  Descriptor signals_;
  Wakeup wakeup_;
};

}  // namespace weir::service
