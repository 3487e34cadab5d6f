// The thread that starts batches by itself, so that ingest goes on while SPF runs.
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

  /// Calls it after each wake(), and at each ageing interval, until it throws.
  /// With `delays`, a wake() counts only if has_changes(), and the batch waits for the back-off.
  void start(std::function<void()> run_batch, std::chrono::milliseconds ageing_interval,
             const std::optional<SpfDelays>& delays, std::function<bool()> has_changes);
  /// Returns once the batch in progress has ended.
  void stop();
  /// Any thread may call it. It takes no lock.
  void wake();

 private:
  /// Returns false if it is to stop.
  bool sleep(std::chrono::nanoseconds timeout);
  void serve_with_backoff(const std::function<void()>& run_batch, SpfBackoff backoff,
                          const std::function<bool()>& has_changes);

  std::chrono::milliseconds ageing_interval_{};
  Wakeup wakeup_;
  std::atomic<bool> wake_pending_{false};
  std::atomic<bool> stopping_{false};
  std::thread thread_;
};

}  // namespace weir::engine
