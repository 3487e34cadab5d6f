#include "service/http/drain_watcher.hpp"

#include "analysis/drain/drains.hpp"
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

void DrainWatcher::domains_changed(std::span<const DomainId> domains) {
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
  std::erase_if(to_read_, [&](DomainId domain) {
    Known& known = known_[domain];
    refresh_domain(domain, known, events);
    return known.empty() || known.synchronised;
  });
  auto host_names = service_.live().host_names();
  {
    const std::lock_guard lock(mutex_);
    counts_ = known_counts_;
    host_names_.swap(host_names);
  }
  events_.add(std::move(events));
}

void DrainWatcher::refresh_domain(DomainId domain, Known& known, std::vector<Event>& events) {
  const auto read = [&](const auto& reader) {
    service_.live().read_domain(domain, [&](const spf::Domain& state) {
      const auto start = Clock::now();
      reader(state);
      reading_time_ += Clock::now() - start;
    });
  };
  bool moved = false;
  read([&](const spf::Domain& state) {
    moved = std::exchange(known.batch, state.batch_count()) != state.batch_count() &&
            (!known.empty() || has_shutdown(state) || may_have_costed_out(state));
  });
  if (!moved && (known.empty() || known.synchronised)) return;
  // A restarting router forwards by its old table, so no state counts as confirmed during a graceful restart.
  const auto is_current = [&] { return is_synchronised(service_) && service_.live().restarts(domain).empty(); };
  const bool synchronised_before = is_current();
  if (!moved && !synchronised_before) return;

  const std::vector<spf::FullNeighbor> full_neighbors = full_neighbors_of(service_)[domain];
  std::vector<Drain> flagged;
  spf::CostedOut costed_out;
  read([&](const spf::Domain& state) {
    flagged = spf::drains(state);
    mark_far_side(state, full_neighbors, flagged);
    costed_out = spf::costed_out(state, full_neighbors);
    known.batch = state.batch_count();
  });
  const bool synchronised = synchronised_before && is_current();
  const bool confirm = !std::exchange(known.synchronised, synchronised) && synchronised;
  keep_one_for_each_link(flagged);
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
  compare(known.drains, flagged, confirm, of_link(EventType::restore), of_link(EventType::drain));
  compare(known.costed_out.links, costed_out.links, confirm, of_link(EventType::cost_restored),
          of_link(EventType::costed_out));
  compare(known.costed_out.routers, costed_out.routers, confirm, of_router(EventType::cost_restored),
          of_router(EventType::costed_out));
  const auto count_known = [&](int step) {
    count_states(known.drains, step, known_counts_.flagged_links);
    count_states(known.costed_out.links, step, known_counts_.costed_out_links);
    count_states(known.costed_out.routers, step, known_counts_.max_metric_routers);
  };
  count_known(-1);
  known.drains = std::move(flagged);
  known.costed_out = std::move(costed_out);
  count_known(1);
}

}  // namespace weir::http
