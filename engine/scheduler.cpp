#include "engine/scheduler.hpp"

namespace weir::engine {

void Scheduler::start(std::function<void()> run_batch, std::chrono::milliseconds ageing_interval,
                      const std::optional<SpfDelays>& delays, std::function<bool()> has_changes) {
  ageing_interval_ = ageing_interval;
  thread_ = std::thread([this, run = std::move(run_batch), delays, changed = std::move(has_changes)] {
    try {
      if (delays) return serve_with_backoff(run, SpfBackoff(*delays), changed);
      while (sleep(ageing_interval_)) run();
    } catch (...) {
      // The pipeline has kept the exception, and rethrows it to its next caller.
      return;
    }
  });
}

void Scheduler::stop() {
  stopping_ = true;
  wakeup_.set();
  if (thread_.joinable()) thread_.join();
}

void Scheduler::wake() {
  if (!wake_pending_.exchange(true)) wakeup_.set();
}

bool Scheduler::sleep(std::chrono::nanoseconds timeout) {
  pollfd ready = wakeup_.interest();
  poll(&ready, 1,
       static_cast<int>(std::max<std::int64_t>(0, std::chrono::ceil<std::chrono::milliseconds>(timeout).count())));
  wakeup_.clear();
  // The flag is cleared before the batch runs, so a change that comes too late for this batch wakes the next one.
  wake_pending_ = false;
  return !stopping_;
}

void Scheduler::serve_with_backoff(const std::function<void()>& run_batch, SpfBackoff backoff,
                                   const std::function<bool()>& has_changes) {
  using Clock = std::chrono::steady_clock;
  Clock::time_point next_ageing = Clock::now() + ageing_interval_;
  while (sleep(backoff.due().value_or(next_ageing) - Clock::now())) {
    const Clock::time_point now = Clock::now();
    if (has_changes()) backoff.changed(now);
    if (now < backoff.due().value_or(next_ageing)) continue;
    backoff.started();
    run_batch();
    next_ageing = Clock::now() + ageing_interval_;
  }
}

}  // namespace weir::engine
