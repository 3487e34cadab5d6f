#include "service/http/drain_watcher.hpp"

#include "engine/judged_drains.hpp"
#include "service/http/call.hpp"

namespace weir::http {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

/// Reading a domain holds up batches, so the watcher then rests for this many times as long as it has read.
constexpr int kRestFactor = 4;
constexpr auto kLeastRest = 5ms;
/// The watcher also polls, since no batch announces that the database is synchronised, or that the engine has failed.
constexpr auto kUnconfirmedPollInterval = 100ms, kIdlePollInterval = 2000ms;

bool is_synchronised(service::ServiceView& service) { return !why_not_ready(service.answers()); }

/// A router may list one link twice. The worst state, which sorts last, is kept for both.
void keep_one_for_each_link(std::vector<Drain>& drains) {
  const auto same_link = [](const Drain& one, const Drain& other) { return one.link == other.link; };
  drains.erase(drains.begin(), std::unique(drains.rbegin(), drains.rend(), same_link).base());
}

/// Widens the changes to all the flags. `all` has the states as they are now.
void add_unchanged(std::vector<Drain> all, spf::DrainTracker::Changes& changes) {
  const auto by_link = [](const Drain& one, const Drain& other) { return one.link < other.link; };
  std::set_difference(all.begin(), all.end(), changes.after.begin(), changes.after.end(),
                      std::back_inserter(changes.before), by_link);
  spf::sort_by_link(changes.before);
  changes.after = std::move(all);
}

const LinkName& subject_of(const Drain& drain) { return drain.link; }
RouterId subject_of(const RouterDrain& drain) { return drain.router; }

/// Compares two sorted lists. Calls end(row) for each row that is gone. Calls state(row, earlier state) for each row
/// that is new or has changed or, with `all`, for every row.
template <typename Row, typename End, typename State>
void compare(const std::vector<Row>& before, const std::vector<Row>& now, bool all, End end, State state) {
  auto old = before.begin();
  for (const Row& row : now) {
    for (; old != before.end() && subject_of(*old) < subject_of(row); ++old) end(*old);
    if (old == before.end() || subject_of(*old) != subject_of(row)) {
      state(row, std::nullopt);
      continue;
    }
    if (all || *old != row) state(row, old->state);
    ++old;
  }
  std::for_each(old, before.end(), end);
}

void count_states(const auto& rows, int step, DrainWatcher::ByState& counts) {
  for (const auto& row : rows) counts.at(raw(row.state)) += step;
}

}  // namespace

DrainWatcher::DrainWatcher(service::ServiceView& service, EventLog& events)
    : service_(service), events_(events), thread_([this](const std::stop_token& stop) { run(stop); }) {}

std::shared_ptr<DrainWatcher::Known> DrainWatcher::find_known(DomainId domain) const {
  const std::lock_guard lock(mutex_);
  const auto found = known_.find(domain);
  return found != known_.end() ? found->second : nullptr;
}

void DrainWatcher::domains_changed(std::span<const DomainId> domains) {
  for (const DomainId domain : domains) {
    if (const std::shared_ptr<Known> known = find_known(domain)) {
      service_.live().read_domain(domain, [&](const spf::Domain& state) { known->tracker.note_batch(state); });
      known->is_outdated = true;
    }
  }
  const std::lock_guard lock(mutex_);
  if (changed_.empty()) wake_.notify_one();
  changed_.insert(domains.begin(), domains.end());
}

DrainWatcher::Counts DrainWatcher::counts() const {
  const std::lock_guard lock(mutex_);
  return counts_;
}

std::shared_ptr<const HostNamesByDomain> DrainWatcher::host_names() const {
  const std::lock_guard lock(mutex_);
  return host_names_;
}

std::optional<std::string> DrainWatcher::failure() const {
  const std::lock_guard lock(mutex_);
  return failure_;
}

void DrainWatcher::run(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (true) {
    wake_.wait_for(lock, stop, to_read_.empty() ? kIdlePollInterval : kUnconfirmedPollInterval,
                   [&] { return !changed_.empty(); });
    if (stop.stop_requested()) return;
    to_read_.merge(changed_);
    changed_.clear();
    lock.unlock();
    std::optional<std::string> failure;
    reading_time_ = {};
    try {
      refresh();
    } catch (const std::exception& error) {
      failure = error.what();
    }
    lock.lock();
    failure_ = std::move(failure);
    wake_.wait_for(lock, stop, kLeastRest + kRestFactor * reading_time_, [] { return false; });
  }
}

