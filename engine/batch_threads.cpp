#include "engine/batch_threads.hpp"

namespace weir::engine {

BatchThreads::~BatchThreads() {
  const std::lock_guard lock(mutex_);
  stopping_ = true;
  wake_.notify_all();
}

void BatchThreads::request(DomainId id) {
  const std::lock_guard lock(mutex_);
  if (!requested_.insert_or_assign(id, true).second) return;
  queue_.push_back(id);
  if (threads_.size() < std::min(requested_.size(), kMostThreads)) threads_.emplace_back([this] { serve(); });
  wake_.notify_one();
}

void BatchThreads::serve() try {
  pthread_setname_np(pthread_self(), "weir-batch");
  std::unique_lock lock(mutex_);
  while (true) {
    wake_.wait(lock, [this] { return stopping_ || !queue_.empty(); });
    if (stopping_) return;
    const DomainId id = queue_.front();
    queue_.pop_front();
    requested_[id] = false;
    lock.unlock();
    run_batch_(id);
    lock.lock();
    if (requested_[id]) {
      queue_.push_back(id);
    } else {
      requested_.erase(id);
    }
  }
} catch (...) {
  on_failure_();
}

}  // namespace weir::engine
