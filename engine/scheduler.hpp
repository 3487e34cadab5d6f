// The background thread that starts batches, so that the workers can go on ingesting while SPF runs.
#pragma once

#include <atomic>
#include <functional>
#include <thread>

#include "base/wakeup.hpp"
#include "engine/spf_backoff.hpp"

namespace weir::engine {

class Scheduler {
 public:
  ~Scheduler() { stop(); }

  /// Starts the thread. It calls `run_batch` after each wake(), and whenever `ageing_interval` passes without a batch,
  /// until `run_batch` throws. With `delays`, a wake() counts only if has_changes() is true, and the batch then waits
  /// for the SPF back-off.
  void start(std::function<void()> run_batch, std::chrono::milliseconds ageing_interval,
             const std::optional<SpfDelays>& delays, std::function<bool()> has_changes);
  /// Returns once the batch in progress has ended.
  void stop();
  /// Asks for a batch. Any thread may call it, and it takes no lock.
  void wake();

 private:
  /// Waits for a wake() or for the timeout. Returns false if the thread should stop.
  bool sleep(std::chrono::nanoseconds timeout);
  void serve_with_backoff(const std::function<void()>& run_batch, SpfBackoff backoff,
                          const std::function<bool()>& has_changes);

  std::chrono::milliseconds ageing_interval_{};
  Wakeup wakeup_;
  /// Set from a wake() until the thread wakes, which spares the workers a system call for each further burst.
  std::atomic<bool> wake_pending_{false};
  std::atomic<bool> stopping_{false};
  std::thread thread_;
};

}  // namespace weir::engine
