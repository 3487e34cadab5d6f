// Everything downstream of the LSA store: the domains' graphs, the watched roots' routing tables, the batches that
// update them, and the locks that keep batches and queries apart.
#pragma once

#include <oneapi/tbb/rw_mutex.h>
#include <tbb/task_arena.h>

#include <mutex>
#include <set>

#include "analysis/whatif/what_if.hpp"
#include "dataplane/ingest/ingest.hpp"
#include "engine/batch_flow.hpp"

namespace weir::engine {

/// Any thread may call any method, except that a subscriber may call only the const methods. Batches run one at a time.
/// Readers see the state between two batches, and neither readers nor batches hold up the store's writers.
///
/// A batch that throws may leave the state half updated, so every later batch, read and what-if rethrows its exception.
class Pipeline : private BatchSteps {
 public:
  /// If `threads` is zero, the pipeline uses every core that the process may use.
  Pipeline(lsdb::Store& store, const RoutingOptions& options, unsigned threads = 0, bool list_changed_lsas = false);
  ~Pipeline() override;

  /// Runs a batch that applies the store's changes so far, and ages LSAs up to `now`. The calling thread does the work,
  /// with the help of the arena's threads.
  void run(Timestamp now);
  /// Runs a batch that overlaps with ingest. It edits the graphs as changes arrive, and starts SPF once `ingest` is
  /// idle or `max_delay` has passed.
  void follow(const dataplane::Ingest& ingest, std::chrono::nanoseconds max_delay = std::chrono::hours(1));
  /// Adds a routing table for each root, and runs a batch to fill the new tables.
  void watch(std::span<const Root> roots);
  void unwatch(std::span<const Root> roots);
  SubscriptionId subscribe(Subscriber subscriber);
  void unsubscribe(SubscriptionId id);

  /// Calls `ask` between two batches, with all readers locked out. It is not called for a domain that has had no LSA.
  void what_if(DomainId id, const std::function<void(spf::WhatIf&)>& ask);

  /// True if the store has changes that no batch has taken yet.
  bool pending() const { return feed_.pending(); }

  /// The published state.
  struct View {
    const std::map<DomainId, DomainState>& domains;
    BatchStats totals;
    std::uint64_t aged_out;
  };
  /// Returns read(const View&). The call holds the state's read lock, and may use the arena's threads.
  template <typename Read>
  auto read(Read read) const {
    const tbb::rw_mutex::scoped_lock lock(state_mutex_, false);
    if (failure_) std::rethrow_exception(failure_);
    return arena_.execute([&] { return read(View{domains_, totals_, feed_.aged_out()}); });
  }

 private:
  /// Takes both locks and calls `passes`, which must end with finish_batch().
  template <typename Passes>
  void run_batch(Passes passes);
  void run_pass(bool last);
  /// Applies the remaining changes in passes, the last of which repairs the trees and publishes.
  void finish_batch(Timestamp now);
  DomainState& domain(DomainId id);
  std::span<Work> collect() override;
  bool last_pass() const override { return last_pass_; }
  bool wants_deltas() const override { return !subscribers_.empty(); }
  void publish() override;

  RoutingOptions options_;
  bool list_changed_lsas_;
  mutable tbb::task_arena arena_;
  std::unique_ptr<BatchFlow> flow_;

  /// Held for a whole batch, including the calls to subscribers. Any thread that changes a member below must hold it.
  std::mutex batch_mutex_;
  /// Readers share this lock. A batch holds it for writing until it publishes, so subscribers are free to read. The
  /// batch takes it before starting any task, and not inside one: a reader that waits for its parallel work can be
  /// handed any task of the arena, and would deadlock on a task that needed the write lock.
  mutable tbb::rw_mutex state_mutex_;
  tbb::rw_mutex::scoped_lock write_lock_;

  lsdb::Feed feed_;
  std::map<DomainId, DomainState> domains_;
  Timestamp time_{};
  BatchStats totals_;
  std::exception_ptr failure_;
  std::map<SubscriptionId, Subscriber> subscribers_;
  std::uint64_t last_subscription_ = 0;

  // The batch in progress.
  bool last_pass_ = false;
  bool published_ = false;
  BatchStats stats_;
  /// The domains that this batch has edited or added a root to. The last pass updates their routing tables.
  std::set<DomainId> dirty_domains_;
  /// The changes of the current pass, split by domain. An earlier pass with only one domain does not use it.
  std::map<DomainId, std::vector<lsdb::Change>> changes_by_domain_;
  std::vector<lsdb::Key> changed_lsas_;
  std::vector<Work> work_;
  /// The tables in which a route has changed, for the subscribers.
  std::vector<Update::Table> updated_tables_;
};

}  // namespace weir::engine
