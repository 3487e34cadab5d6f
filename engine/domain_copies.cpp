#include "engine/domain_copies.hpp"

namespace weir::engine {

std::size_t bytes_of_copy(const spf::Domain& domain) {
  constexpr std::size_t kArea = 16 << 10, kVertex = 64, kArc = sizeof(spf::Arc) + sizeof(spf::Link), kNote = 64,
                        kPrefix = 80;
  std::size_t bytes = kPrefix * domain.prefixes().size();
  for (const auto& area : domain.areas()) {
    const spf::Graph& graph = area->graph();
    bytes += kArea + kVertex * graph.size() + kArc * graph.arc_count() + kNote * area->notes().entries().size();
  }
  return bytes;
}

DomainCopies::Lease DomainCopies::lease(DomainId id, const spf::Domain& original, std::uint64_t version, bool exclusive,
                                        Allowance& allowance) {
  const std::size_t bytes = bytes_of_copy(original);
  // These two are declared before the lock, so that they are destroyed after it has been released.
  Entries freed;
  Lease leased;
  std::unique_lock lock(mutex_);
  Entry* entry = exclusive ? nullptr : find_shared(id);
  const bool is_shared = entry != nullptr;
  if (entry == nullptr) entry = find_idle(id);
  if (entry == nullptr) {
    make_room(bytes, allowance, freed);
    // Applying a change takes about as long as copying a kilobyte, so catching up costs at most an eighth of a new
    // copy.
    histories_[id].most_changes = std::max<std::size_t>(256, bytes >> 13);
    has_histories_ = true;
    entry = &entries_.emplace_back();
    entry->id = id;
    entry->version = version;
  }
  bytes_ += bytes - std::exchange(entry->bytes, bytes);
  ++entry->users;
  if (!is_shared) {
    entry->exclusive = exclusive;
    entry->ready = false;
  }
  const Parts missed = is_shared ? Parts() : changes_since(*entry);
  lock.unlock();
  leased = Lease(entry, [this](Entry* returned) { give_back(*returned); });
  allowance.held_bytes += bytes;

  if (is_shared) {
    lock.lock();
    became_ready_.wait(lock, [&] { return entry->ready; });
    if (entry->damaged) throw std::runtime_error("the database could not be copied");
    return leased;
  }
  std::exception_ptr failure;
  try {
    if (!entry->domain) entry->domain.emplace(original);
    for (const std::vector<lsdb::Change>& part : missed) entry->domain->edit(part);
    entry->domain->end_batch();
  } catch (...) {
    failure = std::current_exception();
    entry->damaged = true;
  }
  lock.lock();
  entry->version = version;
  entry->ready = true;
  became_ready_.notify_all();
  if (failure) std::rethrow_exception(failure);
  return leased;
}

/// A copy that is not ready yet is being made under the same exclusion of batches, so it will be current.
DomainCopies::Entry* DomainCopies::find_shared(DomainId id) {
  const auto found = std::ranges::find_if(entries_, [&](const Entry& entry) {
    return entry.id == id && entry.users != 0 && !entry.exclusive && entry.is_reusable() &&
           (!entry.ready || entry.version >= histories_.at(id).last_change);
  });
  return found != entries_.end() ? &*found : nullptr;
}

DomainCopies::Entry* DomainCopies::find_idle(DomainId id) {
  const auto found = std::find_if(entries_.rbegin(), entries_.rend(), [&](const Entry& entry) {
    return entry.id == id && entry.users == 0 && entry.is_reusable();
  });
  return found != entries_.rend() ? &*found : nullptr;
}

DomainCopies::Parts DomainCopies::changes_since(const Entry& entry) const {
  Parts parts;
  for (const History::Batch& batch : histories_.at(entry.id).batches) {
    if (batch.version > entry.version) parts.insert(parts.end(), batch.parts.begin(), batch.parts.end());
  }
  return parts;
}

std::shared_ptr<void> DomainCopies::reserve(std::size_t bytes, Allowance& allowance) {
  Entries freed;
  {
    const std::lock_guard lock(mutex_);
    make_room(bytes, allowance, freed);
    bytes_ += bytes;
  }
  allowance.held_bytes += bytes;
  return {nullptr, [this, bytes](void* /*nothing*/) {
            const std::lock_guard lock(mutex_);
            bytes_ -= bytes;
          }};
}

void DomainCopies::make_room(std::size_t bytes, const Allowance& allowance, Entries& freed) {
  const auto fits = [&] { return bytes_ + bytes <= allowance.budget_bytes; };
  for (auto entry = entries_.begin(); entry != entries_.end() && !fits();) {
    const auto candidate = entry++;
    if (candidate->users == 0) remove(candidate, freed);
  }
  if (!fits() && bytes_ > allowance.held_bytes) throw NoRoomForCopy("other queries have taken the memory for copies");
}

void DomainCopies::remove(Entries::iterator entry, Entries& freed) {
  bytes_ -= entry->bytes;
  freed.splice(freed.end(), entries_, entry);
}

void DomainCopies::give_back(Entry& entry) {
  Entries freed;
  const std::lock_guard lock(mutex_);
  if (--entry.users != 0) return;
  const auto position = std::ranges::find_if(entries_, [&](const Entry& other) { return &other == &entry; });
  if (!entry.is_reusable()) return remove(position, freed);
  entry.idle_since = Clock::now();
  entries_.splice(entries_.end(), entries_, position);
  if (static_cast<std::size_t>(std::ranges::count(entries_, 0U, &Entry::users)) > kMostIdleCopies)
    remove(std::ranges::find(entries_, 0U, &Entry::users), freed);
}

DomainCopies::History::Batch& DomainCopies::History::batch_of(std::uint64_t version) {
  if (batches.empty() || batches.back().version < version) batches.push_back({version});
  return batches.back();
}

void DomainCopies::record(DomainId id, std::uint64_t version, std::span<const lsdb::Change> changes) {
  const std::lock_guard lock(mutex_);
  const auto found = histories_.find(id);
  if (found == histories_.end() || changes.empty()) return;
  History& history = found->second;
  history.last_change = version;
  if (history.changes + changes.size() <= history.most_changes) {
    history.changes += changes.size();
    history.batch_of(version).parts.emplace_back(changes.begin(), changes.end());
    return;
  }
  for (Entry& entry : entries_) entry.can_catch_up &= entry.id != id;
  for (History::Batch& batch : history.batches) batch.parts = {};
  history.changes = 0;
}

void DomainCopies::keep_replaced(std::uint64_t version, std::vector<const lsdb::Record*>& replaced) {
  const std::lock_guard lock(mutex_);
  std::erase_if(replaced, [&](const lsdb::Record* record) {
    const auto history = histories_.find(record->key().domain());
    if (history != histories_.end()) history->second.batch_of(version).replaced.push_back(record);
    return history != histories_.end();
  });
}

void DomainCopies::tidy(std::vector<const lsdb::Record*>& unneeded, std::chrono::nanoseconds longest_idle) {
  Entries freed;
  const std::lock_guard lock(mutex_);
  const Clock::time_point now = Clock::now();
  std::map<DomainId, std::uint64_t> oldest;
  for (auto next = entries_.begin(); next != entries_.end();) {
    const auto entry = next++;
    if (entry->users == 0 && (!entry->is_reusable() || now - entry->idle_since >= longest_idle)) {
      remove(entry, freed);
      continue;
    }
    std::uint64_t& version = oldest.try_emplace(entry->id, entry->version).first->second;
    version = std::min(version, entry->version);
  }
  for (auto& [id, history] : histories_) {
    const std::uint64_t needed_after = oldest.contains(id) ? oldest.at(id) : UINT64_MAX;
    for (; !history.batches.empty() && history.batches.front().version <= needed_after; history.batches.pop_front()) {
      const History::Batch& batch = history.batches.front();
      unneeded.insert(unneeded.end(), batch.replaced.begin(), batch.replaced.end());
      for (const std::vector<lsdb::Change>& part : batch.parts) history.changes -= part.size();
    }
  }
  std::erase_if(histories_, [&](const auto& history) { return !oldest.contains(history.first); });
  has_histories_ = !histories_.empty();
}

}  // namespace weir::engine
