#include "dataplane/ingest/burst_sequence.hpp"

namespace weir::dataplane {
namespace {

/// Installing is about half of a worker's work, so a stripe for each worker is enough. With more stripes than this,
/// each would get too few of a burst's LSAs for their cache misses to overlap.
constexpr std::size_t kMostStripes = 32;

}  // namespace

BurstSequence::BurstSequence(unsigned workers)
    : stripes_(std::min<std::size_t>(workers, kMostStripes)), slots_(workers * kMostPendingBursts) {}

template <typename IsReady, typename Work>
bool BurstSequence::OrderedStep::drive(IsReady is_ready, Work work) {
  for (bool has_worked = false;; has_worked = true) {
    std::uint64_t idle = state_.load(std::memory_order_relaxed);
    // Acquire, and release below: the workers that take turns at the step see each other's work.
    if (idle % 2 != 0 || !is_ready(idle / 2) ||
        !state_.compare_exchange_strong(idle, idle + 1, std::memory_order_acquire)) {
      return has_worked;
    }
    work(idle / 2);
    state_.store(idle + 2, std::memory_order_release);
  }
}

bool BurstSequence::may_reassemble(std::uint64_t number) {
  std::uint64_t known = std::max(reassembled_.load(std::memory_order_acquire), first_unfinished());
  while (known < number && has_reached(known, kReassembled)) ++known;
  if (known < number) return false;
  reassembled_.store(known, std::memory_order_release);
  return true;
}

void BurstSequence::publish(Burst& burst, bool needs_admission) {
  slot_of(burst.place.number).burst = &burst;
  mark(burst.place.number, needs_admission ? kRead : kAdmitted);
}

bool BurstSequence::admit_next(const std::function<void(Burst&)>& admit) {
  return admitting_.drive([&](std::uint64_t number) { return has_reached(number, kRead); },
                          [&](std::uint64_t number) {
                            admit(*slot_of(number).burst);
                            mark(number, kAdmitted);
                          });
}

bool BurstSequence::install(std::uint64_t number, const std::function<void(Burst&, Stripe&)>& install,
                            const std::function<void()>& done) {
  Slot& slot = slot_of(number);
  // The stripe that the burst may take now, if there is one.
  const auto next_stripe = [&]() -> std::optional<std::size_t> {
    const std::uint64_t stripe =
        slot.progress.load(std::memory_order_acquire) - (number * kStepsForEachBurst + kAdmitted);
    // Before admission the difference wraps round, and is too large as well.
    if (stripe >= stripes_ || (number != 0 && !has_reached(number - 1, kAdmitted + stripe + 1))) return std::nullopt;
    return stripe;
  };
  if (!next_stripe() || slot.is_installing.exchange(true, std::memory_order_acquire)) return false;
  std::optional<std::size_t> last;
  while (const std::optional<std::size_t> stripe = next_stripe()) {
    install(*slot.burst, slot.burst->stripes[*stripe]);
    mark(number, kAdmitted + *stripe + 1);
    last = stripe;
  }
  if (last) done();
  if (last == stripes_ - 1) mark(number, installed_step());
  slot.is_installing.store(false, std::memory_order_release);
  return last.has_value();
}

bool BurstSequence::finish_next(const std::function<void(Burst&)>& finish) {
  return finishing_.drive([&](std::uint64_t number) { return is_installed(number); },
                          [&](std::uint64_t number) { finish(*slot_of(number).burst); });
}

}  // namespace weir::dataplane
