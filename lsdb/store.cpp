#include "lsdb/store.hpp"

#include <utility>

#include "base/stagger.hpp"

namespace weir::lsdb {

Store::~Store() {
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

void Access::enforce_limit() {
  const Store& store = session_.store_;
  max_new_keys_ = store.max_keys_.load(std::memory_order_relaxed) - store.keys_.load(std::memory_order_relaxed);
}

void Access::publish_notes() {
  if (!session_.notes_ || session_.notes_->notes.data() == session_.next_note_) return;
  Store& store = session_.store_;
  Store::Notes* notes = session_.notes_.release();
  notes->notes = {notes->notes.data(), session_.next_note_};
  notes->older = store.newest_notes_.load(std::memory_order_relaxed);
  // Release: the feed reads the notes after it takes the list.
  while (!store.newest_notes_.compare_exchange_weak(notes->older, notes, std::memory_order_release,
                                                    std::memory_order_relaxed)) {
  }
}

void Access::reserve_note() {
  if (session_.next_note_ == session_.note_block_end_) {
    constexpr std::size_t kMinBlockSize = 4096;
    publish_notes();
    session_.notes_.reset();
    const std::size_t size = std::clamp(2 * session_.note_block_size_, kMinBlockSize, kHugePage);
    const std::align_val_t alignment{size == kHugePage ? size : kMinBlockSize};
    session_.note_block_.reset(::operator new(size, alignment),
                               [=](void* block) { ::operator delete(block, alignment); });
    session_.note_block_size_ = size;
    session_.next_note_ = static_cast<Store::Note*>(session_.note_block_.get());
    session_.note_block_end_ = session_.next_note_ + size / sizeof(Store::Note);
  }
  if (!session_.notes_) {
    session_.notes_ =
        std::make_unique<Store::Notes>(Store::Notes{session_.note_block_, {session_.next_note_, session_.next_note_}});
  }
}

Outcome Access::install(Candidate candidate) { return install_one(candidate); }

void Access::install(std::span<Candidate> candidates, std::span<Outcome> outcomes) {
  stagger_indices(
      candidates.size(),
      [&](std::size_t at) {
        table_.prefetch_slot(candidates[at].hash);
        table_.prefetch_count(candidates[at].hash);
      },
      [&](std::size_t at) {
        table_.probe(candidates[at].hash, [&](const Table::Place& place) {
          place.word.record()->prefetch();
          // Comparing two instances reads the new one too, which another core may have written.
          candidates[at].record->prefetch();
          return false;
        });
      },
      [&](std::size_t at) { outcomes[at] = install_one(candidates[at]); });
}

Outcome Access::install_one(Candidate& candidate) {
  const Key& key = candidate.key;
  if (!session_.notes_ || session_.next_note_ == session_.note_block_end_) reserve_note();
  while (true) {
    const Table::Place place = table_.find(candidate.hash, key);
    const Record* stored = place.word.record();
    if (stored != nullptr) {
      if (const Outcome outcome = outcome_of(*candidate.record, *stored); outcome != Outcome::installed) return outcome;
    } else if (new_keys_ >= max_new_keys_) {
      return Outcome::refused;
    }
    if (!table_.swap(session_.thread_, candidate.hash, place, Word(candidate.record.get(), candidate.hash, true))) {
      continue;
    }
    const Record* installed = candidate.record.release();
    new_keys_ += stored == nullptr ? 1 : 0;
    // If the key has a note already, the feed never saw the replaced instance, which can simply be freed.
    if (place.word.pending()) {
      session_.store_.reclaimer_.retire(session_.thread_, stored);
    } else {
      // The next compare-and-swap waits for this write, so the memory for later notes is fetched well ahead.
      prefetch_line_to_write(reinterpret_cast<const char*>(session_.next_note_) + 512);
      new (session_.next_note_++) Store::Note{key, candidate.hash, installed, stored};
    }
    return Outcome::installed;
  }
}

}  // namespace weir::lsdb
