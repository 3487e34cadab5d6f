#include "lsdb/feed.hpp"

#include <utility>

#include "base/sort_unique.hpp"
#include "base/stagger.hpp"

namespace weir::lsdb {
namespace {

const Record* unless_flushed(const Record* record) {
  return record != nullptr && !record->lsa().flushed() ? record : nullptr;
}

/// Clears the vector, and frees its memory if a storm of changes has made it large.
template <typename Item>
void clear_and_trim(std::vector<Item>& items) {
  items.clear();
  if (items.capacity() > 4096) items.shrink_to_fit();
}

}  // namespace

Feed::~Feed() {
  // The records that gathered notes own must be freed too.
  take_gathered(Timestamp::min(), SIZE_MAX);
  release();
}

void Feed::gather() {
  const auto known = static_cast<std::ptrdiff_t>(lists_.size());
  // Acquire: pairs with the writers' release. Release: pairs with pending().
  for (auto* notes = session_.store_.newest_notes_.exchange(nullptr, std::memory_order_acq_rel); notes != nullptr;
       notes = notes->older) {
    lists_.emplace_back(notes);
    gathered_ += notes->notes.size();
  }
  std::reverse(lists_.begin() + known, lists_.end());
}

std::span<const Change> Feed::take_gathered(Timestamp now, std::size_t enough) {
  // Growing the vector by steps would leave holes in huge pages, which the system cannot take back in part.
  changes_.reserve(std::min(enough, gathered_));
  for (std::size_t taken = 0; taken < enough && !lists_.empty(); lists_.pop_front()) {
    const std::span<const Store::Note> notes = lists_.front()->notes;
    deliver(notes);
    taken += notes.size();
    gathered_ -= notes.size();
  }
  if (lists_.empty()) sweep(std::chrono::floor<std::chrono::seconds>(now));
  return changes_;
}

void Feed::release() {
  clear_and_trim(changes_);
  if (replaced_.empty() && session_.store_.obsolete_.load(std::memory_order_relaxed) == nullptr) return;
  Access access(session_);
  access.retire_obsolete();
  for (const Record* record : replaced_) session_.store_.reclaimer_.retire(session_.thread_, record);
  clear_and_trim(replaced_);
}

void Feed::release_to_writers() {
  constexpr std::size_t kMaxHeld = 4096;
  std::atomic<Store::Obsolete*>& obsolete = session_.store_.obsolete_;
  changes_.clear();
  if (obsolete.load(std::memory_order_relaxed) == nullptr && !replaced_.empty()) {
    // Only the feed sets this pointer, so a plain store is enough. Release: the writer that takes the list reads it.
    obsolete.store(new Store::Obsolete(std::exchange(replaced_, {})), std::memory_order_release);
  } else if (replaced_.size() > kMaxHeld) {
    release();
  }
}

void Feed::deliver(std::span<const Store::Note> notes) {
  const Access access(session_);
  stagger(
      notes, [](const Store::Note& note) { prefetch_line(&note); },
      [&](const Store::Note& note) {
        table_.prefetch_slot(note.hash);
        note.after->prefetch();
        (note.before != nullptr ? note.before : note.after)->prefetch();
      },
      [&](const Store::Note& note) {
        while (!try_deliver(note, table_.find(note.hash, note.key))) {
        }
      });
}

bool Feed::try_deliver(const Store::Note& note, const Table::Place& place) {
  const ShortHash hash = note.hash;
  if (!table_.swap(session_.thread_, hash, place, Word(place.word.record(), hash, false))) return false;
  const Record* after = place.word.record();
  if (note.before == nullptr || after->expiry() < note.before->expiry()) schedule(hash, after->expiry());
  if (note.before != nullptr) replaced_.push_back(note.before);
  const Change change{unless_flushed(note.before), unless_flushed(after), note.key.domain()};
  if (change.before != change.after) changes_.push_back(change);
  return true;
}

void Feed::schedule(ShortHash hash, std::chrono::seconds due) {
  if (due != std::chrono::seconds::max()) due_[due].push_back(hash);
}

void Feed::sweep(std::chrono::seconds now) {
  std::vector<ShortHash> due;
  for (; !due_.empty() && due_.begin()->first <= now; due_.erase(due_.begin())) {
    due.insert(due.end(), due_.begin()->second.begin(), due_.begin()->second.end());
  }
  if (due.empty()) return;
  sort_unique(due);
  ageing_checks_ += due.size();
  const Access access(session_);
  for (const ShortHash hash : due) expire(hash, now);
}

/// Removes the expired records with this hash, and schedules the others again. A record with a pending change is left
/// for the next sweep, since its reader has not seen it yet.
void Feed::expire(ShortHash hash, std::chrono::seconds now) {
  bool again = false;
  table_.probe(hash, [&](const Table::Place& place) {
    const Record* record = place.word.record();
    if (place.word.pending() || record->expiry() > now) {
      schedule(hash, place.word.pending() ? now : record->expiry());
    } else if (table_.swap(session_.thread_, hash, place, Word::removed())) {
      session_.store_.keys_.fetch_sub(1, std::memory_order_relaxed);
      replaced_.push_back(record);
      if (!record->lsa().flushed()) {
        changes_.push_back({record, nullptr, record->key().domain()});
        ++aged_out_;
      }
    } else {
      again = true;
    }
    return !again;
  });
  if (again) expire(hash, now);
}

}  // namespace weir::lsdb
