// The store's changes, one for each key however often it changed, and the ageing that adds to them.
#pragma once

#include <deque>
#include <map>

#include "lsdb/store.hpp"

namespace weir::lsdb {

/// Null stands for absent, flushed or aged out. `before` is the `after` of the key's previous change.
struct Change {
  const Record* before = nullptr;
  const Record* after = nullptr;
  /// The key's, so that changes can be sorted without a look at their records.
  DomainId domain;

  /// Either one, for what the two have in common.
  const Record& record() const { return after != nullptr ? *after : *before; }
};

/// A store has one feed, used by one thread at a time.
///
/// A record that it has handed out stays valid, with no Access, until it has been a change's `before` and release() is
/// next called. So the reader may keep pointers to records in place of copies.
class Feed {
 public:
  explicit Feed(Store& store) : session_(store), table_(store.table_) {}
  ~Feed();

  /// Whether writers have changed anything since the last take() or gather(). Any thread may ask.
  bool pending() const { return session_.store_.newest_notes_.load(std::memory_order_relaxed) != nullptr; }

  /// The changes so far, then the LSAs that have aged out by `now`; they last until release(), which it calls first.
  /// No LSA that arrived before `now` may still be on its way into the store.
  std::span<const Change> take(Timestamp now) {
    release();
    gather();
    return take_gathered(now, SIZE_MAX);
  }
  void release();
  /// The same, but while writers are at work it leaves the freeing to them. Call release() in the end.
  void release_to_writers();

  /// take() in parts, each small enough that its records are still in the cache when the reader comes to them.
  void gather();
  std::size_t gathered() const { return gathered_; }
  /// Release the part before it first. Goes past `enough` by up to one Access's changes. Ageing comes with the last
  /// part.
  std::span<const Change> take_gathered(Timestamp now, std::size_t enough);

  std::uint64_t aged_out() const { return aged_out_; }
  /// How many keys ageing has looked at.
  std::uint64_t ageing_checks() const { return ageing_checks_; }

 private:
  void hand_out(std::span<const Store::Note> notes);
  /// Fails if the key's place has changed.
  bool try_hand_out(const Store::Note& note, const Table::Place& place);
  void schedule(ShortHash hash, std::chrono::seconds due);
  void sweep(std::chrono::seconds now);
  void expire(ShortHash hash, std::chrono::seconds now);

  Session session_;
  Table& table_;
  /// The oldest first.
  std::deque<std::unique_ptr<Store::Notes>> lists_;
  std::size_t gathered_ = 0;
  std::vector<const Store::Note*> changed_again_;
  std::vector<Change> changes_;
  std::vector<const Record*> replaced_;
  /// The keys to look at in each second. Every record has an entry no later than its expiry.
  std::map<std::chrono::seconds, std::vector<ShortHash>> due_;
  std::uint64_t aged_out_ = 0;
  std::uint64_t ageing_checks_ = 0;
};

}  // namespace weir::lsdb
