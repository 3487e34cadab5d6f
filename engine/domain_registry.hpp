// Keeps the domains apart. Each has an inbox of changes, and at any time belongs to at most one batch, which has
// claimed it. Batches that have claimed different domains run side by side.
#pragma once

#include <condition_variable>
#include <mutex>
#include <set>

#include "engine/domain_state.hpp"

namespace weir::engine {

/// Some changes to one domain, on their way from the store to its graph. Whoever holds a parcel must see to it that the
/// records which its changes replace are freed.
struct Parcel {
  DomainId domain;
  spf::ChangeSet changes;
  /// The keys of the changes, if the engine lists them.
  std::vector<lsdb::Key> changed_lsas;
  /// The domain's keys that have entered the store, and the number that have left it.
  std::vector<lsdb::ShortHash> added_keys;
  std::size_t removed_keys = 0;
  /// The change in the number of LSAs that are younger than MaxAge.
  std::int64_t lsas = 0;
  std::chrono::nanoseconds time_to_collect{};
};

/// Any thread may call any method. The one mutex is held only to move parcels and pointers.
class DomainRegistry {
  struct Entry;

 public:
  using Clock = std::chrono::steady_clock;
  struct Mail {
    DomainState* state;
    std::vector<Parcel> parcels;
  };
  /// The domains that one batch has claimed. One thread uses it.
  class Claim {
   public:
    /// In the order in which they were claimed.
    std::span<DomainState* const> domains() const { return domains_; }

   private:
    friend class DomainRegistry;
    bool has_enough_mail();

    std::vector<DomainState*> domains_;
    std::vector<Entry*> entries_;
    // The registry's mutex guards the rest.
    std::vector<Entry*> with_mail_;
    /// The changes in those inboxes, and how many of them are not link edits.
    std::size_t changes_ = 0;
    std::size_t general_changes_ = 0;
    Clock::time_point last_mail_;
    /// When the batch first found that mail to be too little.
    std::optional<Clock::time_point> waiting_since_;
  };

  explicit DomainRegistry(const RoutingOptions& options) : options_(options) {}
  ~DomainRegistry();

  /// Puts parcels of one generation in their inboxes. A generation is one wave of the collector, or one sweep for aged
  /// LSAs, so a key changes at most once in it. All the changes reached the store after `since`.
  void post(std::span<Parcel> parcels, Clock::time_point since);
  /// Returns the domains that have had mail since the last call.
  std::vector<std::shared_ptr<DomainState>> take_changed();
  std::size_t size() const;
  /// True if the inboxes hold so much that further changes should wait in the store, which merges those of one key. It
  /// takes no lock.
  bool is_congested() const;
  /// Everything that was posted with an earlier `since` has been published. It takes no lock.
  Clock::time_point behind_since() const { return behind_since_; }

  /// Claims the domains in the range that have mail and that no batch has.
  void claim_waiting(Claim& claim, DomainRange range);
  /// The same, for an empty claim, but it waits for other batches. Returns false, and claims nothing, once all mail in
  /// the range up to this generation has been dealt with.
  bool claim_until_current(Claim& claim, DomainRange range, std::uint64_t generation);
  /// Claims a domain, with mail or not, once no other batch has it. A claim that waits for several must take them in
  /// order, and before any others. Returns null if there is no such domain and `add` is false.
  DomainState* claim_one(Claim& claim, DomainId id, bool add);
  enum class Attempt : std::uint8_t { claimed, has_no_mail, would_be_slow };
  /// Claims a domain and takes its lock, if that needs no wait and its batch will be brief.
  Attempt try_claim_small(Claim& claim, DomainState& state);

  /// Empties the inboxes of the claimed domains. Unless `all` is set, it does nothing until there is enough to edit
  /// efficiently.
  void take_mail(Claim& claim, bool all, std::vector<Mail>& mail);
  /// When mail for the claimed domains last arrived.
  Clock::time_point last_mail(const Claim& claim) const;
  /// Call this once the mail that was taken shows in the published version.
  void mark_published(const Claim& claim);
  void release(Claim& claim);

  /// The hashes of the domain's keys in the store, and of some that have left it, with repeats. Returns nothing if
  /// the domain has so many of all keys that a scan of the store is quicker.
  std::optional<std::vector<lsdb::ShortHash>> keys_of(DomainId id) const;
  /// Forgets the keys that have left the store, in the domains where those have piled up. Call it from the thread that
  /// posts.
  void prune_keys(const std::function<bool(DomainId, lsdb::ShortHash)>& is_stored);

  /// Claims the domains that have no key in the store, no mail and no watched root.
  void claim_departed(Claim& claim);
  /// Like release(), but it also forgets the domains that are still departed.
  void forget(Claim& claim);

 private:
  struct Entry {
    std::shared_ptr<DomainState> state;
    std::vector<Parcel> inbox;
    std::size_t changes = 0;
    std::size_t general_changes = 0;
    Claim* claim = nullptr;
    /// The generation of the oldest mail that the claim has taken, or zero.
    std::uint64_t taken_generation = 0;
    bool is_in_changed = false;
    std::vector<lsdb::ShortHash> key_hashes;
    std::size_t keys = 0;

    std::uint64_t inbox_generation() const { return inbox.empty() ? UINT64_MAX : inbox.front().changes.generation; }
    bool has_departed() const { return keys == 0 && inbox.empty() && state->tables.empty(); }
  };
  /// A generation of which some mail has not been published.
  struct Unpublished {
    Clock::time_point since;
    /// The inboxes and claims whose oldest mail it is.
    std::size_t holders = 0;
  };

  // The mutex is held for all of these.
  Entry& entry_of(DomainId id);
  void count_keys(Entry& entry, const Parcel& parcel);
  void add_to_claim(Claim& claim, Entry& entry);
  void claim_waiting_locked(Claim& claim, DomainRange range);
  void release_locked(Claim& claim);
  void drop_holder(std::uint64_t generation);

  RoutingOptions options_;
  mutable std::mutex mutex_;
  std::condition_variable released_;
  std::map<DomainId, Entry> entries_;
  std::uint64_t last_serial_ = 0;
  /// The domains that have mail and no claim, and the domains that have a claim.
  std::map<DomainId, Entry*> waiting_;
  std::map<DomainId, Entry*> claimed_;
  std::vector<DomainId> changed_;
  std::map<std::uint64_t, Unpublished> unpublished_;
  std::atomic<Clock::time_point> behind_since_{Clock::time_point::max()};
  std::size_t keys_ = 0;
  std::set<DomainId> to_prune_;
  std::set<DomainId> without_keys_;
  std::atomic<std::size_t> changes_in_inboxes_ = 0;
};

}  // namespace weir::engine
