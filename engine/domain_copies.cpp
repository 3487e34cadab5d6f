#include "engine/domain_copies.hpp"

namespace weir::engine {

std::size_t bytes_of_copy(const spf::Domain& domain) {
  constexpr std::size_t kArea = 16 << 10, kVertex = 64, kArc = sizeof(spf::Arc) + sizeof(spf::Link), kNote = 64,
                        kPrefix = 80;
  std::size_t bytes = kPrefix * domain.prefixes().size();
  for (const auto& area : domain.areas()) {
    const spf::Graph& graph = area->graph();
    bytes += kArea + kVertex * graph.size() + kArc * graph.arc_count() + kNote * area->notes().size();
  }
  return bytes;
}

DomainCopies::Lease DomainCopies::lease(std::uint64_t serial, const spf::Domain& original, std::uint64_t version,
                                        bool exclusive, Allowance& allowance) {
  const std::size_t bytes = bytes_of_copy(original);
  // These two are declared before the lock, so that they are destroyed after it has been released.
  Entries freed;
  Lease leased;
  std::unique_lock lock(mutex_);
  History& history = histories_[serial];
  has_histories_ = true;
  untidy_.insert(serial);
  std::optional<Entries::iterator> found = exclusive ? std::nullopt : find_shared(history);
  const bool is_shared = found.has_value();
  if (!is_shared && (found = find_idle(history))) in_use_.splice(in_use_.end(), idle_, *found);
  if (!found) {
    make_room(bytes, allowance, freed);
    // Applying a change takes about as long as copying a kilobyte, so catching up costs at most an eighth of a new
    // copy.
    history.most_changes = std::max<std::size_t>(256, bytes >> 13);
    found = history.entries.emplace_back(in_use_.emplace(in_use_.end()));
    (*found)->serial = serial;
    (*found)->version = version;
  }
  const Entries::iterator entry = *found;
  bytes_ += bytes - std::exchange(entry->bytes, bytes);
  ++entry->users;
  if (!is_shared) {
    entry->exclusive = exclusive;
    entry->ready = false;
  }
  const Parts missed = is_shared ? Parts() : changes_since(history, entry->version);
  lock.unlock();
  leased = Lease(&*entry, [this, entry](Copy* /*returned*/) { give_back(entry); });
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
  untidy_.insert(serial);
  became_ready_.notify_all();
  if (failure) std::rethrow_exception(failure);
  return leased;
}

/// A copy that is not ready yet is being made under the same exclusion of batches, so it will be current.
std::optional<DomainCopies::Entries::iterator> DomainCopies::find_shared(const History& history) {
  const auto found = std::ranges::find_if(history.entries, [&](Entries::iterator entry) {
    return entry->users != 0 && !entry->exclusive && entry->is_reusable() &&
           (!entry->ready || entry->version >= history.last_change);
  });
  return found != history.entries.end() ? std::optional(*found) : std::nullopt;
}

/// Of several idle copies, the newest has the least to catch up on.
std::optional<DomainCopies::Entries::iterator> DomainCopies::find_idle(const History& history) {
  std::optional<Entries::iterator> newest;
  for (const Entries::iterator entry : history.entries) {
    if (entry->users == 0 && entry->is_reusable() && (!newest || entry->version >= (*newest)->version)) newest = entry;
  }
  return newest;
}

DomainCopies::Parts DomainCopies::changes_since(const History& history, std::uint64_t version) {
  Parts parts;
  for (const History::Batch& batch : history.batches) {
    if (batch.version > version) parts.insert(parts.end(), batch.parts.begin(), batch.parts.end());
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
  while (!idle_.empty() && !fits()) remove(idle_.begin(), freed);
  if (!fits() && bytes_ > allowance.held_bytes) throw NoRoomForCopy("other queries have taken the memory for copies");
}

void DomainCopies::remove(Entries::iterator entry, Entries& freed) {
  bytes_ -= entry->bytes;
  std::erase(histories_.at(entry->serial).entries, entry);
  untidy_.insert(entry->serial);
  freed.splice(freed.end(), idle_, entry);
}

void DomainCopies::give_back(Entries::iterator entry) {
  Entries freed;
  const std::lock_guard lock(mutex_);
  if (--entry->users != 0) return;
  entry->idle_since = Clock::now();
  idle_.splice(idle_.end(), in_use_, entry);
  if (!entry->is_reusable()) remove(entry, freed);
  if (idle_.size() > kMostIdleCopies) remove(idle_.begin(), freed);
}

DomainCopies::History::Batch& DomainCopies::History::batch_of(std::uint64_t version) {
  if (batches.empty() || batches.back().version < version) batches.push_back({version});
  return batches.back();
}

bool DomainCopies::record(std::uint64_t serial, std::uint64_t version, std::span<const lsdb::Change> changes) {
  const std::lock_guard lock(mutex_);
  const auto found = histories_.find(serial);
  if (found == histories_.end() || found->second.entries.empty()) return false;
  History& history = found->second;
  history.last_change = version;
  History::Batch& latest = history.batch_of(version);
  for (const lsdb::Change& change : changes) {
    if (change.before != nullptr) latest.replaced.push_back(change.before);
  }
  if (history.changes + changes.size() <= history.most_changes) {
    history.changes += changes.size();
    latest.parts.emplace_back(changes.begin(), changes.end());
    return true;
  }
  for (const Entries::iterator entry : history.entries) entry->can_catch_up = false;
  for (History::Batch& batch : history.batches) batch.parts = {};
  history.changes = 0;
  return true;
}

std::vector<const lsdb::Record*> DomainCopies::tidy(std::chrono::nanoseconds longest_idle) {
  Entries freed;
  const std::lock_guard lock(mutex_);
  const Clock::time_point now = Clock::now();
  for (auto next = idle_.begin(); next != idle_.end();) {
    const auto entry = next++;
    if (!entry->is_reusable() || now - entry->idle_since >= longest_idle) remove(entry, freed);
  }
  std::vector<const lsdb::Record*> unneeded;
  for (const std::uint64_t serial : std::exchange(untidy_, {})) {
    History& history = histories_.at(serial);
    forget_old_batches(history, unneeded);
    if (history.entries.empty()) histories_.erase(serial);
  }
  has_histories_ = !histories_.empty();
  return unneeded;
}

/// Forgets the batches that every copy has had.
void DomainCopies::forget_old_batches(History& history, std::vector<const lsdb::Record*>& unneeded) {
  std::uint64_t oldest = UINT64_MAX;
  for (const Entries::iterator entry : history.entries) oldest = std::min(oldest, entry->version);
  for (; !history.batches.empty() && history.batches.front().version <= oldest; history.batches.pop_front()) {
    const History::Batch& batch = history.batches.front();
    unneeded.insert(unneeded.end(), batch.replaced.begin(), batch.replaced.end());
    for (const std::vector<lsdb::Change>& part : batch.parts) history.changes -= part.size();
  }
}

}  // namespace weir::engine
