// The last stage of the engine: it swaps in a batch's versions (version.hpp), and tells the subscribers.
#pragma once

#include <mutex>
#include <set>
#include <shared_mutex>

#include "engine/domain_state.hpp"
#include "engine/engine_view.hpp"

namespace weir::engine {

/// Any thread may call any method, except that a subscriber may call only the const methods.
class Publisher {
 public:
  /// What a batch adds to the engine's totals.
  struct Counts {
    BatchStats stats;
    std::int64_t lsas = 0;
    /// Of all batches.
    std::uint64_t aged_out = 0;
  };
  /// The versions that have been replaced. Freeing their pages can wait until the subscribers have been told.
  using Replaced = std::vector<std::shared_ptr<const void>>;

  /// The caller has claimed and locked the domains. Without `counts`, the engine's version keeps its number.
  void publish(std::span<DomainState* const> domains, const Counts* counts, Replaced& replaced);
  /// Takes claimed domains off the list.
  void withdraw(std::span<DomainState* const> domains);
  /// Never waits.
  std::shared_ptr<const EngineVersion> version() const { return version_; }
  /// See Engine::take_changed_domains().
  std::vector<DomainId> take_changed();

  SubscriptionId subscribe(Subscriber subscriber);
  void unsubscribe(SubscriptionId id);
  /// If there is no subscriber, returns a lock that keeps it so. A batch that holds it until it has published need keep
  /// no deltas.
  std::shared_lock<std::shared_mutex> lock_if_no_subscriber();
  /// Calls the subscribers, for one update at a time. An exception is only kept for rethrow_from_subscribers().
  void tell(const Update& update);
  /// Throws the first exception that a subscriber has thrown since the last call, if there is one.
  void rethrow_from_subscribers();

  /// The tables of names are built when they are asked for, since a batch that loads a network names many routers. A
  /// domain outside `awaited` keeps its last table while a batch has it.
  std::shared_ptr<const HostNamesByDomain> host_names(DomainRange awaited) const;
  /// The last result of host_names(), and whether a batch has changed any name since. These never wait.
  std::shared_ptr<const HostNamesByDomain> last_host_names() const { return host_names_; }
  bool has_new_names() const { return has_new_names_; }

 private:
  void note_new_names(DomainId id);

  /// Held while the version is replaced.
  std::mutex mutex_;
  std::atomic<std::shared_ptr<const EngineVersion>> version_{std::make_shared<const EngineVersion>()};
  /// It is kept only from the first call of take_changed().
  std::optional<std::set<DomainId>> changed_;

  std::shared_mutex no_subscriber_mutex_;
  std::mutex subscribers_mutex_;
  std::map<SubscriptionId, Subscriber> subscribers_;
  std::uint64_t last_subscription_ = 0;
  std::exception_ptr subscriber_failure_;
  std::atomic<bool> has_subscribers_ = false;
  std::atomic<bool> has_subscriber_failure_ = false;

  /// Nobody waits for a domain's lock, or builds a table, while holding this mutex.
  mutable std::mutex names_mutex_;
  /// The domains whose tables are out of date, each with the number of its last renaming.
  mutable std::map<DomainId, std::uint64_t> renamed_domains_;
  std::uint64_t renamings_ = 0;
  mutable std::atomic<bool> has_new_names_ = false;
  mutable std::atomic<std::shared_ptr<const HostNamesByDomain>> host_names_{std::make_shared<HostNamesByDomain>()};
};

}  // namespace weir::engine
