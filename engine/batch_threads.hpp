// Threads for the batches of large or busy domains, so that the Scheduler's thread is always free for the others.
#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <thread>

#include "tlv/ids.hpp"

namespace weir::engine {

/// A thread is started whenever a domain would otherwise have to wait for one, up to a limit. A domain has at most one.
class BatchThreads {
 public:
  /// If `run_batch` throws, its thread calls `on_failure` while it handles the exception, and ends.
  BatchThreads(std::function<void(DomainId)> run_batch, std::function<void()> on_failure)
      : run_batch_(std::move(run_batch)), on_failure_(std::move(on_failure)) {}
  /// Waits for the batches that are running, and drops the others.
  ~BatchThreads();

  /// Asks for a batch of the domain that starts after this call.
  void request(DomainId id);

 private:
  static constexpr std::size_t kMostThreads = 32;

  void serve();

  std::function<void(DomainId)> run_batch_;
  std::function<void()> on_failure_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<DomainId> queue_;
  /// The domains that are queued or running. Each maps to true if it has a request that no batch has started on.
  std::map<DomainId, bool> requested_;
  bool stopping_ = false;
  std::vector<std::jthread> threads_;
};

}  // namespace weir::engine
