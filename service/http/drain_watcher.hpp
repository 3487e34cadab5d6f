// Works out the drain states after batches, on a thread of its own, and logs each change as an event.
#pragma once

#include <thread>

#include "analysis/drain/costed_out.hpp"
#include "analysis/drain/drain_state.hpp"
#include "service/http/event_log.hpp"
#include "service/http/service_view.hpp"

namespace weir::http {

/// Batches that arrive while the watcher is busy are handled together, so a very brief state may give no event.
class DrainWatcher {
 public:
  DrainWatcher(service::ServiceView& service, EventLog& events);

  /// Any thread may call the public methods, and none of them waits for the watcher's work.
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
    std::uint64_t batch = 0;
    /// The flagged links, sorted by link.
    std::vector<Drain> drains;
    spf::CostedOut costed_out;
    /// True if the database was synchronised when these states were computed.
    bool synchronised = false;

    bool empty() const { return drains.empty() && costed_out.links.empty() && costed_out.routers.empty(); }
  };

  void run(const std::stop_token& stop);
  void refresh();
  void refresh_domain(DomainId domain, Known& known, std::vector<Event>& events);

  service::ServiceView& service_;
  EventLog& events_;
  std::map<DomainId, Known> known_;
  /// The domains that have changed, and those with states from an unsynchronised database that have yet to be
  /// confirmed.
  std::set<DomainId> to_read_;
  /// The sum of the states in `known_`.
  Counts known_counts_{};
  std::chrono::nanoseconds reading_time_{};

  mutable std::mutex mutex_;
  std::condition_variable_any wake_;
  std::set<DomainId> changed_;
  Counts counts_{};
  std::shared_ptr<const HostNamesByDomain> host_names_;
  std::optional<std::string> failure_;
  std::jthread thread_;
};

}  // namespace weir::http
