// Everything downstream of the LSA store, and the order in which it runs:
//
//   Collector        collector.hpp        takes the store's changes, and posts them to their domains
//   DomainRegistry   domain_registry.hpp  holds each domain's inbox, and gives a domain to one batch at a time
//   Batch            batch.hpp            edits the graphs that it has claimed, and repairs their trees
//   Publisher        publisher.hpp        swaps in the new versions, and tells the subscribers
#pragma once

#include <tbb/global_control.h>

#include <shared_mutex>

#include "analysis/whatif/what_if.hpp"
#include "base/pool.hpp"
#include "dataplane/ingest/ingest.hpp"
#include "engine/batch.hpp"

namespace weir::engine {

/// Any thread may call any method, except that a subscriber may call only the const methods. Readers see a published
/// version or a domain between two of its batches, and nothing here holds up the store's writers. A batch runs in the
/// calling thread, with the help of TBB's.
///
/// A batch that throws may leave the state half updated, so every later batch, read and what-if rethrows its exception.
class Pipeline {
 public:
  /// If `threads` is zero, each batch and each reader may use every core that the process may use.
  Pipeline(lsdb::Store& store, const RoutingOptions& options, unsigned threads = 0, bool list_changed_lsas = false);
  ~Pipeline();

  /// Returns when the changes that are in the store now show in these domains, with their LSAs aged up to `now`.
  /// Returns false if they already did.
  bool run(Timestamp now, DomainRange range = {});
  /// The same, but the batch overlaps with ingest. It edits the graphs as changes arrive, and starts SPF once `ingest`
  /// is idle, or has had nothing for these domains for a while, or `max_delay` has passed.
  void follow(const dataplane::Ingest& ingest, std::chrono::nanoseconds max_delay = std::chrono::hours(1),
              DomainRange range = {});
  /// Adds a routing table for each root, and runs a batch to fill the new tables.
  void watch(std::span<const Root> roots);
  void unwatch(std::span<const Root> roots);
  /// Calls `ask` between two batches, with the domain's readers locked out. It is not called for a domain that has had
  /// no LSA.
  void what_if(DomainId id, const std::function<void(spf::WhatIf&)>& ask);

  // The next six are for the Scheduler.
  /// Posts the store's changes without applying them, and returns the domains that have had any since the last call. It
  /// leaves changes in the store while the inboxes are congested.
  std::vector<std::shared_ptr<DomainState>> collect(Timestamp now);
  bool is_behind_store() const { return stages_.collector.behind_since() != Clock::time_point::max(); }
  /// Runs one batch for those of the domains that are small and free, and returns the others that need one.
  std::vector<DomainId> run_small(std::span<const std::shared_ptr<DomainState>> domains);
  bool has_one_domain() const { return stages_.registry.size() == 1; }
  /// Frees the copies that have been idle for long and, if asked to, the domains that have no LSA left.
  void tidy(bool forget_departed);
  /// Keeps the exception that is being handled, as if a batch had thrown it.
  void fail();

  Publisher& publisher() { return stages_.publisher; }
  const Publisher& publisher() const { return stages_.publisher; }
  /// The latest version. This and the next two methods never wait.
  std::shared_ptr<const EngineVersion> version() const;
  /// True from the start of any batch until it has published.
  bool is_batch_running() const { return stages_.running_batches != 0; }
  /// A version that is taken after this call holds every change that was in the store this long before the call.
  std::chrono::nanoseconds age() const;

  /// Calls read(const DomainState&) between two of the domain's batches, unless the domain has had no LSA.
  template <typename Read>
  void read(DomainId id, Read read) const {
    const std::shared_ptr<const EngineVersion> listed = version();
    const DomainState* state = listed->domains->find(id);
    if (state == nullptr) return;
    const std::shared_lock lock(state->mutex);
    rethrow_failure();
    read(*state);
  }
  /// Runs a reader's work in an arena of its own, so that it neither waits for nor is handed anyone else's tasks.
  void execute(const std::function<void()>& work) const { readers_arenas_.borrow()->execute(work); }
  /// Visits the store's records of one domain, including the flushed ones. It may miss keys that are newer than the
  /// last batch.
  void for_each_record(DomainId id, const lsdb::Access& access,
                       const std::function<void(const lsdb::Record&)>& visit) const;

  /// Lease a copy only from inside a read.
  DomainCopies& copies() const { return stages_.copies; }

 private:
  using Clock = std::chrono::steady_clock;

  /// Calls work(Batch&), and sees to it that the batch ends.
  template <typename Work>
  void with_batch(Work work);
  bool complete(Batch& batch, DomainRange range, Timestamp now);
  /// Posts one wave of changes, and meanwhile edits with those before it.
  void advance(Batch& batch, DomainRange range);
  void rethrow_failure() const {
    if (failed_) std::rethrow_exception(failure_);
  }

  /// By default TBB starts no more threads than there are cores.
  std::optional<tbb::global_control> more_threads_than_cores_;
  mutable Stages stages_;
  Pool<Batch> batches_;
  mutable Pool<tbb::task_arena> readers_arenas_;

  /// `failure_` is written once, before `failed_` is set.
  std::once_flag failing_;
  std::exception_ptr failure_;
  std::atomic<bool> failed_ = false;
};

}  // namespace weir::engine
