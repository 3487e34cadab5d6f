// The first stage of the engine: it takes the store's changes, digests them, and posts them to their domains' inboxes.
// It reads no graph, so it never waits for a batch or a query.
#pragma once

#include "engine/domain_registry.hpp"

namespace weir::engine {

/// Any thread may call any method. The calls take turns, and each uses the threads of its caller's arena.
class Collector {
 public:
  using Clock = DomainRegistry::Clock;
  /// A count of the store's notes of changes, from the first.
  enum class Ticket : std::uint64_t {};
  /// One task delivers this many changes. Their LSAs are then still in the cache when it digests them.
  static constexpr std::size_t kPartSize = 1024;

  Collector(lsdb::Store& store, DomainRegistry& registry, const RoutingOptions& options, bool list_changed_lsas)
      : store_(store), registry_(registry), options_(options), list_changed_lsas_(list_changed_lsas) {}

  /// Returns a ticket for all the changes that are in the store now.
  Ticket gather();
  /// How many of the ticket's changes have yet to be posted.
  std::uint64_t backlog(Ticket ticket) const { return raw(ticket) - std::min(raw(ticket), posted_.load()); }
  /// Posts some more changes, if there are any.
  void post_wave();
  /// Posts the LSAs that have aged out by `now`. Every LSA that arrived before then must have been posted. Returns the
  /// last generation of mail so far.
  std::uint64_t age(Timestamp now);

  /// Every change that was in the store at this time has been posted. It takes no lock.
  Clock::time_point behind_since() const;
  /// The latest time that age() has been given.
  Timestamp time() const { return time_; }
  std::uint64_t aged_out() const { return aged_out_; }

 private:
  std::vector<Parcel> deliver(lsdb::Feed::Part& part, lsdb::Session& session) const;
  std::vector<Parcel> parcels_of(lsdb::Feed::Part& part) const;
  void finish_if_all_posted();

  lsdb::Store& store_;
  DomainRegistry& registry_;
  RoutingOptions options_;
  bool list_changed_lsas_;

  std::mutex mutex_;
  lsdb::Feed feed_{store_};
  lsdb::Session session_{store_};
  std::uint64_t generation_ = 0;
  Clock::time_point gathered_at_;

  // These are written under the mutex, and read without it.
  std::atomic<std::uint64_t> posted_ = 0;
  /// True from before the notes are gathered until they have all been posted.
  std::atomic<bool> has_backlog_ = false;
  std::atomic<Clock::time_point> complete_at_{Clock::now()};
  std::atomic<Timestamp> time_{};
  std::atomic<std::uint64_t> aged_out_ = 0;
};

}  // namespace weir::engine
