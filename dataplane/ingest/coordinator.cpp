#include "dataplane/ingest/coordinator.hpp"

#include <rte_pause.h>

#include <thread>

namespace weir::dataplane {

/// A long wait means that the other worker has no core. Yielding helps if it is
/// queued for this core, and sleeping lets the kernel move it here.
void back_off(unsigned tries) {
  constexpr unsigned kSpins = 1000, kYields = 200;
  if (tries < kSpins) return rte_pause();
  if (tries < kSpins + kYields) return std::this_thread::yield();
  std::this_thread::sleep_for(std::chrono::microseconds(20));
}

std::uint64_t Coordinator::backlog() const {
  // `finished_` is read first. Otherwise, frames that finish between the two reads could make the result negative.
  const std::uint64_t finished = finished_;
  return announced_ - finished;
}

bool Coordinator::idle() const { return failed_ || backlog() == 0; }

Timestamp Coordinator::clock() {
  const std::lock_guard lock(mutex_);
  if (clock_runs_ && backlog() == 0) clock_ = live_time();
  return clock_;
}

void Coordinator::rethrow_failure() const {
  if (!failed_) return;
  const std::lock_guard lock(mutex_);
  std::rethrow_exception(failure_);
}

void Coordinator::wake_worker() {
  // A worker that has just found the ring empty holds the mutex until it sleeps, so it cannot miss this.
  { const std::lock_guard lock(mutex_); }
  work_.notify_one();
}

void Coordinator::wait_for_backlog(std::uint64_t frames) {
  std::unique_lock lock(mutex_);
  awaited_ = announced_ - frames;
  progress_.wait(lock, [&] { return failed_ || finished_ >= awaited_; });
  awaited_ = kNobodyWaits;
  if (failed_) std::rethrow_exception(failure_);
}

void Coordinator::pause() {
  std::unique_lock lock(mutex_);
  paused_ = true;
  progress_.wait(lock, [&] { return failed_ || sleeping_ == workers_; });
}

void Coordinator::resume() {
  if (!paused_) return;
  const std::lock_guard lock(mutex_);
  paused_ = false;
  work_.notify_all();
}

void Coordinator::stop() {
  const std::lock_guard lock(mutex_);
  stopped_ = true;
  work_.notify_all();
}

BurstPlace Coordinator::place_burst(std::size_t frames) {
  std::unique_lock lock(mutex_, std::defer_lock);
  if (live_) {
    lock.lock();
    announced_ += frames;
  }
  const std::uint64_t first = last_burst_.end_frame;
  return last_burst_ = {last_burst_.number + 1, first, first + frames, live_ ? live_time() : Timestamp{}};
}

void Coordinator::finish(const BurstPlace& burst, Timestamp time) {
  std::unique_lock lock(mutex_);
  clock_ = std::max(clock_, time);
  finished_ = burst.end_frame;
  if (burst.end_frame < awaited_) return;
  lock.unlock();
  progress_.notify_all();
}

void Coordinator::fail(std::exception_ptr failure) {
  const std::lock_guard lock(mutex_);
  if (!failure_) failure_ = std::move(failure);
  failed_ = true;
  stopped_ = true;
  work_.notify_all();
  progress_.notify_all();
}

}  // namespace weir::dataplane
