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
#include "engine/domain_copies.hpp"
#include "engine/engine_view.hpp"

namespace weir::engine {

/// Any thread may call any method, except that a subscriber may call only the const methods. Batches run one at a time.
/// Readers see a published version or the state between two batches, and nothing here holds up the store's writers.
///
/// A batch that throws may leave the state half updated, so every later batch, read and what-if rethrows its exception.
/// A subscriber's exception does no such harm, and is only kept for rethrow_from_subscribers().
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

  /// Waits for a running batch, and returns true if another would find nothing to do by `now`. Unlike an empty batch,
  /// it does not wait for readers.
  bool is_current(Timestamp now) const;
  /// Throws the first exception that a subscriber has thrown since the last call, if there is one.
  void rethrow_from_subscribers();

  /// The last batch's version. This and the next two methods never wait.
  std::shared_ptr<const EngineVersion> version() const;
  /// True from the start of a batch until it has published.
  bool is_batch_running() const { return batch_running_; }
  /// A version that is taken after this call holds every change that was in the store this long before the call.
  std::chrono::nanoseconds age() const;

  /// The tables of names are built when they are asked for, since a batch that loads a network names many routers.
  std::shared_ptr<const HostNamesByDomain> host_names() const;
  /// The last result of host_names(), and whether a batch has changed any name since. These never wait.
  std::shared_ptr<const HostNamesByDomain> last_host_names() const { return host_names_; }
  bool has_new_names() const { return has_new_names_; }

  /// The state between two batches.
  struct View {
    const std::map<DomainId, DomainState>& domains;
    std::uint64_t version;
  };
  /// Returns read(const View&). The call holds the state's read lock, and may use the arena's threads.
  template <typename Read>
  auto read(Read read) const {
    return read_outside_arena([&](const View& view) { return arena_.execute([&] { return read(view); }); });
  }
  /// The same, but parallel work goes to the caller's arena. The call then never waits for another reader's work.
  template <typename Read>
  auto read_outside_arena(Read read) const {
    const tbb::rw_mutex::scoped_lock lock(state_mutex_, false);
    rethrow_failure();
    return read(View{domains_, version_number_});
  }
  /// The same again, but it does nothing if a batch is running or waiting to.
  void try_read(const std::function<void(const View&)>& read) const;
  /// Runs work on published results. It has an arena apart from the batches', whose tasks it must neither wait for nor
  /// be handed.
  void execute(const std::function<void()>& work) const { readers_arena_.execute(work); }

  /// Lease a copy only from inside a read.
  DomainCopies& copies() const { return copies_; }
  /// Every batch does this too.
  void free_idle_copies();

 private:
  using Clock = std::chrono::steady_clock;

  /// Takes both locks and calls `passes`, which must end with finish_batch().
  template <typename Passes>
  void run_batch(Passes passes);
  void run_pass(bool last);
  /// Applies the remaining changes in passes, the last of which repairs the trees and publishes.
  void finish_batch(Timestamp now);
  DomainState& domain(DomainId id);
  void rethrow_failure() const {
    if (failed_) std::rethrow_exception(failure_);
  }
  /// Call this while handling the exception.
  void fail();
  void publish_version();
  void note_new_names(DomainState& state);
  void tell_subscribers();
  std::span<Work> collect() override;
  bool last_pass() const override { return last_pass_; }
  bool wants_deltas() const override { return !subscribers_.empty(); }
  void publish() override;

  RoutingOptions options_;
  bool list_changed_lsas_;
  mutable tbb::task_arena arena_;
  mutable tbb::task_arena readers_arena_{arena_};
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
  std::uint64_t lsas_ = 0;
  std::uint64_t version_number_ = 0;
  std::shared_ptr<const EngineVersion::Domains> listed_domains_ = EngineVersion().domains;
  /// `failure_` is written once, before `failed_` is set.
  std::exception_ptr failure_;
  std::atomic<bool> failed_ = false;
  std::exception_ptr subscriber_failure_;
  std::map<SubscriptionId, Subscriber> subscribers_;
  std::uint64_t last_subscription_ = 0;

  // What readers take without a lock.
  std::atomic<std::shared_ptr<const EngineVersion>> version_{std::make_shared<const EngineVersion>()};
  std::atomic<bool> batch_running_ = false;
  /// The published version holds every change that was in the store at this time.
  mutable std::atomic<Clock::time_point> current_at_{Clock::now()};
  mutable DomainCopies copies_;

  /// A reader that holds the state's lock takes this one too, to bring the host names up to date.
  mutable std::mutex names_mutex_;
  mutable std::set<DomainId> renamed_domains_;
  mutable std::atomic<bool> has_new_names_ = false;
  mutable std::atomic<std::shared_ptr<const HostNamesByDomain>> host_names_{std::make_shared<HostNamesByDomain>()};

  // The batch in progress.
  Clock::time_point gathered_at_;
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
  std::vector<DomainId> updated_domains_;
};

}  // namespace weir::engine
