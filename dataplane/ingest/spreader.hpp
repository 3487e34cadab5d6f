// Keeps busy workers on different cores when they are not pinned.
#pragma once

#include <atomic>
#include <vector>

namespace weir::dataplane {

/// The kernel may wake two workers on one core, and separate them only tens of milliseconds later. Each worker calls
/// these methods from its thread, with its number.
class Spreader {
 public:
  explicit Spreader(std::size_t workers) : cores_(workers) {}

  /// If another busy worker is on the calling thread's core, moves the thread to an allowed core that has no worker.
  /// The thread's affinity is restored afterwards.
  void mark_busy(std::size_t worker);
  void mark_idle(std::size_t worker) { cores_[worker].core.store(kNoCore, std::memory_order_relaxed); }

 private:
  static constexpr int kNoCore = -1;
  struct WorkerCore {
    /// Accesses are relaxed, since a stale value costs only time.
    std::atomic<int> core{kNoCore};
  };

  void leave_taken_cores() const;

  std::vector<WorkerCore> cores_;
};

}  // namespace weir::dataplane
