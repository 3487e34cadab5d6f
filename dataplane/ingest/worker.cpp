#include "dataplane/ingest/worker.hpp"

#include <rte_lcore.h>
#include <rte_pause.h>

#include "base/input_error.hpp"
#include "base/race_hints.hpp"

namespace weir::dataplane {
namespace {

/// SPF needs the cores, so an idle worker polls for a few microseconds only.
constexpr unsigned kPollsBeforeSleeping = 100;

/// Returns a burst's mbufs to their pool when the owner goes out of scope.
class BurstOwner {
 public:
  BurstOwner(rte_mempool& pool, std::span<rte_mbuf*> mbufs) : pool_(pool), mbufs_(mbufs) { hint_taken(&pool_); }
  BurstOwner(const BurstOwner&) = delete;
  BurstOwner& operator=(const BurstOwner&) = delete;
  ~BurstOwner() {
    hint_handed_over(&pool_);
    rte_pktmbuf_free_bulk(mbufs_.data(), mbufs_.size());
  }

 private:
  rte_mempool& pool_;
  std::span<rte_mbuf*> mbufs_;
};

}  // namespace

Worker::Worker(lsdb::Store& store, const IngestOptions& options, unsigned number, std::deque<ReceiveQueue>& queues,
               Coordinator& coordinator, Stages& stages)
    : options_(options),
      number_(number),
      queues_(queues),
      coordinator_(coordinator),
      stages_(stages),
      session_(store) {}

void Worker::run() {
  pthread_setname_np(pthread_self(), "weir-worker");
  // When DPDK has no lcore left, the worker merely goes without a mempool cache.
  rte_thread_register();
  try {
    poll();
  } catch (...) {
    coordinator_.fail(std::current_exception());
  }
  rte_thread_unregister();
}

void Worker::poll() {
  unsigned empty_polls = 0;
  while (!coordinator_.stopped()) {
    const bool has_advanced = advance_bursts();
    if (read_next() || has_advanced) {
      empty_polls = 0;
    } else if (!pending_.empty()) {
      empty_polls = help_others() ? 0 : empty_polls + 1;
      if (empty_polls != 0) back_off(empty_polls);
    } else {
      empty_polls = std::min(empty_polls + 1, 5 * kPollsBeforeSleeping);
      sleep_while_idle(empty_polls);
    }
  }
}

void Worker::sleep_while_idle(unsigned empty_polls) {
  if (empty_polls < kPollsBeforeSleeping || (live() && options_.poll && !coordinator_.paused())) return rte_pause();
  // A device cannot wake a worker, so the worker sleeps for a set time. That time grows to 4 ms after most of a second.
  std::optional<std::chrono::microseconds> nap;
  if (live()) nap.emplace(10 * (empty_polls - kPollsBeforeSleeping));
  stages_.spreader.mark_idle(number_);
  coordinator_.sleep_while_idle(nap, [&] { return rte_ring_empty(queues_.front().input.port.ring()) == 0; });
}

bool Worker::read_next() {
  if (pending_.size() == BurstSequence::kMostPendingBursts || coordinator_.paused()) return false;
  for (std::size_t tried = 0; tried < queues_.size(); ++tried) {
    ReceiveQueue& queue = queues_[polls_++ % queues_.size()];
    const bool polls = queue.owner.value_or(number_) == number_ || queue.is_full.load(std::memory_order_relaxed);
    if (polls && read_from(queue)) return true;
  }
  return false;
}

bool Worker::read_from(ReceiveQueue& queue) {
  if (spare_.empty()) spare_.push_back(std::make_unique<Burst>());
  Burst& burst = *spare_.back();
  // Acquire, and release below: the driver's state for the queue passes from worker to worker.
  if (queue.is_being_polled.exchange(true, std::memory_order_acquire)) return false;
  // Reading the clock would double the cost of an empty poll, so receiving is timed only while the queue is full.
  const bool was_full = queue.is_full.load(std::memory_order_relaxed);
  Clock::time_point start = was_full ? Clock::now() : Clock::time_point();
  std::array<rte_mbuf*, kBurstSize> space;
  const std::span<rte_mbuf*> mbufs = queue.input.port.receive(queue.number, space);
  if (!mbufs.empty()) burst.place = coordinator_.place_burst(mbufs.size());
  queue.is_full.store(mbufs.size() == kBurstSize, std::memory_order_relaxed);
  queue.is_being_polled.store(false, std::memory_order_release);
  if (mbufs.empty()) return false;
  start = was_full ? count_time(kReceiving, start) : Clock::now();

  if (options_.worker_cores.empty()) stages_.spreader.mark_busy(number_);
  {
    const BurstOwner owner(queue.input.port.pool(), mbufs);
    if (!reader_.read(queue.input, mbufs, burst)) return false;
  }
  pending_.push_back(std::move(spare_.back()));
  spare_.pop_back();
  stages_.sequence.publish(burst, stages_.speaker != nullptr);
  count_time(kReading, start);
  return true;
}

bool Worker::advance_bursts() {
  if (pending_.empty()) return false;
  BurstSequence& sequence = stages_.sequence;
  bool has_advanced = stages_.speaker != nullptr && sequence.admit_next([this](Burst& burst) { admit(burst); });
  for (const auto& burst : pending_) {
    has_advanced |= install(burst->place.number);
    if (!sequence.is_installed(burst->place.number)) break;
  }
  has_advanced |= sequence.finish_next([this](Burst& burst) { finish(burst); });
  for (; !pending_.empty() && pending_.front()->place.number < sequence.first_unfinished(); pending_.pop_front()) {
    spare_.push_back(std::move(pending_.front()));
  }
  return has_advanced;
}

/// Installs the oldest burst that is waiting, whose worker is busy with a later one or has no core.
bool Worker::help_others() {
  std::uint64_t number = stages_.sequence.first_unfinished();
  while (stages_.sequence.is_installed(number)) ++number;
  return install(number);
}

void Worker::admit(Burst& burst) {
  const Clock::time_point start = Clock::now();
  if (!burst.for_speaker.admit(*stages_.speaker, burst.stripes)) burst.observations.clear();
  count_time(kAdmitting, start);
}

bool Worker::install(std::uint64_t number) {
  struct Run {
    std::optional<lsdb::Access> access;
    Clock::time_point start;
  } run;
  const auto install_stripe = [this, &run](Burst& burst, Stripe& stripe) {
    if (!run.access) {
      run.start = Clock::now();
      run.access.emplace(session_).enforce_limit();
    }
    stripe.outcomes.resize(stripe.candidates.size());
    run.access->install(stripe.candidates, stripe.outcomes);
    stripe.candidates.clear();
    burst.tally.lsas_installed += std::ranges::count(stripe.outcomes, lsdb::Outcome::installed);
    burst.tally.lsas_duplicate += std::ranges::count(stripe.outcomes, lsdb::Outcome::duplicate);
    burst.tally.lsas_older += std::ranges::count(stripe.outcomes, lsdb::Outcome::older);
    burst.refused += std::ranges::count(stripe.outcomes, lsdb::Outcome::refused);
  };
  return stages_.sequence.install(number, install_stripe, [this, &run] {
    run.access.reset();
    count_time(kInstalling, run.start);
  });
}

void Worker::finish(Burst& burst) {
  const Clock::time_point start = Clock::now();
  if (stages_.speaker != nullptr) burst.for_speaker.report(*stages_.speaker, burst.stripes);
  Tally& tally = burst.tally;
  tally.lsas_read = tally.lsas_installed + tally.lsas_duplicate + tally.lsas_older;
  {
    const std::lock_guard lock(stages_.accounting_mutex);
    stages_.capacity.account(tally, burst.refused, burst.place.first_frame + 1, burst.time);
    if (!live() && !options_.clock_runs && burst.refused + tally.dropped(Drop::instance_limit) != 0)
      throw InputError(stages_.capacity.last_refusal()->cause + ": raise it with --limit");
    stages_.tally.add(tally);
    for (const ClashDetector::Observation& observation : burst.observations) stages_.clash_detector.add(observation);
  }
  tally = {};
  burst.refused = 0;
  burst.observations.clear();
  coordinator_.finish(burst.place, burst.time);
  if (options_.on_burst) options_.on_burst();
  count_time(kFinishing, start);
}

Worker::Clock::time_point Worker::count_time(Step step, Clock::time_point start) {
  const Clock::time_point now = Clock::now();
  times_[step].store(times_[step].load(std::memory_order_relaxed) + (now - start).count(), std::memory_order_relaxed);
  return now;
}

void Worker::add_times(StepTimes& times) const {
  const auto time_of = [this](Step step) {
    return std::chrono::nanoseconds(times_[step].load(std::memory_order_relaxed));
  };
  times.receiving += time_of(kReceiving);
  times.reading += time_of(kReading);
  times.admitting += time_of(kAdmitting);
  times.installing += time_of(kInstalling);
  times.finishing += time_of(kFinishing);
}

}  // namespace weir::dataplane
