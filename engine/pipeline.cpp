#include "engine/pipeline.hpp"

#include <tbb/info.h>

#include <thread>

#include "base/sort_unique.hpp"

namespace weir::engine {
namespace {

using namespace std::chrono_literals;

int arena_size(unsigned threads) { return threads != 0 ? static_cast<int>(threads) : tbb::task_arena::automatic; }

std::vector<DomainId> domains_of(std::span<const Root> roots) {
  std::vector<DomainId> ids;
  for (const Root& root : roots) ids.push_back(root.domain);
  sort_unique(ids);
  return ids;
}

std::map<DomainId, DomainState*> claim_domains_of(std::span<const Root> roots, bool add, DomainRegistry& registry,
                                                  Batch& batch) {
  std::map<DomainId, DomainState*> states;
  for (const DomainId id : domains_of(roots)) states.emplace(id, registry.claim_one(batch.claim(), id, add));
  batch.lock();
  return states;
}

}  // namespace

Pipeline::Pipeline(lsdb::Store& store, const RoutingOptions& options, unsigned threads, bool list_changed_lsas)
    : stages_(store, options, list_changed_lsas),
      batches_([this, threads] { return std::make_unique<Batch>(stages_, arena_size(threads)); }),
      readers_arenas_([threads] { return std::make_unique<tbb::task_arena>(arena_size(threads)); }) {
  if (arena_size(threads) > tbb::info::default_concurrency()) {
    more_threads_than_cores_.emplace(tbb::global_control::max_allowed_parallelism, threads);
  }
}

Pipeline::~Pipeline() {
  const std::vector<const lsdb::Record*> unneeded = stages_.copies.tidy({});
  lsdb::Session session(stages_.store);
  lsdb::Access access(session);
  for (const lsdb::Record* record : unneeded) access.retire(record);
}

template <typename Work>
void Pipeline::with_batch(Work work) {
  rethrow_failure();
  const Pool<Batch>::Loan batch = batches_.borrow();
  try {
    batch->execute([&] { work(*batch); });
  } catch (...) {
    fail();
    batch->abandon();
    throw;
  }
  batch->abandon();
  // Another batch may have failed while this one waited for it.
  rethrow_failure();
}

void Pipeline::fail() {
  std::call_once(failing_, [this] { failure_ = std::current_exception(); });
  failed_ = true;
}

void Pipeline::advance(Batch& batch, DomainRange range) {
  stages_.registry.claim_waiting(batch.claim(), range);
  batch.lock();
  rethrow_failure();
  batch.edit_while([this] { stages_.collector.post_wave(); });
}

bool Pipeline::complete(Batch& batch, DomainRange range, Timestamp now) {
  Collector& collector = stages_.collector;
  const Collector::Ticket ticket = collector.gather();
  if (collector.backlog(ticket) != 0) collector.post_wave();
  while (collector.backlog(ticket) != 0) advance(batch, range);
  const std::uint64_t generation = collector.age(now);
  stages_.registry.claim_waiting(batch.claim(), range);
  const bool was_behind = !batch.empty();
  // The later rounds are for the domains that other batches had.
  do {
    batch.lock();
    rethrow_failure();
    batch.finish();
  } while (stages_.registry.claim_until_current(batch.claim(), range, generation));
  return was_behind;
}

bool Pipeline::run(Timestamp now, DomainRange range) {
  bool was_behind = false;
  with_batch([&](Batch& batch) { was_behind = complete(batch, range, now); });
  return was_behind;
}

void Pipeline::follow(const dataplane::Ingest& ingest, std::chrono::nanoseconds max_delay, DomainRange range) {
  // It spins briefly, since a single change reaches the store within microseconds. Then it naps, to leave the cores to
  // the workers.
  constexpr auto kSpinningTime = 200us, kNap = 100us;
  constexpr auto kQuietTime = 20ms;
  with_batch([&](Batch& batch) {
    stages_.registry.claim_waiting(batch.claim(), range);
    batch.lock();
    const Clock::time_point start = Clock::now();
    for (Clock::time_point now = start; !ingest.idle() && now - start < max_delay; now = Clock::now()) {
      if (now - start < kSpinningTime) {
        std::this_thread::yield();
      } else if (range.first == range.last &&
                 now - std::max(start, stages_.registry.last_mail(batch.claim())) > kQuietTime) {
        break;
      } else if (stages_.collector.backlog(stages_.collector.gather()) < Collector::kPartSize) {
        std::this_thread::sleep_for(kNap);
      } else {
        advance(batch, range);
      }
    }
    complete(batch, range, ingest.clock());
  });
}

void Pipeline::watch(std::span<const Root> roots) {
  with_batch([&](Batch& batch) {
    const auto states = claim_domains_of(roots, true, stages_.registry, batch);
    for (const Root& root : roots) {
      DomainState& state = *states.at(root.domain);
      state.tables.try_emplace(root, state.domain, root);
    }
    complete(batch, {}, stages_.collector.time());
  });
}

void Pipeline::unwatch(std::span<const Root> roots) {
  if (failed_) return;
  with_batch([&](Batch& batch) {
    const auto states = claim_domains_of(roots, false, stages_.registry, batch);
    rethrow_failure();
    for (const Root& root : roots) {
      if (DomainState* state = states.at(root.domain)) state->tables.erase(root);
    }
    Publisher::Replaced replaced;
    stages_.publisher.publish(batch.claim().domains(), nullptr, replaced);
  });
}

void Pipeline::what_if(DomainId id, const std::function<void(spf::WhatIf&)>& ask) {
  std::exception_ptr harmless;
  with_batch([&](Batch& batch) {
    DomainState* state = stages_.registry.claim_one(batch.claim(), id, false);
    if (state == nullptr || state->domain.batch_count() == 0) return;
    const std::lock_guard lock(state->mutex);
    rethrow_failure();
    std::vector<spf::RoutingTable*> tables;
    for (auto& entry : state->tables) tables.push_back(&entry.second.table);
    spf::WhatIf analysis(state->domain, std::move(tables));
    try {
      ask(analysis);
    } catch (...) {
      harmless = std::current_exception();
      // If the what-if could not undo its edits, the graph no longer matches the store.
      if (analysis.has_unreverted_changes()) fail();
    }
  });
  if (harmless) std::rethrow_exception(harmless);
}

std::vector<std::shared_ptr<DomainState>> Pipeline::collect(Timestamp now) {
  with_batch([&](Batch& /*batch*/) {
    const Collector::Ticket ticket = stages_.collector.gather();
    while (stages_.collector.backlog(ticket) != 0) {
      if (stages_.registry.is_congested()) return;
      stages_.collector.post_wave();
    }
    stages_.collector.age(now);
  });
  return stages_.registry.take_changed();
}

std::vector<DomainId> Pipeline::run_small(std::span<const std::shared_ptr<DomainState>> domains) {
  std::vector<DomainId> others;
  with_batch([&](Batch& batch) {
    for (const auto& state : domains) {
      const DomainRegistry::Attempt attempt = stages_.registry.try_claim_small(batch.claim(), *state);
      batch.adopt_locks();
      if (attempt == DomainRegistry::Attempt::would_be_slow) others.push_back(state->id);
    }
    batch.finish();
  });
  return others;
}

void Pipeline::tidy(bool forget_departed) {
  with_batch([&](Batch& batch) {
    batch.retire(stages_.copies.tidy());
    if (forget_departed) stages_.registry.claim_departed(batch.claim());
    if (batch.empty()) return;
    stages_.publisher.withdraw(batch.claim().domains());
    stages_.registry.forget(batch.claim());
  });
}

std::shared_ptr<const EngineVersion> Pipeline::version() const {
  rethrow_failure();
  return stages_.publisher.version();
}

std::chrono::nanoseconds Pipeline::age() const {
  // A change is posted before the collector lets go of it, so the collector is asked first.
  const Clock::time_point uncollected_since = stages_.collector.behind_since();
  const Clock::time_point since = std::min(uncollected_since, stages_.registry.behind_since());
  return since == Clock::time_point::max() ? 0ns : Clock::now() - since;
}

void Pipeline::for_each_record(DomainId id, const lsdb::Access& access,
                               const std::function<void(const lsdb::Record&)>& visit) const {
  const auto visit_if_in_domain = [&](const lsdb::Record& record) {
    if (record.key().domain() == id) visit(record);
  };
  std::optional<std::vector<lsdb::ShortHash>> hashes = stages_.registry.keys_of(id);
  if (!hashes) return access.for_each(visit_if_in_domain);
  sort_unique(*hashes);
  for (const lsdb::ShortHash hash : *hashes) access.for_each(hash, visit_if_in_domain);
}

}  // namespace weir::engine
