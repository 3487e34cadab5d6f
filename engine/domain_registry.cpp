#include "engine/domain_registry.hpp"

#include "base/sort_unique.hpp"

namespace weir::engine {
namespace {

/// Link edits are sorted by vertex, which gains more the more there are. So they wait until they take much memory or,
/// if they come slowly, until editing some of them has a chance to end before the rest have come.
constexpr std::size_t kMostChanges = 1 << 21, kFewestSlowChanges = 1 << 16;
constexpr std::chrono::milliseconds kSlowChangesWait{300};
/// Other changes are applied in the order of their arrival, best while their LSAs are still in the cache.
constexpr std::size_t kEnoughGeneralChanges = 2048;
/// A batch is brief if it visits no more arcs and prefixes than this, which takes about a millisecond.
constexpr std::size_t kSmallBatch = 1 << 15, kItemsForEachChange = 16;

template <typename Map, typename Test>
bool any_in_range(const Map& entries, DomainRange range, Test test) {
  return std::any_of(entries.lower_bound(range.first), entries.upper_bound(range.last),
                     [&](const auto& entry) { return test(*entry.second); });
}

}  // namespace

DomainRegistry::~DomainRegistry() {
  for (const auto& entry : entries_) {
    for (const Parcel& parcel : entry.second.inbox) {
      for (const lsdb::Change& change : parcel.changes.all()) lsdb::Record::Free{}(change.before);
    }
  }
}

DomainRegistry::Entry& DomainRegistry::entry_of(DomainId id) {
  Entry& entry = entries_[id];
  if (!entry.state) entry.state = std::make_shared<DomainState>(id, ++last_serial_, options_);
  return entry;
}

void DomainRegistry::post(std::span<Parcel> parcels, Clock::time_point since) {
  const std::lock_guard lock(mutex_);
  for (Parcel& parcel : parcels) {
    Entry& entry = entry_of(parcel.domain);
    count_keys(entry, parcel);
    const std::size_t changes = parcel.changes.all().size();
    if (changes == 0) continue;
    if (entry.inbox.empty()) {
      ++unpublished_.try_emplace(parcel.changes.generation, Unpublished{since}).first->second.holders;
      behind_since_ = unpublished_.begin()->second.since;
      if (entry.claim != nullptr) {
        entry.claim->with_mail_.push_back(&entry);
      } else {
        waiting_.emplace(parcel.domain, &entry);
      }
    }
    if (!std::exchange(entry.is_in_changed, true)) changed_.push_back(parcel.domain);
    entry.changes += changes;
    changes_in_inboxes_ += changes;
    entry.general_changes += parcel.changes.general().size();
    if (entry.claim != nullptr) {
      entry.claim->changes_ += changes;
      entry.claim->general_changes_ += parcel.changes.general().size();
      entry.claim->last_mail_ = Clock::now();
    }
    entry.inbox.push_back(std::move(parcel));
  }
}

void DomainRegistry::count_keys(Entry& entry, const Parcel& parcel) {
  entry.key_hashes.insert(entry.key_hashes.end(), parcel.added_keys.begin(), parcel.added_keys.end());
  entry.keys += parcel.added_keys.size() - parcel.removed_keys;
  keys_ += parcel.added_keys.size() - parcel.removed_keys;
  if (parcel.removed_keys == 0) return;
  if (entry.key_hashes.size() > 2 * entry.keys) to_prune_.insert(parcel.domain);
  if (entry.keys == 0) without_keys_.insert(parcel.domain);
}

std::vector<std::shared_ptr<DomainState>> DomainRegistry::take_changed() {
  const std::lock_guard lock(mutex_);
  std::vector<std::shared_ptr<DomainState>> states;
  for (const DomainId id : std::exchange(changed_, {})) {
    const auto entry = entries_.find(id);
    if (entry != entries_.end() && std::exchange(entry->second.is_in_changed, false)) {
      states.push_back(entry->second.state);
    }
  }
  return states;
}

std::size_t DomainRegistry::size() const {
  const std::lock_guard lock(mutex_);
  return entries_.size();
}

bool DomainRegistry::is_congested() const { return changes_in_inboxes_ >= 2 * kMostChanges; }

void DomainRegistry::add_to_claim(Claim& claim, Entry& entry) {
  if (auto node = waiting_.extract(entry.state->id)) {
    claimed_.insert(std::move(node));
    claim.with_mail_.push_back(&entry);
    claim.changes_ += entry.changes;
    claim.general_changes_ += entry.general_changes;
  } else {
    claimed_.emplace(entry.state->id, &entry);
  }
  entry.claim = &claim;
  claim.entries_.push_back(&entry);
  claim.domains_.push_back(entry.state.get());
}

void DomainRegistry::claim_waiting_locked(Claim& claim, DomainRange range) {
  for (auto next = waiting_.lower_bound(range.first); next != waiting_.end() && next->first <= range.last;) {
    add_to_claim(claim, *(next++)->second);
  }
}

void DomainRegistry::claim_waiting(Claim& claim, DomainRange range) {
  const std::lock_guard lock(mutex_);
  claim_waiting_locked(claim, range);
}

bool DomainRegistry::claim_until_current(Claim& claim, DomainRange range, std::uint64_t generation) {
  const auto has_old_mail = [&](const Entry& entry) {
    return entry.inbox_generation() <= generation ||
           (entry.taken_generation != 0 && entry.taken_generation <= generation);
  };
  std::unique_lock lock(mutex_);
  while (!any_in_range(waiting_, range, has_old_mail)) {
    if (!any_in_range(claimed_, range, has_old_mail)) return false;
    released_.wait(lock);
  }
  claim_waiting_locked(claim, range);
  return true;
}

DomainState* DomainRegistry::claim_one(Claim& claim, DomainId id, bool add) {
  std::unique_lock lock(mutex_);
  released_.wait(lock, [&] { return !claimed_.contains(id); });
  if (!add && !entries_.contains(id)) return nullptr;
  add_to_claim(claim, entry_of(id));
  return claim.domains_.back();
}

DomainRegistry::Attempt DomainRegistry::try_claim_small(Claim& claim, DomainState& state) {
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find(state.id);
  if (found == entries_.end() || found->second.state.get() != &state || found->second.inbox.empty()) {
    return Attempt::has_no_mail;
  }
  Entry& entry = found->second;
  const bool is_small = state.size.load(std::memory_order_relaxed) + kItemsForEachChange * entry.changes <= kSmallBatch;
  if (entry.claim != nullptr || !is_small || !state.mutex.try_lock()) return Attempt::would_be_slow;
  add_to_claim(claim, entry);
  return Attempt::claimed;
}

bool DomainRegistry::Claim::has_enough_mail() {
  if (changes_ >= kMostChanges || general_changes_ >= kEnoughGeneralChanges) return true;
  if (!waiting_since_) waiting_since_ = Clock::now();
  return changes_ >= kFewestSlowChanges && Clock::now() - *waiting_since_ >= kSlowChangesWait;
}

void DomainRegistry::take_mail(Claim& claim, bool all, std::vector<Mail>& mail) {
  const std::lock_guard lock(mutex_);
  if (!all && !claim.has_enough_mail()) return;
  for (Entry* entry : claim.with_mail_) {
    if (entry->taken_generation == 0) {
      entry->taken_generation = entry->inbox_generation();
    } else {
      drop_holder(entry->inbox_generation());
    }
    mail.push_back({entry->state.get(), std::exchange(entry->inbox, {})});
    changes_in_inboxes_ -= entry->changes;
    entry->changes = entry->general_changes = 0;
  }
  claim.with_mail_.clear();
  claim.changes_ = claim.general_changes_ = 0;
  claim.waiting_since_.reset();
}

DomainRegistry::Clock::time_point DomainRegistry::last_mail(const Claim& claim) const {
  const std::lock_guard lock(mutex_);
  return claim.last_mail_;
}

void DomainRegistry::drop_holder(std::uint64_t generation) {
  const auto found = unpublished_.find(generation);
  if (--found->second.holders != 0) return;
  unpublished_.erase(found);
  behind_since_ = unpublished_.empty() ? Clock::time_point::max() : unpublished_.begin()->second.since;
}

void DomainRegistry::mark_published(const Claim& claim) {
  const std::lock_guard lock(mutex_);
  for (const Entry* entry : claim.entries_) {
    if (entry->taken_generation != 0) drop_holder(entry->taken_generation);
  }
}

void DomainRegistry::release_locked(Claim& claim) {
  for (Entry* entry : claim.entries_) {
    auto node = claimed_.extract(entry->state->id);
    if (!entry->inbox.empty()) waiting_.insert(std::move(node));
    if (entry->has_departed()) without_keys_.insert(entry->state->id);
    entry->claim = nullptr;
    entry->taken_generation = 0;
  }
  claim.domains_.clear();
  claim.entries_.clear();
  claim.with_mail_.clear();
  claim.changes_ = claim.general_changes_ = 0;
  claim.waiting_since_.reset();
  released_.notify_all();
}

void DomainRegistry::release(Claim& claim) {
  const std::lock_guard lock(mutex_);
  release_locked(claim);
}

std::optional<std::vector<lsdb::ShortHash>> DomainRegistry::keys_of(DomainId id) const {
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find(id);
  if (found == entries_.end()) return std::vector<lsdb::ShortHash>();
  return found->second.keys <= keys_ / 4 ? std::optional(found->second.key_hashes) : std::nullopt;
}

void DomainRegistry::prune_keys(const std::function<bool(DomainId, lsdb::ShortHash)>& is_stored) {
  std::unique_lock lock(mutex_);
  for (const DomainId id : std::exchange(to_prune_, {})) {
    if (!entries_.contains(id)) continue;
    std::vector<lsdb::ShortHash> hashes = entries_.at(id).key_hashes;
    lock.unlock();
    sort_unique(hashes);
    std::erase_if(hashes, [&](lsdb::ShortHash hash) { return !is_stored(id, hash); });
    hashes.shrink_to_fit();
    lock.lock();
    if (entries_.contains(id)) entries_.at(id).key_hashes = std::move(hashes);
  }
}

void DomainRegistry::claim_departed(Claim& claim) {
  const std::lock_guard lock(mutex_);
  // A domain that is passed over here is listed again when its batch releases it.
  for (const DomainId id : std::exchange(without_keys_, {})) {
    Entry& entry = entries_.at(id);
    if (entry.claim == nullptr && entry.has_departed()) add_to_claim(claim, entry);
  }
}

void DomainRegistry::forget(Claim& claim) {
  // These are destroyed after the mutex has been released.
  std::vector<std::shared_ptr<DomainState>> forgotten;
  const std::lock_guard lock(mutex_);
  for (const Entry* entry : claim.entries_) {
    if (entry->has_departed()) forgotten.push_back(entry->state);
  }
  release_locked(claim);
  for (const auto& state : forgotten) {
    entries_.erase(state->id);
    without_keys_.erase(state->id);
  }
}

}  // namespace weir::engine
