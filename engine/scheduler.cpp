#include "engine/scheduler.hpp"

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <system_error>

namespace weir::engine {

constexpr std::chrono::seconds kAgeingInterval{1};

Scheduler::Scheduler() : event_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (event_ < 0) throw std::system_error(errno, std::generic_category(), "eventfd");
}

Scheduler::~Scheduler() {
  stop();
  close(event_);
}

void Scheduler::start(std::function<void()> run_batch, const std::optional<SpfDelays>& delays,
                      std::function<bool()> has_changes) {
  thread_ = std::thread([this, run = std::move(run_batch), delays, changed = std::move(has_changes)] {
    try {
      if (delays) return serve_with_backoff(run, SpfBackoff(*delays), changed);
      while (sleep(kAgeingInterval)) run();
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

bool Scheduler::sleep(std::chrono::nanoseconds longest) {
  pollfd ready{event_, POLLIN, 0};
  poll(&ready, 1,
       static_cast<int>(std::max<std::int64_t>(0, std::chrono::ceil<std::chrono::milliseconds>(longest).count())));
  eventfd_t count = 0;
  eventfd_read(event_, &count);
  // Cleared before the batch, so that a change that the batch misses wakes the next.
  woken_ = false;
  return !stopping_;
}

void Scheduler::serve_with_backoff(const std::function<void()>& run_batch, SpfBackoff backoff,
                                   const std::function<bool()>& has_changes) {
  using Clock = std::chrono::steady_clock;
  Clock::time_point ageing = Clock::now() + kAgeingInterval;
  while (sleep(backoff.due().value_or(ageing) - Clock::now())) {
    const Clock::time_point now = Clock::now();
    if (has_changes()) backoff.changed(now);
    if (now < backoff.due().value_or(ageing)) continue;
    backoff.started();
    run_batch();
    ageing = Clock::now() + kAgeingInterval;
  }
}

}  // namespace weir::engine
