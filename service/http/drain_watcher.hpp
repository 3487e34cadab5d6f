// Works out the drain states after batches, on a thread of its own, and logs how they differ.
#pragma once

#include <thread>

#include "analysis/drain/costed_out.hpp"
#include "analysis/drain/drain_state.hpp"
#include "service/http/event_log.hpp"
#include "service/http/service_view.hpp"

namespace weir::http {

/// Batches that come while it works are taken together, so a state that lasts only a moment may pass unseen.
class DrainWatcher {
 public:
  DrainWatcher(service::ServiceView& service, EventLog& events);

  /// Any thread may call these, and none waits for the work.
  void database_changed();
  /// Indexed by DrainState.
  using ByState = std::array<std::uint64_t, 3>;
  struct Counts {
    ByState flagged_links{};
    ByState costed_out_links{};
    ByState max_metric_routers{};
  };
  Counts counts() const;
  /// As of its last look.
  Engine::HostNames host_names() const;
  /// Why the engine could not be read, if the last attempt failed.
  std::optional<std::string> failure() const;

 private:
  struct Known {
    std::uint64_t batch = 0;
    /// In order of link.
    std::vector<Drain> drains;
    spf::CostedOut costed_out;
    /// Whether the database was synchronised when they were last looked at.
    bool synchronised = false;

    bool empty() const { return drains.empty() && costed_out.links.empty() && costed_out.routers.empty(); }
  };

  void run(const std::stop_token& stop);
  /// Returns whether any state awaits a synchronised database.
  bool look();
  void look_at(DomainId domain, Known& known, std::vector<Event>& events);

  service::ServiceView& service_;
  EventLog& events_;
  std::map<DomainId, Known> known_;
  std::chrono::nanoseconds reading_time_{};

  mutable std::mutex mutex_;
  std::condition_variable_any wake_;
  bool changed_ = true;
  Counts counts_{};
  Engine::HostNames host_names_;
  std::optional<std::string> failure_;
  std::jthread thread_;
};

}  // namespace weir::http
