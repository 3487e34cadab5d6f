#include "engine/scheduler.hpp"

#include "engine/batch_threads.hpp"
#include "engine/pipeline.hpp"

namespace weir::engine {

void Scheduler::start(Pipeline& pipeline, const dataplane::Ingest& ingest, const EngineOptions& options) {
  thread_ = std::thread([this, &pipeline, &ingest, options] {
    pthread_setname_np(pthread_self(), "weir-scheduler");
    try {
      serve(pipeline, ingest, options);
    } catch (...) {
      pipeline.fail();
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

void Scheduler::serve(Pipeline& pipeline, const dataplane::Ingest& ingest, const EngineOptions& options) {
  using Clock = std::chrono::steady_clock;
  const auto follow = [&](DomainRange range) { pipeline.follow(ingest, options.max_batch_delay, range); };
  BatchThreads batch_threads([&](DomainId id) { follow(DomainRange::of(id)); }, [&] { pipeline.fail(); });
  // The domains whose SPF_TIMER is running, by when it expires.
  std::multimap<Clock::time_point, std::shared_ptr<DomainState>> timers;
  Clock::time_point next_tidying = Clock::now() + options.ageing_interval;
  const auto time_to_sleep = [&]() -> std::chrono::nanoseconds {
    // No burst may come to announce the changes that congestion has left in the store.
    constexpr std::chrono::milliseconds kRetry{10};
    const auto left = (timers.empty() ? next_tidying : std::min(next_tidying, timers.begin()->first)) - Clock::now();
    return left > kRetry && pipeline.is_behind_store() ? kRetry : left;
  };
  while (sleep(time_to_sleep())) {
    std::vector<std::shared_ptr<DomainState>> due = pipeline.collect(ingest.clock());
    const Clock::time_point now = Clock::now();
    if (options.spf_delays) {
      for (std::shared_ptr<DomainState>& state : std::exchange(due, {})) {
        SpfBackoff& backoff = state->backoff ? *state->backoff : state->backoff.emplace(*options.spf_delays);
        const bool was_running = backoff.due().has_value();
        backoff.changed(now);
        if (!was_running) timers.emplace(*backoff.due(), std::move(state));
      }
      for (; !timers.empty() && timers.begin()->first <= now; timers.erase(timers.begin())) {
        due.emplace_back(timers.begin()->second)->backoff->started();
      }
    }
    if (due.size() == 1 && pipeline.has_one_domain()) {
      // There is no other domain to delay, and waking a thread would cost more than a small repair.
      follow({});
    } else if (!due.empty()) {
      for (const DomainId id : pipeline.run_small(due)) batch_threads.request(id);
    }
    if (now < next_tidying) continue;
    pipeline.tidy(options.forget_departed_domains);
    next_tidying = now + options.ageing_interval;
  }
}

}  // namespace weir::engine
