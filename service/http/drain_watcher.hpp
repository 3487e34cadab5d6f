// Works out the drain states after batches, on a thread of its own, and logs each change as an event.
#pragma once

#include <thread>

#include "analysis/drain/drain_tracker.hpp"
#include "service/http/event_log.hpp"
#include "service/http/service_view.hpp"

namespace weir::http {

/// Batches that arrive while the watcher is busy are handled together, so a very brief state may give no event.
class DrainWatcher {
 public:
  DrainWatcher(service::ServiceView& service, EventLog& events);

  /// Any thread may call the public methods, and none of them waits for the watcher's work. Call this one from a
  /// subscriber, since it copies the batch's journals.
  void domains_changed(std::span<const DomainId> domains);
  /// Indexed by DrainState.
  using ByState = std::array<std::uint64_t, 3>;
  struct Counts {
    ByState flagged_links{};
    ByState costed_out_links{};
    ByState max_metric_routers{};
  };
  Counts counts() const;
  /// The routers' names as of the last refresh, for callers that must not wait for the engine.
  std::shared_ptr<const HostNamesByDomain> host_names() const;
  /// Why the engine could not be read, if the last attempt failed.
  std::optional<std::string> failure() const;

 private:
  struct Known {
    /// True if the domain has had a batch since the tracker's last update.
    std::atomic<bool> is_outdated = true;
    spf::DrainTracker tracker;
    /// As of the last events.
    spf::CostedOut costed_out;
    /// True if the database was synchronised when these states were computed.
    bool synchronised = false;

    bool empty() const {
      return tracker.flagged().size() == 0 && costed_out.links.empty() && costed_out.routers.empty();
    }
  };

  void run(const std::stop_token& stop);
  void refresh();
  /// Returns false if the domain has to be read again, even if it does not change.
  bool refresh_domain(DomainId domain, std::vector<Event>& events);
  std::shared_ptr<Known> find_known(DomainId domain) const;
  void report(DomainId domain, spf::DrainTracker::Changes changes, bool synchronised, Known& known,
              std::vector<Event>& events);

  service::ServiceView& service_;
  EventLog& events_;
  /// The domains that have changed, and those with states from an unsynchronised database that have yet to be
  /// confirmed.
  std::set<DomainId> to_read_;
  /// The sum of the states in `known_`.
  Counts known_counts_{};
  std::chrono::nanoseconds reading_time_{};

  mutable std::mutex mutex_;
  std::condition_variable_any wake_;
  /// The domains that have any state. Only the watcher's thread changes the map.
  std::map<DomainId, std::shared_ptr<Known>> known_;
  std::set<DomainId> changed_;
  Counts counts_{};
  std::shared_ptr<const HostNamesByDomain> host_names_;
  std::optional<std::string> failure_;
  std::jthread thread_;
};

}  // namespace weir::http
