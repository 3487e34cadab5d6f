// The service's HTTP API: queries, events and metrics.
#pragma once

#include "service/config/config.hpp"
#include "service/http/service_view.hpp"

namespace weir::http {

class Api {
 public:
  /// Serves on threads of its own until it ends. Throws InputError if it cannot listen.
  Api(const service::Config& config, service::ServiceView& service);
  ~Api();

  /// With the port that it has got.
  std::string url() const;
  /// Any thread may call it, and it does not wait for clients.
  void adjacency_changed(const speaker::NeighborEvent& event);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace weir::http
