#include "engine/pipeline.hpp"

namespace weir::engine {

Pipeline::Pipeline(lsdb::Store& store, const RoutingOptions& options, unsigned threads)
    : options_(options), arena_(threads != 0 ? static_cast<int>(threads) : tbb::task_arena::automatic), feed_(store) {
  arena_.execute([&] { flow_ = std::make_unique<BatchFlow>(static_cast<BatchSteps&>(*this)); });
}

Pipeline::~Pipeline() = default;

void Pipeline::run(Timestamp now) { run_batch(now, {}); }

void Pipeline::watch(std::span<const Root> roots) { run_batch(Timestamp::min(), roots); }

void Pipeline::run_batch(Timestamp now, std::span<const Root> new_roots) {
  const std::lock_guard batch(batch_mutex_);
  if (failure_) std::rethrow_exception(failure_);
  writing_.acquire(state_mutex_);
  published_ = false;
  try {
    time_ = std::max(time_, now);
    for (const Root& root : new_roots) {
      DomainState& state = domain(root.domain);
      if (state.tables.try_emplace(root, state.domain, root).second) ++watched_count_;
      split_changes_.try_emplace(root.domain);
    }
    arena_.execute([&] { flow_->run(); });
    feed_.release();
  } catch (...) {
    if (published_) writing_.acquire(state_mutex_);
    failure_ = std::current_exception();
    writing_.release();
    throw;
  }
}

void Pipeline::unwatch(std::span<const Root> roots) {
  const std::lock_guard batch(batch_mutex_);
  const tbb::rw_mutex::scoped_lock lock(state_mutex_);
  for (const Root& root : roots) {
    if (const auto state = domains_.find(root.domain); state != domains_.end()) {
      watched_count_ -= state->second.tables.erase(root);
    }
  }
}

SubscriptionId Pipeline::subscribe(Subscriber subscriber) {
  const std::lock_guard batch(batch_mutex_);
  return subscribers_.emplace(SubscriptionId{++subscriptions_}, std::move(subscriber)).first->first;
}

void Pipeline::unsubscribe(SubscriptionId id) {
  const std::lock_guard batch(batch_mutex_);
  subscribers_.erase(id);
}

DomainState& Pipeline::domain(DomainId id) { return domains_.try_emplace(id, id, options_).first->second; }

std::span<BatchSteps::Work> Pipeline::collect() {
  const auto start = std::chrono::steady_clock::now();
  const std::span<const lsdb::Change> changes = feed_.take(time_);
  work_.clear();
  const auto in_first_domain = [&](const lsdb::Change& change) { return change.domain == changes.front().domain; };
  if (!changes.empty() && split_changes_.empty() && std::ranges::all_of(changes, in_first_domain)) {
    work_.push_back({&domain(changes.front().domain), changes});
  } else {
    for (const lsdb::Change& change : changes) split_changes_[change.domain].push_back(change);
    for (const auto& [id, own] : split_changes_) work_.push_back({&domain(id), own});
  }
  stats_ = {.changes = changes.size(), .feed_time = std::chrono::steady_clock::now() - start};
  return work_;
}

void Pipeline::publish() {
  updated_.clear();
  for (const Work& work : work_) {
    stats_.graph_time += work.time;
    for (const auto& [root, watched] : work.state->tables) {
      const spf::UpdateStats& own = watched.table.last_update();
      stats_ += {.full_runs = own.full_runs,
                 .repairs = own.repairs,
                 .vertices_repaired = own.vertices_repaired,
                 .prefixes_recomputed = own.prefixes_recomputed,
                 .route_deltas = watched.table.delta_count(),
                 .route_time = watched.time};
      if (watched.table.delta_count() != 0) updated_.push_back({root, &watched.table});
    }
  }
  split_changes_.clear();
  totals_ += stats_;
  published_ = true;
  writing_.release();
  if (work_.empty()) return;
  const Update update(time_, stats_, updated_);
  for (const auto& entry : subscribers_) entry.second(update);
}

}  // namespace weir::engine
