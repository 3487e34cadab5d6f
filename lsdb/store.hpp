// The link-state database: the newest instance of every LSA, shared by many writers and readers without locks.
#pragma once

#include "lsdb/table.hpp"

namespace weir::lsdb {

/// Threads reach it through a Session each, and one Feed reports its changes. It must outlive both.
class Store {
 public:
  explicit Store(StepHook hook = {}) : table_(reclaimer_, std::move(hook)) {}
  ~Store();

  /// For the accesses that heed it. Several at once may together go past it by what each installs.
  void limit_keys(std::uint64_t most) { most_keys_.store(static_cast<std::int64_t>(most), std::memory_order_relaxed); }

 private:
  friend class Session;
  friend class Access;
  friend class Feed;

  /// The first change to a key since the feed last handed it out. It owns `before`.
  struct Note {
    Key key;
    ShortHash hash;
    /// Only to prefetch with: the record may have been replaced and freed.
    const Record* after;
    const Record* before;
  };
  /// A run of one writer's notes. They lie in blocks of their own, so that a backlog leaves no holes among the records.
  struct Notes {
    std::shared_ptr<void> block;
    std::span<Note> notes;
    Notes* older = nullptr;
  };

  Reclaimer reclaimer_;
  Table table_;
  alignas(64) std::atomic<Notes*> newest_notes_{nullptr};
  /// Records that the feed has done with. A writer that frees them can use their memory for its next ones.
  using Spent = std::vector<const Record*>;
  alignas(64) std::atomic<Spent*> spent_{nullptr};
  /// Relaxed, since they order nothing.
  alignas(64) std::atomic<std::int64_t> keys_{0};
  std::atomic<std::int64_t> most_keys_{INT64_MAX / 2};
};

/// One thread's registration with a store. Use it from one thread at a time.
class Session {
 public:
  explicit Session(Store& store) : store_(store), thread_(store.reclaimer_.join()) {}
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session() { store_.reclaimer_.leave(thread_); }

 private:
  friend class Access;
  friend class Feed;
  Store& store_;
  unsigned thread_;
  /// Made before the first swap, so that a failure to allocate loses no change.
  std::unique_ptr<Store::Notes> notes_;
  std::shared_ptr<void> note_block_;
  std::size_t note_block_size_ = 0;
  /// What is left of the block. The notes that wait to be published end where it starts.
  Store::Note* next_note_ = nullptr;
  Store::Note* note_block_end_ = nullptr;
  /// Whether an install has found an instance since the last run of them began.
  bool met_stored_ = false;
};

/// A copied and hashed LSA, ready to be installed.
struct Candidate {
  /// The first step: it hashes the key and finds memory. Taking it for many before any fill() overlaps their latencies.
  Candidate(const Arrival& arrival, tlv::Lsa lsa) : key(Key::of(arrival, lsa)), record(Record::room_for(key, lsa)) {}
  /// Both steps. `lsa` must have passed tlv::validate().
  Candidate(const Key& own, tlv::Lsa lsa, Timestamp arrived) : key(own), record(Record::make(own, arrived, lsa)) {}
  void fill(tlv::Lsa lsa, Timestamp arrived) { record = Record::make(std::move(record), key, arrived, lsa); }

  Key key;
  ShortHash hash = Table::hash_of(key);
  Record::Ptr record;
};

/// A stretch of work on the store, such as one burst; a session has one at a time. The records that it finds stay valid
/// until it ends, and then its changes reach the feed. No memory is reclaimed while it lasts, so do not sleep in one.
class Access {
 public:
  explicit Access(Session& session);
  Access(const Access&) = delete;
  Access& operator=(const Access&) = delete;
  ~Access();

  /// From now on, new keys past the store's limit are refused.
  void heed_limit();

  /// The slow half of an install, which is free of ordering: it copies and hashes the LSA.
  /// `lsa` must have passed tlv::validate().
  static Candidate prepare(const Arrival& arrival, tlv::Lsa lsa) { return {Key::of(arrival, lsa), lsa, arrival.time}; }
  /// Instances of one key must be installed in the order of their arrival, whichever threads do so.
  Outcome install(Candidate candidate);
  Outcome install(const Arrival& arrival, tlv::Lsa lsa) { return install(prepare(arrival, lsa)); }
  /// The same for many, in order, whose cache misses then overlap.
  void install(std::span<Candidate> candidates, std::span<Outcome> outcomes);

  /// These two also give records at MaxAge that have not been swept out yet.
  const Record* find(const Key& key) const { return table_.find(Table::hash_of(key), key).word.record(); }
  void for_each(const std::function<void(const Record&)>& visit) const { table_.for_each(visit); }

 private:
  friend class Feed;
  [[gnu::always_inline]] inline Outcome take(Candidate& candidate);
  void reserve_note();
  void publish_notes();
  void retire_spent();

  Session& session_;
  Table& table_;
  std::int64_t new_keys_ = 0;
  std::int64_t most_new_keys_ = INT64_MAX;
};

}  // namespace weir::lsdb
