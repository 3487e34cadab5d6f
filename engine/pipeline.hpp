// All that follows the store: its domains, the watched roots' tables, and the rules for who may touch them when.
#pragma once

#include <oneapi/tbb/rw_mutex.h>
#include <tbb/task_arena.h>

#include <mutex>
#include <set>

#include "analysis/whatif/what_if.hpp"
#include "dataplane/ingest/ingest.hpp"
#include "engine/batch_flow.hpp"

namespace weir::engine {

/// Any thread may call any method, but a subscriber only the const ones. Batches run one at a time. Readers see the
/// state between two batches, and neither holds up the store's writers. Once a batch has thrown, every later batch,
/// read and what-if rethrows.
class Pipeline : private BatchSteps {
 public:
  /// With `threads` zero, it uses every core that the process may.
  Pipeline(lsdb::Store& store, const RoutingOptions& options, unsigned threads = 0, bool list_changed_lsas = false);
  ~Pipeline() override;

  /// Runs a batch of the changes so far and of the ageing up to `now`, on the calling thread and the arena's.
  void run(Timestamp now);
  /// The same, but it edits the graphs in step with `ingest`, and starts SPF once that is idle or after `max_delay`.
  void follow(const dataplane::Ingest& ingest, std::chrono::nanoseconds max_delay = std::chrono::hours(1));
  /// Runs a batch that also fills these roots' tables.
  void watch(std::span<const Root> roots);
  void unwatch(std::span<const Root> roots);
  SubscriptionId subscribe(Subscriber subscriber);
  void unsubscribe(SubscriptionId id);

  /// Calls `ask` between two batches, with no reader about. Nothing is called for a domain that has had no LSA.
  void what_if(DomainId id, const std::function<void(spf::WhatIf&)>& ask);

  /// Whether the store has changes that no batch has taken.
  bool pending() const { return feed_.pending(); }

  /// The published state.
  struct View {
    const std::map<DomainId, DomainState>& domains;
    BatchStats totals;
    std::uint64_t aged_out;
  };
  /// Returns read(const View&), which may use the arena's threads.
  template <typename Read>
  auto read(Read read) const {
    const tbb::rw_mutex::scoped_lock lock(state_mutex_, false);
    if (failure_) std::rethrow_exception(failure_);
    return arena_.execute([&] { return read(View{domains_, totals_, feed_.aged_out()}); });
  }

 private:
  template <typename Passes>
  void run_batch(Passes passes);
  void run_pass(bool last);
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

  /// Held for a whole batch, subscribers included. Whoever changes anything below holds it.
  std::mutex batch_mutex_;
  /// A batch holds it from before its first task until it publishes. So no reader, which may run the arena's tasks
  /// while it waits for its own, can pick up one that needs this.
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
  std::set<DomainId> dirty_domains_;
  /// By domain, the changes of the last pass, or of one that has several domains.
  std::map<DomainId, std::vector<lsdb::Change>> changes_by_domain_;
  std::vector<lsdb::Key> changed_lsas_;
  std::vector<Work> work_;
  std::vector<Update::Table> updated_tables_;
};

}  // namespace weir::engine
