// lsdb/ is the link-state database. It holds the newest instance of every LSA, ages LSAs out, and reports the changes.
//
// - Record is one immutable instance, and Table is the lock-free hash table of records.
// - Any number of threads install and read at once. Each has a Session with the Store, and works inside an Access.
// - One thread at a time takes the changes from the store's one Feed.
// - Reclaimer frees a replaced record once no Access can still hold it.
//
// No thread ever waits for another. Changes coalesce: the first install of a key since the feed last delivered it
// writes a note and sets the slot's `pending` bit. Later installs find the bit set and write no note. The feed clears
// the bit as it reads the slot, so it reports one change, from the instance that it last delivered to the newest.
#pragma once

#include "lsdb/table.hpp"

namespace weir::lsdb {

/// The store must outlive its sessions and its feed.
class Store {
 public:
  explicit Store(StepHook hook = {}) : table_(reclaimer_, std::move(hook)) {}
  ~Store();

  /// Sets the number of keys past which an access refuses new ones, if it has called enforce_limit(). Accesses that run
  /// at the same time do not see each other's new keys, so together they may exceed the limit.
  void limit_keys(std::uint64_t limit) { max_keys_.store(static_cast<std::int64_t>(limit), std::memory_order_relaxed); }

 private:
  friend class Session;
  friend class Access;
  friend class Feed;

  /// Records the first change to a key since the feed last delivered that key. The note owns `before`.
  struct Note {
    Key key;
    ShortHash hash;
    /// The record that was installed. It may have been replaced and freed since, so it is only prefetched.
    const Record* after;
    const Record* before;
  };
  /// Consecutive notes of one writer. Notes have blocks of memory to themselves, so that a backlog of them leaves no
  /// holes among the records when it is freed.
  struct Notes {
    std::shared_ptr<void> block;
    std::span<Note> notes;
    Notes* older = nullptr;
  };

  Reclaimer reclaimer_;
  Table table_;
  /// A lock-free stack of the notes that writers have published and the feed has not yet taken.
  alignas(64) std::atomic<Notes*> newest_notes_{nullptr};
  /// The number of keys, and its limit. Both are relaxed, since they order nothing.
  alignas(64) std::atomic<std::int64_t> keys_{0};
  std::atomic<std::int64_t> max_keys_{INT64_MAX / 2};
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
  /// The notes not yet published. This is allocated before the install's swap, so that a failure to allocate loses no
  /// change.
  std::unique_ptr<Store::Notes> notes_;
  std::shared_ptr<void> note_block_;
  std::size_t note_block_size_ = 0;
  /// The unused part of the block. The unpublished notes end where it starts.
  Store::Note* next_note_ = nullptr;
  Store::Note* note_block_end_ = nullptr;
};

/// A copied and hashed LSA, ready to be installed.
struct Candidate {
  /// Hashes the key and allocates the record, which fill() then completes. Making many candidates before filling any
  /// lets their cache misses overlap.
  Candidate(const Arrival& arrival, tlv::Lsa lsa)
      : key(Key::of(arrival, lsa)), record(Record::allocate_for(key, lsa)) {}
  /// Makes a complete candidate at once. `lsa` must have passed tlv::validate().
  Candidate(const Key& lsa_key, tlv::Lsa lsa, Timestamp arrived)
      : key(lsa_key), record(Record::make(lsa_key, arrived, lsa)) {}
  void fill(tlv::Lsa lsa, Timestamp arrived) { record = Record::make(std::move(record), key, arrived, lsa); }

  Key key;
  ShortHash hash = Table::hash_of(key);
  Record::Ptr record;
};

/// A stretch of work on the store, such as one burst of packets. A session may have one access at a time. The records
/// that an access finds stay valid until it ends, and its changes reach the feed by then. No memory is reclaimed while
/// it lasts, so do not sleep in one.
class Access {
 public:
  explicit Access(Session& session);
  Access(const Access&) = delete;
  Access& operator=(const Access&) = delete;
  ~Access();

  /// From now on, new keys past the store's limit are refused.
  void enforce_limit();

  /// Copies and hashes the LSA. This is the slow half of an install, and threads may do it in any order. `lsa` must
  /// have passed tlv::validate().
  static Candidate prepare(const Arrival& arrival, tlv::Lsa lsa) { return {Key::of(arrival, lsa), lsa, arrival.time}; }
  /// Instances of one key must be installed in the order of their arrival, whichever threads do so.
  Outcome install(Candidate candidate);
  Outcome install(const Arrival& arrival, tlv::Lsa lsa) { return install(prepare(arrival, lsa)); }
  /// Installs many candidates in order, with prefetching so that their cache misses overlap.
  void install(std::span<Candidate> candidates, std::span<Outcome> outcomes);

  /// These two also give flushed records, and records at MaxAge that the feed has not removed yet.
  const Record* find(const Key& key) const { return table_.find(Table::hash_of(key), key).word.record(); }
  void for_each(const std::function<void(const Record&)>& visit) const { table_.for_each(visit); }
  /// Starts to fetch what find() reads first.
  void prefetch(const Key& key) const { table_.prefetch_slot(Table::hash_of(key)); }
  /// Visits the records whose keys have this hash, of which there is seldom more than one.
  template <typename Visit>
  void for_each(ShortHash hash, Visit visit) const {
    table_.probe(hash, [&](const Table::Place& place) {
      visit(*place.word.record());
      return true;
    });
  }

  /// Frees a record that the feed has reported as replaced, once no Access can still hold it. It may be null.
  void retire(const Record* replaced) {
    if (replaced != nullptr) session_.store_.reclaimer_.retire(session_.thread_, replaced);
  }

 private:
  friend class Feed;
  [[gnu::always_inline]] inline Outcome install_one(Candidate& candidate);
  void reserve_note();
  void publish_notes();

  Session& session_;
  Table& table_;
  std::int64_t new_keys_ = 0;
  std::int64_t max_new_keys_ = INT64_MAX;
};

}  // namespace weir::lsdb
