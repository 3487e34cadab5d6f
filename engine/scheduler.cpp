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

void Scheduler::start(Hooks hooks, std::chrono::milliseconds max_delay) {
  thread_ = std::thread([this, own = std::move(hooks), max_delay] {
    try {
      serve(own, max_delay);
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

void Scheduler::serve(const Hooks& hooks, std::chrono::milliseconds max_delay) {
  using namespace std::chrono_literals;
  constexpr int kAgeingMilliseconds = 1000;
  while (true) {
    pollfd ready{event_, POLLIN, 0};
    poll(&ready, 1, kAgeingMilliseconds);
    eventfd_t count = 0;
    eventfd_read(event_, &count);
    const auto deadline = std::chrono::steady_clock::now() + max_delay;
    while (!stopping_ && hooks.worth_waiting() && std::chrono::steady_clock::now() < deadline) {
      std::this_thread::sleep_for(1ms);
    }
    if (stopping_) return;
    // Cleared before the batch, so that a change that the batch misses wakes the next.
    woken_ = false;
    hooks.run_batch();
  }
}

}  // namespace weir::engine
