#include "engine/batch.hpp"

#include <tbb/parallel_for.h>

namespace weir::engine {

Batch::Batch(Stages& stages, int threads) : stages_(stages), arena_(threads), session_(stages.store) {
  arena_.execute([&] { flow_ = std::make_unique<BatchFlow>(); });
}

void Batch::lock() {
  if (locked_ == 0 && !empty()) ++stages_.running_batches;
  for (; locked_ < claim_.domains().size(); ++locked_) claim_.domains()[locked_]->mutex.lock();
}

void Batch::adopt_locks() {
  if (locked_ == 0 && !empty()) ++stages_.running_batches;
  locked_ = claim_.domains().size();
}

void Batch::unlock() {
  if (locked_ != 0) --stages_.running_batches;
  for (DomainState* state : claim_.domains().first(std::exchange(locked_, 0))) state->mutex.unlock();
}

void Batch::take_mail(bool all) {
  stages_.registry.take_mail(claim_, all, mail_);
  for (auto& [state, parcels] : mail_) {
    BatchFlow::Work& work = work_.emplace_back(BatchFlow::Work{state});
    work.changes.reserve(parcels.size());
    for (Parcel& parcel : parcels) {
      counts_.stats += {.changes = parcel.changes.all().size(), .feed_time = parcel.time_to_collect};
      counts_.lsas += parcel.lsas;
      changed_lsas_.insert(changed_lsas_.end(), parcel.changed_lsas.begin(), parcel.changed_lsas.end());
      work.changes.push_back(std::move(parcel.changes));
    }
  }
  mail_.clear();
  holds_replaced_records_ = true;
}

/// Call this only after the edits, and with the domains locked. Any thread may free a record that the copies have.
void Batch::pass_changes_to_copies() {
  if (!std::exchange(holds_replaced_records_, false)) return;
  for (const BatchFlow::Work& work : work_) {
    for (const spf::ChangeSet& changes : work.changes) {
      if (stages_.copies.empty() ||
          !stages_.copies.record(work.state->serial, work.state->batches + 1, changes.all())) {
        to_free_.push_back(&changes);
      }
    }
  }
}

void Batch::edit_while(const std::function<void()>& collect) {
  take_mail(false);
  if (work_.empty()) return collect();
  flow_->edit(work_, collect);
  for (const BatchFlow::Work& work : work_) counts_.stats.graph_time += work.time;
  pass_changes_to_copies();
  free_replaced_records();
}

void Batch::finish() {
  if (empty()) return;
  take_mail(true);
  // The last pass also visits the domains that only earlier passes edited, and those that have only gained a root.
  if (work_.size() != claim_.domains().size()) {
    std::set<const DomainState*> has_work;
    for (const BatchFlow::Work& work : work_) has_work.insert(work.state);
    for (DomainState* state : claim_.domains()) {
      if (!has_work.contains(state)) work_.push_back({state});
    }
  }
  std::ranges::sort(work_, {}, [](const BatchFlow::Work& work) { return work.state->id; });
  std::shared_lock no_subscriber = stages_.publisher.lock_if_no_subscriber();
  const bool has_subscribers = !no_subscriber;
  flow_->finish(work_, has_subscribers);
  pass_changes_to_copies();
  add_route_stats();

  counts_.aged_out = stages_.collector.aged_out();
  stages_.publisher.publish(claim_.domains(), &counts_, replaced_versions_);
  stages_.registry.mark_published(claim_);
  unlock();
  no_subscriber = {};
  if (has_subscribers) {
    stages_.publisher.tell({stages_.collector.time(), counts_.stats, updated_domains_, updated_tables_, changed_lsas_});
  }
  for (DomainState* state : claim_.domains()) {
    if (!has_subscribers || !state->has_many_roots()) continue;
    for (auto& entry : state->tables) entry.second.table.forget_deltas();
  }
  stages_.registry.release(claim_);

  free_replaced_records();
  replaced_versions_.clear();
  counts_ = {};
  changed_lsas_ = {};
  if (!stages_.copies.empty()) retire(stages_.copies.tidy());
}

void Batch::add_route_stats() {
  updated_tables_.clear();
  updated_domains_.clear();
  for (const BatchFlow::Work& work : work_) {
    DomainState& state = *work.state;
    ++state.batches;
    counts_.stats += {.graph_time = work.time, .route_time = work.shared_time};
    if (state.domain.batch_count() != 0) updated_domains_.push_back(state.id);
    for (const auto& [root, watched] : state.tables) {
      const spf::UpdateStats& table_stats = watched.table.last_update();
      counts_.stats += {.full_runs = table_stats.full_runs,
                        .repairs = table_stats.repairs,
                        .vertices_repaired = table_stats.vertices_repaired,
                        .prefixes_recomputed = table_stats.prefixes_recomputed,
                        .route_deltas = watched.table.delta_count(),
                        .route_time = watched.time};
      if (watched.table.delta_count() != 0) updated_tables_.push_back({root, &watched.table});
    }
  }
}

void Batch::abandon() {
  if (empty()) return;
  pass_changes_to_copies();
  unlock();
  stages_.registry.release(claim_);
  free_replaced_records();
}

void Batch::free_replaced_records() {
  const auto free_some = [](std::span<const spf::ChangeSet* const> sets, lsdb::Session& session) {
    for (const spf::ChangeSet* set : sets) {
      lsdb::Access access(session);
      for (const lsdb::Change& change : set->all()) access.retire(change.before);
    }
  };
  constexpr std::size_t kSetsForEachTask = 8;
  if (to_free_.size() <= kSetsForEachTask) {
    free_some(to_free_, session_);
  } else {
    tbb::parallel_for(tbb::blocked_range<std::size_t>(0, to_free_.size(), kSetsForEachTask), [&](const auto& range) {
      lsdb::Session session(stages_.store);
      free_some(std::span(to_free_).subspan(range.begin(), range.size()), session);
    });
  }
  to_free_.clear();
  work_.clear();
}

void Batch::retire(std::span<const lsdb::Record* const> records) {
  lsdb::Access access(session_);
  for (const lsdb::Record* record : records) access.retire(record);
}

}  // namespace weir::engine
