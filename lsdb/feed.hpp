// Reports the store's changes, one for each key however often it changed, and ages LSAs out.
#pragma once

#include <deque>
#include <map>

#include "lsdb/store.hpp"

namespace weir::lsdb {

/// A change to one key. Null stands for absent, flushed or aged out. `before` is the `after` of the key's previous
/// change.
struct Change {
  const Record* before = nullptr;
  const Record* after = nullptr;
  /// The key's domain, so that changes can be sorted by domain without reading their records.
  DomainId domain;

  /// Whichever record is present, for the fields that both have in common.
  // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.UndefReturn): a change has at least one record.
  const Record& record() const { return after != nullptr ? *after : *before; }
};

/// A store has one feed. One thread at a time uses it, except where a method says otherwise.
///
/// A record that the feed has delivered stays valid, even outside an Access, until it has been the `before` of a change
/// and is then freed. So the reader may keep pointers to records instead of copies.
class Feed {
 public:
  explicit Feed(Store& store) : session_(store), table_(store.table_) {}
  ~Feed();

  /// True if writers have changed anything since the last take() or gather(). Any thread may call this.
  /// A thread that finds the changes taken also sees what the feed's thread did before it took them.
  bool pending() const { return session_.store_.newest_notes_.load(std::memory_order_acquire) != nullptr; }

  /// Calls release(), and then returns the changes so far, followed by the LSAs that have aged out by `now`. The result
  /// lasts until the next release(). Every LSA that arrived before `now` must be in the store already.
  std::span<const Change> take(Timestamp now);
  /// Frees the records that the changes from take() have replaced.
  void release();

  /// Some of the changes, for a reader that divides the work of take() among threads. That reader must give the
  /// `before` of each change to Access::retire() when it no longer needs the record.
  class Part {
   public:
    struct KeyChange {
      DomainId domain;
      ShortHash hash;
    };

    std::vector<Change> changes;
    /// The keys that have entered the store, and those that have left it. Unlike `changes`, these count flushed LSAs.
    std::vector<KeyChange> added_keys;
    std::vector<KeyChange> removed_keys;

   private:
    friend class Feed;
    std::vector<std::unique_ptr<Store::Notes>> lists_;
    std::size_t notes_ = 0;
    /// New entries for the calendar of ageing.
    std::map<std::chrono::seconds, std::vector<ShortHash>> due_;
  };
  /// Collects the writers' notes. No key is in two of the parts that are cut between one call and the next.
  void gather();
  /// The number of gathered notes that are in no part yet.
  std::size_t gathered() const { return gathered_; }
  /// Returns the oldest gathered notes, about `enough` of them. It may exceed that by one Access's changes.
  Part cut_part(std::size_t enough);
  /// Fills in the part. Any number of threads may do this at once, each with its own session. Parts that were cut
  /// before a call of gather() must be delivered before those that were cut after it.
  void deliver(Part& part, Session& session) const;
  /// Call this for each part once it has been delivered.
  void schedule_ageing(Part& part);
  /// Removes the LSAs that have aged out by `now`. Every LSA that arrived before then must have been delivered.
  Part age(Timestamp now);

  /// True if age() would have to look at any LSA.
  bool is_ageing_due(Timestamp now) const { return !due_.empty() && due_.begin()->first <= whole_seconds(now); }
  std::uint64_t aged_out() const { return aged_out_; }
  /// How many keys ageing has looked at.
  std::uint64_t ageing_checks() const { return ageing_checks_; }

 private:
  /// Clears the slot's pending bit and reports the change. Returns false if the slot has changed since `place` was
  /// read.
  bool try_deliver(const Store::Note& note, const Table::Place& place, Part& part, Access& access) const;
  void expire(ShortHash hash, std::chrono::seconds now, Part& part, Access& access);

  Session session_;
  Table& table_;
  /// The gathered notes, oldest first.
  std::deque<std::unique_ptr<Store::Notes>> lists_;
  std::size_t gathered_ = 0;
  /// The result of the last take().
  std::vector<Change> taken_;
  /// The calendar of ageing: the keys to check in each second, so that ageing never scans the store. Every record has
  /// an entry no later than its expiry. A refresh leaves the entry alone, and the check then moves it.
  std::map<std::chrono::seconds, std::vector<ShortHash>> due_;
  std::uint64_t aged_out_ = 0;
  std::uint64_t ageing_checks_ = 0;
};

}  // namespace weir::lsdb
