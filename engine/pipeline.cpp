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

Pipeline::~Pipeline() { copies_.tidy(feed_.replaced(), {}); }

template <typename Passes>
void Pipeline::run_batch(Passes passes) {
  const std::lock_guard batch(batch_mutex_);
  rethrow_failure();
  write_lock_.acquire(state_mutex_);
  batch_running_ = true;
  published_ = false;
  stats_ = {};
  try {
    arena_.execute(passes);
  } catch (...) {
    fail();
    if (!published_) write_lock_.release();
    throw;
  }
}

void Pipeline::fail() {
  failure_ = std::current_exception();
  failed_ = true;
}

void Pipeline::finish_batch(Timestamp now) {
  time_ = std::max(time_, now);
  gathered_at_ = Clock::now();
  feed_.gather();
  while (feed_.gathered() > kPassSize) run_pass(false);
  run_pass(true);
}

void Pipeline::run_pass(bool last) {
  last_pass_ = last;
  flow_->run();
  if (!copies_.empty()) {
    copies_.keep_replaced(last ? version_number_ : version_number_ + 1, feed_.replaced());
    if (last) copies_.tidy(feed_.replaced());
  }
  if (last) return feed_.release();
  for (const Work& work : work_) stats_.graph_time += work.time;
  feed_.release_to_writers();
}

void Pipeline::free_idle_copies() {
  if (copies_.empty()) return;
  const std::lock_guard batch(batch_mutex_);
  copies_.tidy(feed_.replaced());
  feed_.release();
}

void Pipeline::run(Timestamp now) {
  run_batch([&] { finish_batch(now); });
}

void Pipeline::follow(const dataplane::Ingest& ingest, std::chrono::nanoseconds max_delay) {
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
  std::set<DomainState*> changed;
  for (const Root& root : roots) {
    const auto state = domains_.find(root.domain);
    if (state != domains_.end() && state->second.tables.erase(root) != 0) changed.insert(&state->second);
  }
  if (failed_) return;
  for (DomainState* state : changed) state->publish(version_number_);
}

void Pipeline::what_if(DomainId id, const std::function<void(spf::WhatIf&)>& ask) {
  const std::lock_guard batch(batch_mutex_);
  const tbb::rw_mutex::scoped_lock lock(state_mutex_);
  rethrow_failure();
  const auto state = domains_.find(id);
  if (state == domains_.end() || state->second.domain.batch_count() == 0) return;
  std::vector<spf::RoutingTable*> tables;
  for (auto& entry : state->second.tables) tables.push_back(&entry.second.table);
  spf::WhatIf analysis(state->second.domain, std::move(tables));
  try {
    arena_.execute([&] { ask(analysis); });
  } catch (...) {
    // If the what-if could not undo its edits, the graph no longer matches the store.
    if (analysis.has_unreverted_changes()) fail();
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

void Pipeline::rethrow_from_subscribers() {
  const std::lock_guard batch(batch_mutex_);
  if (subscriber_failure_) std::rethrow_exception(std::exchange(subscriber_failure_, nullptr));
}

bool Pipeline::is_current(Timestamp now) const {
  return read_outside_arena([&](const View& /*view*/) {
    const Clock::time_point looked_at = Clock::now();
    if (feed_.pending() || feed_.is_ageing_due(now)) return false;
    current_at_ = looked_at;
    return true;
  });
}

std::shared_ptr<const EngineVersion> Pipeline::version() const {
  rethrow_failure();
  return version_;
}

std::chrono::nanoseconds Pipeline::age() const {
  // A batch sets its flag before it takes the changes. So in this order, the two reads cannot both miss a change.
  const bool pending = feed_.pending();
  if (!pending && !batch_running_) return {};
  const Clock::time_point current_at = current_at_;
  return Clock::now() - current_at;
}

std::shared_ptr<const HostNamesByDomain> Pipeline::host_names() const {
  if (!has_new_names_) return host_names_;
  return read_outside_arena([&](const View& view) {
    const std::lock_guard lock(names_mutex_);
    if (renamed_domains_.empty()) return host_names_.load();
    auto names = std::make_shared<HostNamesByDomain>(*host_names_.load());
    for (const DomainId id : renamed_domains_) {
      names->erase(id);
      if (auto table = view.domains.at(id).domain.host_names().table()) names->emplace(id, std::move(table));
    }
    host_names_ = std::move(names);
    renamed_domains_.clear();
    has_new_names_ = false;
    return host_names_.load();
  });
}

void Pipeline::try_read(const std::function<void(const View&)>& read) const {
  tbb::rw_mutex::scoped_lock lock;
  if (lock.try_acquire(state_mutex_, false) && !failed_) read({domains_, version_number_});
}

DomainState& Pipeline::domain(DomainId id) { return domains_.try_emplace(id, id, options_).first->second; }

std::span<BatchSteps::Work> Pipeline::collect() {
  const auto start = std::chrono::steady_clock::now();
  const std::span<const lsdb::Change> changes = feed_.take_gathered(time_, kPassSize);
  if (list_changed_lsas_) {
    for (const lsdb::Change& change : changes) changed_lsas_.push_back(change.record().key());
  }
  for (const lsdb::Change& change : changes) {
    lsas_ += static_cast<int>(change.after != nullptr) - static_cast<int>(change.before != nullptr);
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
  if (!copies_.empty()) {
    for (const Work& work : work_) copies_.record(work.state->id, version_number_ + 1, work.changes);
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
  if (!work_.empty()) publish_version();
  current_at_ = gathered_at_;
  batch_running_ = false;
  published_ = true;
  write_lock_.release();
  if (!work_.empty()) tell_subscribers();
}

void Pipeline::publish_version() {
  ++version_number_;
  updated_domains_.clear();
  EngineVersion::Domains added;
  for (const Work& work : work_) {
    DomainState& state = *work.state;
    state.publish(version_number_);
    note_new_names(state);
    if (state.domain.batch_count() == 0) continue;
    updated_domains_.push_back(state.id);
    if (!std::exchange(state.is_listed, true)) added.emplace_back(state.id, &state.published);
  }
  if (!added.empty()) {
    auto domains = std::make_shared<EngineVersion::Domains>();
    std::ranges::merge(*listed_domains_, added, std::back_inserter(*domains));
    listed_domains_ = std::move(domains);
  }
  version_ = std::make_shared<const EngineVersion>(
      EngineVersion{version_number_, totals_, lsas_, feed_.aged_out(), listed_domains_});
}

void Pipeline::note_new_names(DomainState& state) {
  const std::uint64_t changes = state.domain.host_names().changes();
  if (std::exchange(state.name_changes, changes) == changes) return;
  renamed_domains_.insert(state.id);
  has_new_names_ = true;
}

void Pipeline::tell_subscribers() {
  const std::vector<lsdb::Key> changed = std::exchange(changed_lsas_, {});
  const Update update(time_, stats_, updated_domains_, updated_tables_, changed);
  for (const auto& entry : subscribers_) {
    try {
      entry.second(update);
    } catch (...) {
      if (!subscriber_failure_) subscriber_failure_ = std::current_exception();
    }
  }
}

}  // namespace weir::engine
