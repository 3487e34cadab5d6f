// Lets bursts through one stage of the work in the order of their frames.
#pragma once

#include <atomic>
#include <cstdint>

namespace weir::dataplane {

/// The frames [first, end) of the input.
struct FrameRange {
  std::uint64_t first = 0;
  std::uint64_t end = 0;
};

/// A ticket lock whose tickets are frame numbers. Every burst must take every turn, even if it has nothing to do there.
class alignas(64) Turn {
 public:
  /// This acquire pairs with the release in pass(), so a burst sees all that earlier bursts did in this stage.
  bool is_for(FrameRange burst) const { return next_.load(std::memory_order_acquire) == burst.first; }
  void pass(FrameRange burst) { next_.store(burst.end, std::memory_order_release); }

 private:
  std::atomic<std::uint64_t> next_{0};
};

}  // namespace weir::dataplane
