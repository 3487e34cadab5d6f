// The thread that starts batches by itself, so that ingest goes on while SPF runs.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <thread>

namespace weir::engine {

class Scheduler {
 public:
  struct Hooks {
    /// Whether more changes are on their way, so that a batch now would soon be repeated.
    std::function<bool()> worth_waiting;
    /// If it throws, the scheduler stops.
    std::function<void()> run_batch;
  };

  Scheduler();
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;
  ~Scheduler();

  /// Runs a batch after each wake(), waiting at most `max_delay` for it to fill, and one a second for ageing.
  void start(Hooks hooks, std::chrono::milliseconds max_delay);
  /// Returns once the batch in progress has ended.
  void stop();
  /// Any thread may call it. It takes no lock.
  void wake();

 private:
  void serve(const Hooks& hooks, std::chrono::milliseconds max_delay);

  int event_;
  std::atomic<bool> woken_{false};
  std::atomic<bool> stopping_{false};
  std::thread thread_;
};

}  // namespace weir::engine
