// Copies of domains, for the queries that take too long to run on the graph that batches edit.
#pragma once

#include <condition_variable>
#include <deque>
#include <list>
#include <mutex>
#include <set>

#include "spf/graph/domain.hpp"

namespace weir::engine {

/// The copies that are in use leave too little of the budget for another.
class NoRoomForCopy : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An estimate of the memory that a copy of the domain takes.
std::size_t bytes_of_copy(const spf::Domain& domain);

/// Queries that only read share a copy if they ask for the same version. A what-if has a copy to itself, and undoes its
/// edits before it gives the copy back.
///
/// Copying a million routers takes a large part of a second, and on such a network some LSA is refreshed every few
/// milliseconds. So a copy is kept for a while after its last use, and the next query brings it up to date by applying
/// the changes that the domain has had since. After a storm of changes, copying again is the quicker way.
///
/// A copy points to the store's records. So while a domain has copies, the records that its batches replace are kept
/// here, and are freed once every copy has gone or has moved past them.
///
/// Any thread may call any method.
class DomainCopies {
 public:
  struct Copy {
    /// Empty if it could not be made.
    std::optional<spf::Domain> domain;
    /// Its user sets this if a what-if has failed to undo its edits.
    std::atomic<bool> damaged = false;
  };
  /// The copy is given back when the last pointer to it is destroyed. That must be before this object is.
  using Lease = std::shared_ptr<Copy>;

  /// What one query may take. A query that is alone is never refused, however large the domain.
  struct Allowance {
    /// For all queries together.
    std::size_t budget_bytes = SIZE_MAX;
    /// How much of that this query has taken.
    std::size_t held_bytes = 0;
  };

  /// `serial` is the DomainState's, and `version` is its count of batches. The caller must keep its batches out during
  /// the call. Throws NoRoomForCopy.
  Lease lease(std::uint64_t serial, const spf::Domain& original, std::uint64_t version, bool exclusive,
              Allowance& allowance);
  /// Counts other memory against the budget, until the result is destroyed. Throws NoRoomForCopy.
  std::shared_ptr<void> reserve(std::size_t bytes, Allowance& allowance);

  /// True if the next two methods have nothing to do. It costs one load.
  bool empty() const { return !has_histories_.load(); }
  /// A batch calls this with each part of a domain's changes, once it has applied them. `version` is the count of
  /// batches that it will bring. Returns true if the domain has copies, which then keep the records that the changes
  /// replace.
  bool record(std::uint64_t serial, std::uint64_t version, std::span<const lsdb::Change> changes);
  /// Frees the copies that have been idle for too long, and returns the records that no copy needs any more.
  std::vector<const lsdb::Record*> tidy(std::chrono::nanoseconds longest_idle = kLongestIdle);

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::chrono::seconds kLongestIdle{60};
  static constexpr std::size_t kMostIdleCopies = 32;

  struct Entry : Copy {
    std::uint64_t serial = 0;
    /// The last batch that the copy has had.
    std::uint64_t version = 0;
    std::size_t bytes = 0;
    unsigned users = 0;
    bool exclusive = false;
    /// False while its first user is making it, or bringing it up to date.
    bool ready = false;
    /// False once the changes that it lacks have been forgotten.
    bool can_catch_up = true;
    Clock::time_point idle_since;

    bool is_reusable() const { return can_catch_up && !damaged; }
  };
  using Entries = std::list<Entry>;
  using Parts = std::vector<std::vector<lsdb::Change>>;

  /// What has happened to a domain since its oldest copy was current.
  struct History {
    struct Batch {
      std::uint64_t version = 0;
      /// As they were given to Domain::edit(). One key may change in several parts, but only once in each.
      Parts parts;
      std::vector<const lsdb::Record*> replaced;
    };
    Batch& batch_of(std::uint64_t version);

    /// The domain's copies.
    std::vector<Entries::iterator> entries;
    std::deque<Batch> batches;
    /// The number of changes in `batches`, and how many are worth keeping.
    std::size_t changes = 0;
    std::size_t most_changes = 0;
    /// The last batch that changed the domain.
    std::uint64_t last_change = 0;
  };

  static std::optional<Entries::iterator> find_shared(const History& history);
  static std::optional<Entries::iterator> find_idle(const History& history);
  static Parts changes_since(const History& history, std::uint64_t version);
  /// Moves idle copies to `freed`, the least recently used first, until `bytes` more fit in the budget.
  void make_room(std::size_t bytes, const Allowance& allowance, Entries& freed);
  /// The caller destroys `freed` after it has released the mutex, since unmapping a large copy is slow.
  void remove(Entries::iterator entry, Entries& freed);
  void give_back(Entries::iterator entry);
  static void forget_old_batches(History& history, std::vector<const lsdb::Record*>& unneeded);

  std::mutex mutex_;
  std::condition_variable became_ready_;
  Entries in_use_;
  /// The least recently used comes first.
  Entries idle_;
  /// By serial.
  std::map<std::uint64_t, History> histories_;
  /// The histories of which a copy has gone or has caught up since the last tidy().
  std::set<std::uint64_t> untidy_;
  std::atomic<bool> has_histories_ = false;
  /// Of all copies, idle or not, and all reservations.
  std::size_t bytes_ = 0;
};

}  // namespace weir::engine
