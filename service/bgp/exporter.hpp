// Keeps BGP-LS peers supplied with an engine's topology, on threads of its own.
#pragma once

#include "bgp/config.hpp"
#include "engine/engine.hpp"
#include "speaker/status.hpp"

namespace weir::service {

struct BgpPeerStatus {
  Address address;
  std::uint16_t port = 0;
  /// RFC 4271's name for it, in lower case.
  std::string state;
  /// NLRI that the peer holds.
  std::uint64_t advertised = 0;
  std::uint64_t updates_sent = 0;
};

class BgpExporter {
 public:
  using DeafScopes = std::function<std::set<speaker::FloodingScope>()>;

  /// The engine must list its changed LSAs, and outlive it. A session's first export waits until `synchronised()`. What
  /// stays in `deaf_scopes()` is withdrawn. Both are called on one of those threads, and may use the engine. Throws
  /// std::system_error if it cannot listen.
  BgpExporter(bgp::Config config, Engine& engine, std::function<bool()> synchronised, DeafScopes deaf_scopes = {});
  /// Closes the sessions with a Cease.
  ~BgpExporter();

  /// Any thread may ask.
  std::vector<BgpPeerStatus> status() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace weir::service
