#include "engine/collector.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

namespace weir::engine {
namespace {

/// A wave is a few milliseconds of work for each thread, which is how long another caller may have to wait.
constexpr std::size_t kPartsForEachThread = 32;
constexpr std::size_t kFewestToDigest = 64;

}  // namespace

Collector::Ticket Collector::gather() {
  const std::lock_guard lock(mutex_);
  gathered_at_ = Clock::now();
  if (feed_.pending()) {
    has_backlog_ = true;
    feed_.gather();
  }
  finish_if_all_posted();
  return Ticket{posted_ + feed_.gathered()};
}

void Collector::finish_if_all_posted() {
  if (feed_.gathered() != 0) return;
  complete_at_ = gathered_at_;
  has_backlog_ = false;
}

Collector::Clock::time_point Collector::behind_since() const {
  // gather() sets its flag before it takes the notes. So in this order, the two reads cannot both miss a change.
  const bool pending = feed_.pending();
  return pending || has_backlog_ ? complete_at_.load() : Clock::time_point::max();
}

void Collector::post_wave() {
  const std::lock_guard lock(mutex_);
  const std::size_t gathered = feed_.gathered();
  ++generation_;
  if (gathered <= kPartSize) {
    lsdb::Feed::Part part = feed_.cut_part(kPartSize);
    std::vector<Parcel> parcels = deliver(part, session_);
    feed_.schedule_ageing(part);
    registry_.post(parcels, complete_at_);
  } else {
    const std::size_t most_parts = kPartsForEachThread * tbb::this_task_arena::max_concurrency();
    std::vector<lsdb::Feed::Part> parts;
    while (feed_.gathered() != 0 && parts.size() < most_parts) parts.push_back(feed_.cut_part(kPartSize));
    std::vector<std::vector<Parcel>> parcels(parts.size());
    // While this thread holds the mutex, it must not take up a batch's other tasks.
    tbb::this_task_arena::isolate([&] {
      tbb::parallel_for(tbb::blocked_range<std::size_t>(0, parts.size()), [&](const auto& range) {
        lsdb::Session session(store_);
        for (std::size_t at = range.begin(); at < range.end(); ++at) parcels[at] = deliver(parts[at], session);
      });
    });
    for (std::size_t at = 0; at < parts.size(); ++at) {
      feed_.schedule_ageing(parts[at]);
      registry_.post(parcels[at], complete_at_);
    }
  }
  posted_ += gathered - feed_.gathered();
  finish_if_all_posted();
}

std::uint64_t Collector::age(Timestamp now) {
  const std::lock_guard lock(mutex_);
  if (now > time_.load()) time_ = now;
  if (!feed_.is_ageing_due(time_)) return generation_;
  ++generation_;
  lsdb::Feed::Part part = feed_.age(time_);
  aged_out_ = feed_.aged_out();
  std::vector<Parcel> parcels = parcels_of(part);
  registry_.post(parcels, complete_at_);
  const lsdb::Access access(session_);
  registry_.prune_keys([&](DomainId domain, lsdb::ShortHash hash) {
    bool found = false;
    access.for_each(hash, [&](const lsdb::Record& record) { found |= record.key().domain() == domain; });
    return found;
  });
  return generation_;
}

std::vector<Parcel> Collector::deliver(lsdb::Feed::Part& part, lsdb::Session& session) const {
  const Clock::time_point start = Clock::now();
  feed_.deliver(part, session);
  std::vector<Parcel> parcels = parcels_of(part);
  if (!parcels.empty()) parcels.front().time_to_collect = Clock::now() - start;
  return parcels;
}

/// Divides the part among its domains.
std::vector<Parcel> Collector::parcels_of(lsdb::Feed::Part& part) const {
  std::vector<Parcel> parcels;
  // Most parts have a single domain, and most others have long runs of one.
  std::map<DomainId, std::size_t> places;
  std::size_t last = 0;
  const auto place_of = [&](DomainId domain) {
    if (!parcels.empty() && parcels[last].domain == domain) return last;
    if (parcels.size() == 1) places.emplace(parcels.front().domain, 0);
    last = parcels.empty() ? 0 : places.try_emplace(domain, parcels.size()).first->second;
    if (last == parcels.size()) parcels.push_back({domain, {{}, generation_}});
    return last;
  };
  for (const auto& [domain, hash] : part.added_keys) parcels[place_of(domain)].added_keys.push_back(hash);
  for (const auto& key : part.removed_keys) ++parcels[place_of(key.domain)].removed_keys;
  for (const lsdb::Change& change : part.changes) {
    Parcel& parcel = parcels[place_of(change.domain)];
    if (list_changed_lsas_) parcel.changed_lsas.push_back(change.record().key());
    parcel.lsas += static_cast<int>(change.after != nullptr) - static_cast<int>(change.before != nullptr);
  }
  if (parcels.size() == 1) {
    parcels.front().changes = {std::move(part.changes), generation_};
  } else {
    std::vector<std::vector<lsdb::Change>> changes(parcels.size());
    for (const lsdb::Change& change : part.changes) changes[place_of(change.domain)].push_back(change);
    for (std::size_t at = 0; at < parcels.size(); ++at) parcels[at].changes = {std::move(changes[at]), generation_};
  }
  for (Parcel& parcel : parcels) {
    if (parcel.changes.all().size() >= kFewestToDigest) parcel.changes.digest({parcel.domain.protocol, options_});
  }
  return parcels;
}

}  // namespace weir::engine
