#include "lsdb/feed.hpp"

#include <utility>

#include "base/sort_unique.hpp"
#include "base/stagger.hpp"

namespace weir::lsdb {
namespace {

const Record* unless_flushed(const Record* record) {
  return record != nullptr && !record->lsa().flushed() ? record : nullptr;
}

void schedule(std::map<std::chrono::seconds, std::vector<ShortHash>>& calendar, ShortHash hash,
              std::chrono::seconds due) {
  if (due != std::chrono::seconds::max()) calendar[due].push_back(hash);
}

}  // namespace

Feed::~Feed() {
  release();
  for (const auto& list : lists_) {
    for (const Store::Note& note : list->notes) Record::Free{}(note.before);
  }
}

std::span<const Change> Feed::take(Timestamp now) {
  release();
  gather();
  Part part = cut_part(SIZE_MAX);
  deliver(part, session_);
  schedule_ageing(part);
  taken_ = std::move(part.changes);
  const Part aged = age(now);
  taken_.insert(taken_.end(), aged.changes.begin(), aged.changes.end());
  return taken_;
}

void Feed::release() {
  if (taken_.empty()) return;
  Access access(session_);
  for (const Change& change : std::exchange(taken_, {})) access.retire(change.before);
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

Feed::Part Feed::cut_part(std::size_t enough) {
  Part part;
  for (; part.notes_ < enough && !lists_.empty(); lists_.pop_front()) {
    part.notes_ += lists_.front()->notes.size();
    part.lists_.push_back(std::move(lists_.front()));
  }
  gathered_ -= part.notes_;
  return part;
}

void Feed::deliver(Part& part, Session& session) const {
  if (part.lists_.empty()) return;
  // Growing the vector by steps would leave holes in huge pages, which the system cannot take back in part.
  part.changes.reserve(part.notes_);
  Access access(session);
  for (const auto& list : part.lists_) {
    stagger(
        list->notes, [](const Store::Note& note) { prefetch_line(&note); },
        [&](const Store::Note& note) {
          table_.prefetch_slot(note.hash);
          note.after->prefetch();
          (note.before != nullptr ? note.before : note.after)->prefetch();
        },
        [&](const Store::Note& note) {
          while (!try_deliver(note, table_.find(note.hash, note.key), part, access)) {
          }
        });
  }
  part.lists_.clear();
}

bool Feed::try_deliver(const Store::Note& note, const Table::Place& place, Part& part, Access& access) const {
  const ShortHash hash = note.hash;
  if (!table_.swap(access.session_.thread_, hash, place, Word(place.word.record(), hash, false))) return false;
  const Record* after = place.word.record();
  if (note.before == nullptr) part.added_keys.push_back({note.key.domain(), hash});
  if (note.before == nullptr || after->expiry() < note.before->expiry()) schedule(part.due_, hash, after->expiry());
  const Change change{unless_flushed(note.before), unless_flushed(after), note.key.domain()};
  // The reader never saw a flush, so it cannot be holding one.
  if (change.before == nullptr) access.retire(note.before);
  if (change.before != change.after) part.changes.push_back(change);
  return true;
}

void Feed::schedule_ageing(Part& part) {
  for (const auto& [second, hashes] : part.due_) {
    std::vector<ShortHash>& entries = due_[second];
    entries.insert(entries.end(), hashes.begin(), hashes.end());
  }
  part.due_.clear();
}

Feed::Part Feed::age(Timestamp now) {
  const std::chrono::seconds second = whole_seconds(now);
  Part part;
  std::vector<ShortHash> due;
  for (; !due_.empty() && due_.begin()->first <= second; due_.erase(due_.begin())) {
    due.insert(due.end(), due_.begin()->second.begin(), due_.begin()->second.end());
  }
  if (due.empty()) return part;
  sort_unique(due);
  ageing_checks_ += due.size();
  Access access(session_);
  for (const ShortHash hash : due) expire(hash, second, part, access);
  return part;
}

/// Removes the expired records with this hash, and schedules the others again. A record with a pending change is left
/// for the next sweep, since its reader has not seen it yet.
void Feed::expire(ShortHash hash, std::chrono::seconds now, Part& part, Access& access) {
  bool again = false;
  table_.probe(hash, [&](const Table::Place& place) {
    const Record* record = place.word.record();
    if (place.word.pending() || record->expiry() > now) {
      schedule(due_, hash, place.word.pending() ? now : record->expiry());
    } else if (table_.swap(session_.thread_, hash, place, Word::removed())) {
      session_.store_.keys_.fetch_sub(1, std::memory_order_relaxed);
      part.removed_keys.push_back({record->key().domain(), hash});
      if (record->lsa().flushed()) {
        access.retire(record);
      } else {
        part.changes.push_back({record, nullptr, record->key().domain()});
        ++aged_out_;
      }
    } else {
      again = true;
    }
    return !again;
  });
  if (again) expire(hash, now, part, access);
}

}  // namespace weir::lsdb
