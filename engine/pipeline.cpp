#include "engine/pipeline.hpp"

#include <thread>

namespace weir::engine {

/// The number of changes in one pass. It is small enough that the records which the feed has just touched are still in
/// the cache and the TLB when the graph reads them.
constexpr std::size_t kPassSize = 256;

Pipeline::Pipeline(lsdb::Store& store, const RoutingOptions& options, unsigned threads, bool list_changed_lsas)
    : options_(options),
      list_changed_lsas_(list_changed_lsas),
      arena_(threads != 0 ? static_cast<int>(threads) : tbb::task_arena::automatic),
      feed_(store) {
  arena_.execute([&] { flow_ = std::make_unique<BatchFlow>(static_cast<BatchSteps&>(*this)); });
}

Pipeline::~Pipeline() = default;

template <typename Passes>
void Pipeline::run_batch(Passes passes) {
  const std::lock_guard batch(batch_mutex_);
  if (failure_) std::rethrow_exception(failure_);
  write_lock_.acquire(state_mutex_);
  published_ = false;
  stats_ = {};
  try {
    arena_.execute(passes);
  } catch (...) {
    // If a subscriber threw, publish() has already released the lock that guards `failure_`.
    if (published_) write_lock_.acquire(state_mutex_);
    failure_ = std::current_exception();
    write_lock_.release();
    throw;
  }
}

void Pipeline::finish_batch(Timestamp now) {
  time_ = std::max(time_, now);
  feed_.gather();
  while (feed_.gathered() > kPassSize) run_pass(false);
  run_pass(true);
}

void Pipeline::run_pass(bool last) {
  last_pass_ = last;
  flow_->run();
  if (last) return feed_.release();
  for (const Work& work : work_) stats_.graph_time += work.time;
  feed_.release_to_writers();
}

void Pipeline::run(Timestamp now) {
  run_batch([&] { finish_batch(now); });
}

void Pipeline::follow(const dataplane::Ingest& ingest, std::chrono::nanoseconds max_delay) {
  using Clock = std::chrono::steady_clock;
  run_batch([&] {
    const auto start = Clock::now();
    while (!ingest.idle() && Clock::now() - start < max_delay) {
      feed_.gather();
      if (feed_.gathered() != 0) {
        run_pass(false);
      } else {
        std::this_thread::yield();
      }
    }
    finish_batch(ingest.clock());
  });
}

void Pipeline::watch(std::span<const Root> roots) {
  run_batch([&] {
    for (const Root& root : roots) {
      DomainState& state = domain(root.domain);
      state.tables.try_emplace(root, state.domain, root);
      dirty_domains_.insert(root.domain);
    }
    finish_batch(time_);
  });
}

void Pipeline::unwatch(std::span<const Root> roots) {
  const std::lock_guard batch(batch_mutex_);
  const tbb::rw_mutex::scoped_lock lock(state_mutex_);
  for (const Root& root : roots) {
    if (const auto state = domains_.find(root.domain); state != domains_.end()) {
      state->second.tables.erase(root);
    }
  }
}

void Pipeline::what_if(DomainId id, const std::function<void(spf::WhatIf&)>& ask) {
  const std::lock_guard batch(batch_mutex_);
  const tbb::rw_mutex::scoped_lock lock(state_mutex_);
  if (failure_) std::rethrow_exception(failure_);
  const auto state = domains_.find(id);
  if (state == domains_.end() || state->second.domain.batch_count() == 0) return;
  std::vector<spf::RoutingTable*> tables;
  for (auto& entry : state->second.tables) tables.push_back(&entry.second.table);
  spf::WhatIf analysis(state->second.domain, std::move(tables));
  try {
    arena_.execute([&] { ask(analysis); });
  } catch (...) {
    // If the what-if could not undo its edits, the graph no longer matches the store.
    if (analysis.has_unreverted_changes()) failure_ = std::current_exception();
    throw;
  }
}

SubscriptionId Pipeline::subscribe(Subscriber subscriber) {
  const std::lock_guard batch(batch_mutex_);
  return subscribers_.emplace(SubscriptionId{++last_subscription_}, std::move(subscriber)).first->first;
}

void Pipeline::unsubscribe(SubscriptionId id) {
  const std::lock_guard batch(batch_mutex_);
  subscribers_.erase(id);
}

DomainState& Pipeline::domain(DomainId id) { return domains_.try_emplace(id, id, options_).first->second; }

std::span<BatchSteps::Work> Pipeline::collect() {
  const auto start = std::chrono::steady_clock::now();
  const std::span<const lsdb::Change> changes = feed_.take_gathered(time_, kPassSize);
  if (list_changed_lsas_) {
    for (const lsdb::Change& change : changes) changed_lsas_.push_back(change.record().key());
  }
  work_.clear();
  const auto in_first_domain = [&](const lsdb::Change& change) { return change.domain == changes.front().domain; };
  changes_by_domain_.clear();
  // Most passes have only one domain, whose changes can be handed on without a copy. The last pass never takes this
  // path, since it must also visit the domains that earlier passes edited.
  if (!changes.empty() && std::ranges::all_of(changes, in_first_domain) && !last_pass_) {
    dirty_domains_.insert(changes.front().domain);
    work_.push_back({&domain(changes.front().domain), changes});
  } else {
    for (const lsdb::Change& change : changes) changes_by_domain_[change.domain].push_back(change);
    if (last_pass_) {
      for (const DomainId id : dirty_domains_) changes_by_domain_.try_emplace(id);
    }
    for (const auto& [id, domain_changes] : changes_by_domain_) {
      dirty_domains_.insert(id);
      work_.push_back({&domain(id), domain_changes});
    }
  }
  stats_ += {.changes = changes.size(), .feed_time = std::chrono::steady_clock::now() - start};
  return work_;
}

void Pipeline::publish() {
  updated_tables_.clear();
  for (const Work& work : work_) {
    stats_.graph_time += work.time;
    for (const auto& [root, watched] : work.state->tables) {
      const spf::UpdateStats& table_stats = watched.table.last_update();
      stats_ += {.full_runs = table_stats.full_runs,
                 .repairs = table_stats.repairs,
                 .vertices_repaired = table_stats.vertices_repaired,
                 .prefixes_recomputed = table_stats.prefixes_recomputed,
                 .route_deltas = watched.table.delta_count(),
                 .route_time = watched.time};
      if (watched.table.delta_count() != 0) updated_tables_.push_back({root, &watched.table});
    }
  }
  dirty_domains_.clear();
  totals_ += stats_;
  published_ = true;
  write_lock_.release();
  if (work_.empty()) return;
  const std::vector<lsdb::Key> changed = std::exchange(changed_lsas_, {});
  const Update update(time_, stats_, updated_tables_, changed);
  for (const auto& entry : subscribers_) entry.second(update);
}

}  // namespace weir::engine
