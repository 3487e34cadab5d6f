// Lets bursts through one stage of the work in the order of their frames.
#pragma once

#include <rte_pause.h>

#include <atomic>
#include <chrono>
#include <thread>

namespace weir::dataplane {

/// The frames [first, end) of the input.
struct FrameRange {
  std::uint64_t first = 0;
  std::uint64_t end = 0;
};

/// Every burst must take every turn, even with nothing to do in it.
class alignas(64) Turn {
 public:
  /// Thrown at a waiting worker when another has failed, since that one will never pass its turn on.
  struct Abandoned {};

  template <typename Work>
  void take(FrameRange burst, const std::atomic<bool>& failed, Work work) {
    // Acquire, and release below: a burst sees all that earlier ones did in this stage.
    for (unsigned tries = 0; next_.load(std::memory_order_acquire) != burst.first; ++tries) {
      if (failed.load(std::memory_order_relaxed)) throw Abandoned{};
      back_off(tries);
    }
    work();
    next_.store(burst.end, std::memory_order_release);
  }

 private:
  /// A long wait means that the worker ahead has no core. Yielding helps if it wants this one, and sleeping lets the
  /// kernel move it here.
  static void back_off(unsigned tries) {
    constexpr unsigned kSpins = 200, kYields = 200;
    if (tries < kSpins) return rte_pause();
    if (tries < kSpins + kYields) return std::this_thread::yield();
    std::this_thread::sleep_for(std::chrono::microseconds(20));
  }

  std::atomic<std::uint64_t> next_{0};
};

}  // namespace weir::dataplane
