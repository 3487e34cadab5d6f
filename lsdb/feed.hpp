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
  const Record& record() const { return after != nullptr ? *after : *before; }
};

/// A store has one feed, used by one thread at a time.
///
/// A record that the feed has delivered stays valid, even outside an Access, until it has been the `before` of a change
/// and release() is next called. So the reader may keep pointers to records instead of copies.
class Feed {
 public:
  explicit Feed(Store& store) : session_(store), table_(store.table_) {}
  ~Feed();

  /// True if writers have changed anything since the last take() or gather(). Any thread may call this.
  /// A thread that finds the changes taken also sees what the feed's thread did before it took them.
  bool pending() const { return session_.store_.newest_notes_.load(std::memory_order_acquire) != nullptr; }

  /// Calls release(), and then returns the changes so far, followed by the LSAs that have aged out by `now`. The result
  /// lasts until the next release(). Every LSA that arrived before `now` must be in the store already.
  std::span<const Change> take(Timestamp now) {
    release();
    gather();
    return take_gathered(now, SIZE_MAX);
  }
  /// Frees the records that the delivered changes have replaced.
  void release();
  /// Like release(), but passes the records to a writer to free, which can then reuse their memory. Call release() at
  /// the end of the batch, in case no writer takes them.
  void release_to_writers();

  /// gather() and take_gathered() do the work of take() in parts, each small enough that its records are still in the
  /// cache when the reader comes to them. gather() collects the writers' notes, and gathered() counts those that wait.
  void gather();
  std::size_t gathered() const { return gathered_; }
  /// Returns the next part, of about `enough` changes: it may exceed that by one Access's changes. Release the previous
  /// part first. The LSAs that have aged out come with the last part.
  std::span<const Change> take_gathered(Timestamp now, std::size_t enough);

  /// The records that the next release() will free. A reader that still needs some may take them out, and put them back
  /// when it is done.
  std::vector<const Record*>& replaced() { return replaced_; }

  /// True if take() would have to look at any LSA's age.
  bool is_ageing_due(Timestamp now) const { return !due_.empty() && due_.begin()->first <= whole_seconds(now); }
  std::uint64_t aged_out() const { return aged_out_; }
  /// How many keys ageing has looked at.
  std::uint64_t ageing_checks() const { return ageing_checks_; }

 private:
  void deliver(std::span<const Store::Note> notes);
  /// Clears the slot's pending bit and reports the change. Returns false if the slot has changed since `place` was
  /// read.
  bool try_deliver(const Store::Note& note, const Table::Place& place);
  void schedule(ShortHash hash, std::chrono::seconds due);
  void sweep(std::chrono::seconds now);
  void expire(ShortHash hash, std::chrono::seconds now);

  Session session_;
  Table& table_;
  /// The gathered notes, oldest first.
  std::deque<std::unique_ptr<Store::Notes>> lists_;
  std::size_t gathered_ = 0;
  std::vector<Change> changes_;
  std::vector<const Record*> replaced_;
  /// The calendar of ageing: the keys to check in each second, so that ageing never scans the store. Every record has
  /// an entry no later than its expiry. A refresh leaves the entry alone, and the check then moves it.
  std::map<std::chrono::seconds, std::vector<ShortHash>> due_;
  std::uint64_t aged_out_ = 0;
  std::uint64_t ageing_checks_ = 0;
};

}  // namespace weir::lsdb
