// Takes some domains from their inboxes to their published routes.
#pragma once

#include <tbb/task_arena.h>

#include "engine/batch_flow.hpp"
#include "engine/collector.hpp"
#include "engine/domain_copies.hpp"
#include "engine/publisher.hpp"

namespace weir::engine {

/// What the batches of one engine share.
struct Stages {
  Stages(lsdb::Store& lsas, const RoutingOptions& options, bool list_changed_lsas)
      : store(lsas), registry(options), collector(store, registry, options, list_changed_lsas) {}

  lsdb::Store& store;
  DomainRegistry registry;
  Collector collector;
  Publisher publisher;
  DomainCopies copies;
  /// The batches that have locked a domain and have not yet published.
  std::atomic<unsigned> running_batches = 0;
};

/// An object serves one thread at a time, for any number of batches in turn. It has an arena of its own, so that one
/// domain's batch is never handed the tasks of another's.
class Batch {
 public:
  Batch(Stages& stages, int threads);

  /// Runs work with the arena's threads. Call edit_while() and finish() only from inside it.
  template <typename Work>
  void execute(Work&& work) {
    arena_.execute(work);
  }

  /// Add domains to the claim through the registry, and then call lock(), which waits for their readers.
  DomainRegistry::Claim& claim() { return claim_; }
  void lock();
  /// For domains that were locked as they were claimed.
  void adopt_locks();
  bool empty() const { return claim_.domains().empty(); }

  /// Calls `collect`, and meanwhile edits the domains if enough changes have come for them.
  void edit_while(const std::function<void()>& collect);
  /// Applies the rest of the domains' mail, repairs their trees, publishes, tells the subscribers and ends the batch.
  void finish();
  /// Ends a batch that has not been finished. It does nothing after finish().
  void abandon();

  /// Frees records that no domain or copy points to any more.
  void retire(std::span<const lsdb::Record* const> records);

 private:
  void take_mail(bool all);
  void pass_changes_to_copies();
  void unlock();
  void add_route_stats();
  void free_replaced_records();

  Stages& stages_;
  tbb::task_arena arena_;
  std::unique_ptr<BatchFlow> flow_;
  lsdb::Session session_;

  DomainRegistry::Claim claim_;
  /// The number of claimed domains, from the first, that the batch has locked.
  std::size_t locked_ = 0;
  /// True while `work_` has changes that have not been through pass_changes_to_copies().
  bool holds_replaced_records_ = false;
  Publisher::Counts counts_;
  std::vector<lsdb::Key> changed_lsas_;

  // The rest is kept only to reuse its memory.
  std::vector<DomainRegistry::Mail> mail_;
  std::vector<BatchFlow::Work> work_;
  /// The changes of this pass whose old records the batch must free. A domain's copies take over the others.
  std::vector<const spf::ChangeSet*> to_free_;
  std::vector<Update::Table> updated_tables_;
  std::vector<DomainId> updated_domains_;
  Publisher::Replaced replaced_versions_;
};

}  // namespace weir::engine
