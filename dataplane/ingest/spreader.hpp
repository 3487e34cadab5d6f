// Keeps busy workers that are not pinned on different cores.
#pragma once

#include <atomic>
#include <vector>

namespace weir::dataplane {

/// The kernel may wake two workers on one core, and part them only tens of milliseconds later. Each worker calls it
/// with its own number, on its own thread.
class Spreader {
 public:
  explicit Spreader(std::size_t workers) : places_(workers) {}

  /// Moves the calling thread if another worker is on its core, and it may use one that none is on. Its affinity is
  /// left as it was.
  void at_work(std::size_t worker);
  void at_rest(std::size_t worker) { places_[worker].core.store(kNowhere, std::memory_order_relaxed); }

 private:
  static constexpr int kNowhere = -1;
  struct Place {
    /// Relaxed, since a stale one costs only time.
    std::atomic<int> core{kNowhere};
  };

  void leave_taken_cores() const;

  std::vector<Place> places_;
};

}  // namespace weir::dataplane