void DrainWatcher::refresh() {
  // This rethrows the exception of a failed batch, even if no domain is to be read.
  service_.live().totals();
  std::vector<Event> events;
  std::erase_if(to_read_, [&](DomainId domain) { return refresh_domain(domain, events); });
  auto host_names = service_.live().host_names(std::nullopt);
  {
    const std::lock_guard lock(mutex_);
    counts_ = known_counts_;
    host_names_.swap(host_names);
  }
  events_.add(std::move(events));
}

bool DrainWatcher::refresh_domain(DomainId domain, std::vector<Event>& events) {
  // A domain that the engine has forgotten is read as an empty one.
  const auto read = [&](const auto& reader) {
    bool exists = false;
    service_.live().read_domain(domain, [&](const spf::Domain& state) {
      exists = true;
      const auto start = Clock::now();
      reader(state);
      reading_time_ += Clock::now() - start;
    });
    if (!exists) reader(spf::Domain(domain.protocol, {}));
  };
  std::shared_ptr<Known> known = find_known(domain);
  bool moved = known && known->is_outdated;
  if (!known) read([&](const spf::Domain& state) { moved = has_shutdown(state) || may_have_costed_out(state); });
  if (!moved && (!known || known->synchronised)) return true;
  // A restarting router forwards by its old table, so no state counts as confirmed during a graceful restart.
  const auto is_current = [&] { return is_synchronised(service_) && service_.live().restarts(domain).empty(); };
  const bool synchronised_before = is_current();
  if (!moved && !synchronised_before) return false;
  if (!known) {
    const std::lock_guard lock(mutex_);
    known = known_[domain] = std::make_shared<Known>();
  }

  const std::vector<spf::FullNeighbor> full_neighbors = service_.full_neighbors()[domain];
  spf::DrainTracker::Changes changes;
  known->is_outdated = false;
  try {
    read([&](const spf::Domain& state) {
      changes = known->tracker.update(state, full_neighbors);
      // The reader may have been given a stand-in for a domain that has gone.
      if (state.batch_count() == 0) return;
      service_.live().publish_drains(domain, {full_neighbors, known->tracker.flagged(), known->tracker.costed_out()});
    });
  } catch (...) {
    known->is_outdated = true;
    throw;
  }
  report(domain, std::move(changes), synchronised_before && is_current(), *known, events);
  if (!known->empty()) return known->synchronised;
  const std::lock_guard lock(mutex_);
  known_.erase(domain);
  return true;
}

/// Makes events of the changes, and counts them. The first states from a synchronised database are all reported again.
void DrainWatcher::report(DomainId domain, spf::DrainTracker::Changes changes, bool synchronised, Known& known,
                          std::vector<Event>& events) {
  const bool confirm = !std::exchange(known.synchronised, synchronised) && synchronised;
  if (confirm && !changes.judged_all) add_unchanged(known.tracker.flagged().all(), changes);
  spf::CostedOut costed_out = known.tracker.costed_out();
  keep_one_for_each_link(changes.before);
  keep_one_for_each_link(changes.after);
  keep_one_for_each_link(costed_out.links);

  using Before = std::optional<DrainState>;
  const Timestamp time = service_.live().clock();
  const auto of_link = [&](EventType type) {
    return [&, type](const Drain& drain, Before before = std::nullopt) {
      if (type == EventType::drain && !before)
        append(events, EventType::shutdown, time, LinkEvent{domain, drain, {}, synchronised});
      append(events, type, time, LinkEvent{domain, drain, before, synchronised});
    };
  };
  const auto of_router = [&](EventType type) {
    return [&, type](const RouterDrain& drain, Before before = std::nullopt) {
      append(events, type, time, RouterEvent{domain, std::make_shared<const RouterDrain>(drain), before, synchronised});
    };
  };
  compare(changes.before, changes.after, confirm, of_link(EventType::restore), of_link(EventType::drain));
  compare(known.costed_out.links, costed_out.links, confirm, of_link(EventType::cost_restored),
          of_link(EventType::costed_out));
  compare(known.costed_out.routers, costed_out.routers, confirm, of_router(EventType::cost_restored),
          of_router(EventType::costed_out));
  count_states(changes.before, -1, known_counts_.flagged_links);
  count_states(changes.after, 1, known_counts_.flagged_links);
  const auto count_costed_out = [&](int step) {
    count_states(known.costed_out.links, step, known_counts_.costed_out_links);
    count_states(known.costed_out.routers, step, known_counts_.max_metric_routers);
  };
  count_costed_out(-1);
  known.costed_out = std::move(costed_out);
  count_costed_out(1);
}

}  // namespace weir::http
