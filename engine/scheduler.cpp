#include "engine/scheduler.hpp"

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <system_error>

namespace weir::engine {

Scheduler::Scheduler() : event_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (event_ < 0) throw std::system_error(errno, std::generic_category(), "eventfd");
}

Scheduler::~Scheduler() {
  stop();
  close(event_);
}

void Scheduler::start(std::function<void()> run_batch) {
  thread_ = std::thread([this, own = std::move(run_batch)] {
    try {
      serve(own);
    } catch (...) {
      // The pipeline keeps the failure, and gives it to its next caller.
      return;
    }
  });
}

void Scheduler::stop() {
  stopping_ = true;
  eventfd_write(event_, 1);
  if (thread_.joinable()) thread_.join();
}

void Scheduler::wake() {
  if (!woken_.exchange(true)) eventfd_write(event_, 1);
}

void Scheduler::serve(const std::function<void()>& run_batch) {
  constexpr int kAgeingMilliseconds = 1000;
  while (true) {
    pollfd ready{event_, POLLIN, 0};
    poll(&ready, 1, kAgeingMilliseconds);
    eventfd_t count = 0;
    eventfd_read(event_, &count);
    if (stopping_) return;
    // Cleared before the batch, so that a change that the batch misses wakes the next.
    woken_ = false;
    run_batch();
  }
}

}  // namespace weir::engine
