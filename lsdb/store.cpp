#include "lsdb/store.hpp"

#include <utility>

namespace weir::lsdb {

Store::~Store() {
  if (const std::unique_ptr<Spent> spent(spent_.load()); spent) std::ranges::for_each(*spent, Record::Free{});
  for (Notes* next = newest_notes_.load(); next != nullptr;) {
    const std::unique_ptr<Notes> notes(std::exchange(next, next->older));
    for (const Note& note : notes->notes) Record::Free{}(note.before);
  }
}

Access::Access(Session& session) : session_(session), table_(session.store_.table_) {
  session_.store_.reclaimer_.go_online(session_.thread_);
}

Access::~Access() {
  if (new_keys_ != 0) session_.store_.keys_.fetch_add(new_keys_, std::memory_order_relaxed);
  publish_notes();
  session_.store_.reclaimer_.go_offline(session_.thread_);
}

void Access::heed_limit() {
  const Store& store = session_.store_;
  most_new_keys_ = store.most_keys_.load(std::memory_order_relaxed) - store.keys_.load(std::memory_order_relaxed);
}

void Access::publish_notes() {
  if (!session_.notes_ || session_.notes_->notes.empty()) return;
  retire_spent();
  Store& store = session_.store_;
  Store::Notes* notes = session_.notes_.release();
  notes->older = store.newest_notes_.load(std::memory_order_relaxed);
  // Release: the feed reads the notes after it takes the list.
  while (!store.newest_notes_.compare_exchange_weak(notes->older, notes, std::memory_order_release,
                                                    std::memory_order_relaxed)) {
  }
}

void Access::reserve_note() {
  if (session_.note_room_.empty()) {
    constexpr std::size_t kLeast = 4096;
    publish_notes();
    session_.notes_.reset();
    const std::size_t size = std::clamp(2 * session_.note_block_size_, kLeast, kHugePage);
    const std::align_val_t alignment{size == kHugePage ? size : kLeast};
    session_.note_block_.reset(::operator new(size, alignment), [=](void* own) { ::operator delete(own, alignment); });
    session_.note_block_size_ = size;
    session_.note_room_ = {static_cast<Store::Note*>(session_.note_block_.get()), size / sizeof(Store::Note)};
  }
  if (!session_.notes_) {
    session_.notes_ = std::make_unique<Store::Notes>(Store::Notes{session_.note_block_, session_.note_room_.first(0)});
  }
}

void Access::retire_spent() {
  Store& store = session_.store_;
  if (store.spent_.load(std::memory_order_relaxed) == nullptr) return;
  // Acquire: pairs with the feed's release.
  const std::unique_ptr<Store::Spent> spent(store.spent_.exchange(nullptr, std::memory_order_acquire));
  if (!spent) return;
  for (const Record* record : *spent) store.reclaimer_.retire(session_.thread_, record);
}

Candidate Access::prepare(const Arrival& arrival, tlv::Lsa lsa) {
  // Not read back from the record, which would wait for its stores to miss the cache.
  const Key key = Key::of(arrival, lsa);
  const ShortHash hash = Table::hash_of(key);
  return {Record::make(key, arrival.time, lsa), key, hash, lsa.length()};
}

void Access::prepare(const Arrival& arrival, std::span<const tlv::Lsa> lsas, std::vector<Candidate>& out) {
  out.resize(lsas.size());
  for (std::size_t at = 0; at < lsas.size(); ++at) {
    Candidate& own = out[at];
    // In place: a copy would read wide what was just written narrow, and stall.
    const Key& key = *new (&own.key) Key(Key::of(arrival, lsas[at]));
    own.hash = Table::hash_of(key);
    own.length = lsas[at].length();
    own.record = Record::room_for(key, lsas[at]);
    // Memory that is used again is anywhere, and was last read by another core.
    const auto* start = reinterpret_cast<const char*>(own.record.get());
    const std::size_t last = sizeof(Record) + lsas[at].bytes.size() - 1;
    for (std::size_t line = 0; line <= 192; line += 64) prefetch_line_to_write(start + std::min(line, last));
  }
  for (std::size_t at = 0; at < lsas.size(); ++at) {
    out[at].record = Record::make(std::move(out[at].record), out[at].key, arrival.time, lsas[at]);
  }
}

void Access::install(std::span<Candidate> candidates, std::span<Outcome> outcomes) {
  // After one long run of prefetches most slots still miss, so they are spread among the installs.
  constexpr std::size_t kSlotsAhead = 16, kRecordsAhead = 8;
  const std::size_t count = candidates.size();
  // While a database loads there is no stored instance to look for.
  const bool replacing = std::exchange(session_.met_stored_, false);
  for (std::size_t at = 0; at < count + kSlotsAhead; ++at) {
    if (at < count) table_.prefetch_slot(candidates[at].hash);
    if (const std::size_t near = at - (kSlotsAhead - kRecordsAhead);
        near < count && (replacing || session_.met_stored_)) {
      table_.probe(candidates[near].hash, [&](const Table::Place& place) {
        place.word.record()->prefetch();
        // Comparing two instances reads the new one too, which another core may have written.
        candidates[near].record->prefetch();
        return false;
      });
    }
    if (const std::size_t due = at - kSlotsAhead; due < count) outcomes[due] = install(std::move(candidates[due]));
  }
}

Outcome Access::install(Candidate candidate) {
  const Key& key = candidate.key;
  if (!session_.notes_ || session_.note_room_.empty()) reserve_note();
  while (true) {
    const Table::Place place = table_.find(candidate.hash, key);
    const Record* stored = place.word.record();
    if (stored != nullptr) {
      session_.met_stored_ = true;
      if (const Outcome outcome = judge(*candidate.record, *stored); outcome != Outcome::installed) return outcome;
    } else if (new_keys_ >= most_new_keys_) {
      return Outcome::refused;
    }
    if (!table_.swap(session_.thread_, candidate.hash, place, Word(candidate.record.get(), candidate.hash, true))) {
      continue;
    }
    const Record* installed = candidate.record.release();
    new_keys_ += stored == nullptr ? 1 : 0;
    // Changes coalesce here: an instance that the feed never handed out needs no note of its own.
    if (place.word.unseen()) {
      session_.store_.reclaimer_.retire(session_.thread_, stored);
    } else {
      std::span<Store::Note>& notes = session_.notes_->notes;
      // The next swap waits for this store, which should not miss.
      prefetch_line_to_write(reinterpret_cast<const char*>(session_.note_room_.data()) + 512);
      new (session_.note_room_.data()) Store::Note{key, candidate.hash, candidate.length, installed, stored};
      notes = {notes.data(), notes.size() + 1};
      session_.note_room_ = session_.note_room_.subspan(1);
    }
    return Outcome::installed;
  }
}

}  // namespace weir::lsdb
