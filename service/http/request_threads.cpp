#include "service/http/request_threads.hpp"

#include <sys/resource.h>

#include <utility>

namespace weir::http {

RequestThreads::~RequestThreads() {
  const std::lock_guard lock(mutex_);
  stopping_ = true;
  wake_.notify_all();
}

void RequestThreads::run(std::function<void()> work) {
  const std::lock_guard lock(mutex_);
  if (queue_.size() < waiting_) {
    queue_.push_back(std::move(work));
    return wake_.notify_one();
  }
  threads_.remove_if(
      [](const auto& thread) { return thread.wait_for(std::chrono::seconds(0)) == std::future_status::ready; });
  // The future keeps its function after it has run, so the function lets go of what the work holds.
  threads_.push_back(std::async(std::launch::async,
                                [this, first = std::move(work)]() mutable { serve(std::exchange(first, nullptr)); }));
}

void RequestThreads::serve(std::function<void()> work) {
  const int niceness = getpriority(PRIO_PROCESS, 0);
  for (; work; work = wait_for_work()) {
    std::exchange(work, nullptr)();
    // Without privileges, a thread cannot get its priority back.
    if (getpriority(PRIO_PROCESS, 0) != niceness) return;
  }
}

std::function<void()> RequestThreads::wait_for_work() {
  constexpr std::size_t kMostWaiting = 4;
  std::unique_lock lock(mutex_);
  if (waiting_ == kMostWaiting) return nullptr;
  ++waiting_;
  wake_.wait(lock, [this] { return stopping_ || !queue_.empty(); });
  --waiting_;
  if (queue_.empty()) return nullptr;
  std::function<void()> work = std::move(queue_.front());
  queue_.pop_front();
  return work;
}

}  // namespace weir::http
