#include "tools/http/drain_watcher.hpp"

#include "spf/drains.hpp"
#include "tools/http/call.hpp"

namespace weir::http {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

/// Its reading holds up batches, so it rests this many times as long as it has read.
constexpr int kRestFactor = 4;
constexpr auto kLeastRest = 5ms;
/// Becoming synchronised need bring no batch, and neither does a failure of the engine.
constexpr auto kLookForSynchronisation = 100ms, kLookAnyway = 2000ms;

bool has_shutdown(const spf::Domain& domain) {
  return std::ranges::any_of(domain.areas(), [](const auto& area) {
    return !area->notes().link_scope_shutdowns().empty() ||
           std::ranges::any_of(area->notes().entries(), [](const auto& note) { return note.shutdown; });
  });
}

bool is_synchronised(service::ServiceView& service) { return !why_not_ready(service.answers()); }

/// A router may list one link twice. Its worst state, which comes last, stands for both.
void keep_one_for_each_link(std::vector<Drain>& drains) {
  const auto same_link = [](const Drain& one, const Drain& other) { return one.link == other.link; };
  drains.erase(drains.begin(), std::unique(drains.rbegin(), drains.rend(), same_link).base());
}

}  // namespace

DrainWatcher::DrainWatcher(service::ServiceView& service, EventLog& events)
    : service_(service), events_(events), thread_([this](const std::stop_token& stop) { run(stop); }) {}

void DrainWatcher::database_changed() {
  const std::lock_guard lock(mutex_);
  if (!std::exchange(changed_, true)) wake_.notify_one();
}

DrainWatcher::Counts DrainWatcher::counts() const {
  const std::lock_guard lock(mutex_);
  return counts_;
}

std::optional<std::string> DrainWatcher::failure() const {
  const std::lock_guard lock(mutex_);
  return failure_;
}

void DrainWatcher::run(const std::stop_token& stop) {
  bool unconfirmed = false;
  std::unique_lock lock(mutex_);
  while (true) {
    wake_.wait_for(lock, stop, unconfirmed ? kLookForSynchronisation : kLookAnyway, [&] { return changed_; });
    if (stop.stop_requested()) return;
    changed_ = false;
    lock.unlock();
    std::optional<std::string> failure;
    reading_time_ = {};
    try {
      unconfirmed = look();
    } catch (const std::exception& error) {
      failure = error.what();
    }
    lock.lock();
    failure_ = std::move(failure);
    wake_.wait_for(lock, stop, kLeastRest + kRestFactor * reading_time_, [] { return false; });
  }
}

bool DrainWatcher::look() {
  Counts counts{};
  bool unconfirmed = false;
  std::vector<Event> events;
  for (const DomainId domain : service_.live().domains()) {
    Known& known = known_[domain];
    look_at(domain, known, events);
    for (const Drain& drain : known.drains) ++counts.at(raw(drain.state));
    unconfirmed |= !known.drains.empty() && !known.synchronised;
  }
  {
    const std::lock_guard lock(mutex_);
    counts_ = counts;
  }
  events_.add(std::move(events));
  return unconfirmed;
}

void DrainWatcher::look_at(DomainId domain, Known& known, std::vector<Event>& events) {
  const auto read = [&](const auto& reader) {
    service_.live().read_domain(domain, [&](const spf::Domain& own) {
      const auto start = Clock::now();
      reader(own);
      reading_time_ += Clock::now() - start;
    });
  };
  bool moved = false;
  read([&](const spf::Domain& own) {
    moved = std::exchange(known.batch, own.batch_count()) != own.batch_count() &&
            (!known.drains.empty() || has_shutdown(own));
  });
  if (!moved && (known.drains.empty() || known.synchronised)) return;
  const bool synchronised_before = is_synchronised(service_);
  if (!moved && !synchronised_before) return;

  std::vector<Drain> now;
  read([&](const spf::Domain& own) {
    now = spf::drains(own);
    known.batch = own.batch_count();
  });
  const bool synchronised = synchronised_before && is_synchronised(service_);
  const bool confirm = !std::exchange(known.synchronised, synchronised) && synchronised;
  keep_one_for_each_link(now);

  const Timestamp time = service_.live().clock();
  const auto announce = [&](EventType type, const Drain& drain, std::optional<DrainState> before = std::nullopt) {
    append(events, type, time, LinkEvent{domain, drain, before, synchronised});
  };
  auto old = known.drains.begin();
  for (const Drain& drain : now) {
    for (; old != known.drains.end() && old->link < drain.link; ++old) announce(EventType::restore, *old);
    if (old == known.drains.end() || old->link != drain.link) {
      announce(EventType::shutdown, drain);
      announce(EventType::drain, drain);
      continue;
    }
    if (confirm || *old != drain) announce(EventType::drain, drain, old->state);
    ++old;
  }
  for (; old != known.drains.end(); ++old) announce(EventType::restore, *old);
  known.drains = std::move(now);
}

}  // namespace weir::http
