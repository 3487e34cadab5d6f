// The service/bgp/ folder exports an engine's topology to BGP-LS peers (RFC 9552). The protocol itself is in bgp/, and
// this folder adds the sockets, the threads and the connection to the engine.
//
//   engine's subscriber -> BgpBacklog -> BgpReader -> SharedRib -> BgpConnection -> peer
//
// The subscriber only marks vertices and prefixes as dirty in the backlog. The reader thread encodes those as routes in
// the RIB. The peers' thread runs every session, and sends each peer the routes that it lacks. They are two threads
// because reading the engine may wait for a long batch, and keepalives cannot wait.
#pragma once

#include "bgp/config.hpp"
#include "engine/engine.hpp"
#include "speaker/status.hpp"

namespace weir::service {

struct BgpPeerStatus {
  Address address;
  std::uint16_t port = 0;
  /// The session's state as RFC 4271 names it, in lower case.
  std::string state;
  /// The number of NLRI that the peer now holds from weir.
  std::uint64_t advertised = 0;
  std::uint64_t updates_sent = 0;
};

class BgpExporter {
 public:
  using ScopeLister = std::function<std::set<speaker::FloodingScope>()>;

  /// Starts the two threads, if any peer is configured. The engine must have `list_changed_lsas` set, and must outlive
  /// the exporter. Throws std::system_error if it cannot listen.
  ///
  /// A new session is sent nothing until `synchronised()` is true. A flooding scope that `disconnected_scopes()` keeps
  /// returning for `config.withdraw_after` is withdrawn. Both are called on the reader thread, and may use the engine.
  BgpExporter(bgp::Config config, Engine& engine, std::function<bool()> synchronised,
              ScopeLister disconnected_scopes = {});
  /// Closes the sessions with a Cease.
  ~BgpExporter();

  /// Returns the status of each configured peer. Any thread may call it.
  std::vector<BgpPeerStatus> status() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace weir::service
