// The background thread that collects changes as they arrive, and starts each domain's batch when that is due.
//
// Every domain has an SPF back-off of its own. The thread runs the batches of small domains itself, and hands the rest
// to other threads (batch_threads.hpp), so one customer's storm or slow reader delays no other customer.
#pragma once

#include <atomic>
#include <thread>

#include "base/wakeup.hpp"
#include "engine/engine.hpp"

namespace weir::engine {

class Pipeline;

class Scheduler {
 public:
  ~Scheduler() { stop(); }

  /// Starts the thread. It runs until it is stopped, or until a batch throws.
  void start(Pipeline& pipeline, const dataplane::Ingest& ingest, const EngineOptions& options);
  /// Returns once the batches in progress have ended.
  void stop();
  /// Says that the store may have changed. Any thread may call it, and it takes no lock.
  void wake();

 private:
  void serve(Pipeline& pipeline, const dataplane::Ingest& ingest, const EngineOptions& options);
  /// Waits for a wake() or for the timeout. Returns false if the thread should stop.
  bool sleep(std::chrono::nanoseconds timeout);

  Wakeup wakeup_;
  /// Set from a wake() until the thread wakes, which spares the workers a system call for each further burst.
  std::atomic<bool> wake_pending_{false};
  std::atomic<bool> stopping_{false};
  std::thread thread_;
};

}  // namespace weir::engine
