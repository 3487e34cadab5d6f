// The thread that starts batches by itself, so that ingest goes on while SPF runs.
#pragma once

#include <atomic>
#include <functional>
#include <thread>

namespace weir::engine {

class Scheduler {
 public:
  Scheduler();
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;
  ~Scheduler();

  /// Calls it after each wake(), and once a second for ageing, until it throws.
  void start(std::function<void()> run_batch);
  /// Returns once the batch in progress has ended.
  void stop();
  /// Any thread may call it. It takes no lock.
  void wake();

 private:
  void serve(const std::function<void()>& run_batch);

  int event_;
  std::atomic<bool> woken_{false};
  std::atomic<bool> stopping_{false};
  std::thread thread_;
};

}  // namespace weir::engine
