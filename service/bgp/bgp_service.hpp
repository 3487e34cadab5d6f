// The service/bgp/ folder runs weir's BGP sessions. The protocol itself is in bgp/, and this folder adds the sockets,
// the threads and the connection to the engine. Each peer has one of three roles:
//
//   consumer:   engine -> TopologyExport (BgpBacklog, BgpReader) -> SharedRib -> BgpConnection -> peer
//   reflector:  engine -> CostExport                             -> SharedRib -> BgpConnection -> peer
//   feed:       engine <- LinkStateFeed                                       <- BgpConnection <- peer
//
// The peers' thread runs every session. Each role that is in use has a thread of its own, because work with the engine
// may wait for a long batch, and keepalives cannot wait.
#pragma once

#include "analysis/inspect/partition.hpp"
#include "engine/engine.hpp"
#include "service/bgp/peer_status.hpp"
#include "speaker/status.hpp"

namespace weir::service {

class LinkStateFeed;

/// What the sessions need to know of the rest of the service. The functions are called on the roles' threads, and may
/// use the engine.
struct BgpSources {
  /// A new session is sent nothing until this is true, and a reflector loses its costs whenever it is false.
  std::function<bool()> synchronised;
  /// A flooding scope that this keeps returning for `withdraw_after` is withdrawn from the consumers. It may be empty.
  std::function<std::set<speaker::FloodingScope>()> disconnected_scopes;
  /// It may be empty.
  std::function<std::vector<spf::FullNeighbor>(DomainId)> full_neighbors;
  /// Null unless some peer is a feed.
  LinkStateFeed* feed = nullptr;
};

class BgpService {
 public:
  /// Starts the threads, if any peer is configured. The engine must outlive the service, must have `list_changed_lsas`
  /// set, and must watch the client groups' roots. Throws std::system_error if it cannot listen.
  BgpService(bgp::Config config, Engine& engine, BgpSources sources);
  /// Closes the sessions with a Cease.
  ~BgpService();

  /// Returns the status of each configured peer. Any thread may call it.
  std::vector<BgpPeerStatus> status() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace weir::service
