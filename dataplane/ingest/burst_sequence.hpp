// Keeps the bursts in their order of arrival wherever order matters, without making a worker wait for its turn.
//
// After a flush, the order of arrival decides which instance of an LSA wins. One lock around all installs would keep
// the order, but only one worker could install at a time. So the store's shards are divided into stripes, and every
// burst goes through the stripes in the same order, one stripe behind the burst before it. A burst thus depends on its
// predecessor alone, whatever the number of workers, and its LSAs stay with the core that copied them.
//
// A worker whose burst has to wait goes on to read another. Any worker may take any burst through a step, so no worker
// has to be woken to keep the bursts moving.
#pragma once

#include <atomic>
#include <functional>

#include "dataplane/ingest/burst.hpp"

namespace weir::dataplane {

/// Bursts are numbered from zero, without gaps. Any worker may call any method.
class BurstSequence {
 public:
  /// Each worker may have this many bursts that are not finished, so that it can carry on while another has no core.
  static constexpr std::size_t kMostPendingBursts = 64;

  explicit BurstSequence(unsigned workers);

  std::size_t stripes() const { return stripes_; }
  std::size_t stripe_of(lsdb::ShortHash hash) const {
    return lsdb::Table::shard_of(hash) * stripes_ / lsdb::Table::kShards;
  }

  /// Says that the burst has no more fragments to give to the reassembler. Most bursts have none, and need not wait.
  void mark_reassembled(std::uint64_t number) { mark(number, kReassembled); }
  /// True once every earlier burst has been so marked.
  bool may_reassemble(std::uint64_t number);

  /// Hands over a burst that has been read. It must stay valid until it is finished. Either all bursts need admission,
  /// or none does.
  void publish(Burst& burst, bool needs_admission);
  /// Calls admit(Burst&) for each burst that is next in order, one worker at a time. Only a speaker needs this step.
  bool admit_next(const std::function<void(Burst&)>& admit);
  /// Calls install(Burst&, Stripe&) for as many stripes as the burst's predecessor allows, and done() after the last of
  /// them.
  bool install(std::uint64_t number, const std::function<void(Burst&, Stripe&)>& install,
               const std::function<void()>& done);
  /// Calls finish(Burst&) for each burst that is installed and next in order, one worker at a time.
  bool finish_next(const std::function<void(Burst&)>& finish);

  bool is_installed(std::uint64_t number) const { return has_reached(number, installed_step()); }
  /// The number of the oldest burst that is not finished.
  std::uint64_t first_unfinished() const { return finishing_.next(); }

 private:
  /// A burst's steps. One more follows for each stripe, and one when its changes have reached the feed.
  static constexpr std::uint64_t kReassembled = 1, kRead = 2, kAdmitted = 3, kStepsForEachBurst = 64;

  struct alignas(64) Slot {
    /// The burst's number times kStepsForEachBurst, plus its last step. So it grows when the slot is used again.
    std::atomic<std::uint64_t> progress{0};
    std::atomic<bool> is_installing{false};
    Burst* burst = nullptr;
  };
  /// A step that takes the bursts one at a time and in order.
  class alignas(64) OrderedStep {
   public:
    std::uint64_t next() const { return state_.load(std::memory_order_acquire) / 2; }
    /// Calls work(number) for as long as is_ready(number). It returns at once if another worker is doing so.
    template <typename IsReady, typename Work>
    bool drive(IsReady is_ready, Work work);

   private:
    /// Twice the next burst's number, plus one while a worker has it.
    std::atomic<std::uint64_t> state_{0};
  };

  Slot& slot_of(std::uint64_t number) const { return slots_[number % slots_.size()]; }
  std::uint64_t installed_step() const { return kAdmitted + stripes_ + 1; }
  /// Release here, and acquire below: whoever takes a burst on, or follows it, sees what has been done with it.
  void mark(std::uint64_t number, std::uint64_t step) {
    slot_of(number).progress.store(number * kStepsForEachBurst + step, std::memory_order_release);
  }
  bool has_reached(std::uint64_t number, std::uint64_t step) const {
    return slot_of(number).progress.load(std::memory_order_acquire) >= number * kStepsForEachBurst + step;
  }

  std::size_t stripes_;
  mutable std::vector<Slot> slots_;
  /// Every burst before this one is known to have been reassembled.
  alignas(64) std::atomic<std::uint64_t> reassembled_{0};
  OrderedStep admitting_;
  OrderedStep finishing_;
};

}  // namespace weir::dataplane
