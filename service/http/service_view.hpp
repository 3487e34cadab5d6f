// What the API may ask of the running service. Any thread may call any method.
#pragma once

#include "engine/engine.hpp"
#include "service/bgp/peer_status.hpp"
#include "speaker/status.hpp"

namespace weir::import {
class DumpSet;
}

namespace weir::service {

class ServiceView {
 public:
  virtual ~ServiceView() = default;

  /// The engine that the ports feed. It is set to list its changed LSAs in each update.
  virtual Engine& live() = 0;

  struct Answers {
    /// The live engine or, until that is first synchronised, one that holds the last snapshot.
    std::shared_ptr<const Engine> engine;
    /// For a snapshot, when it was taken.
    std::optional<Timestamp> stale_since;
    /// Nothing if the database is in step with the network.
    std::optional<std::string> why_not_synchronised;
    /// Null unless the database was read from routers' text dumps.
    const import::DumpSet* dumps = nullptr;
    /// True if the database was read from files, so that its clock stands still.
    bool from_files = false;
    /// True if some LSAs in the files could not be read.
    bool lost_input = false;
    /// True if the database comes from a mirror port, and only a gap keeps it from being synchronised. A check may then
    /// still pass, since it decides for itself whether a gap matters.
    bool only_gaps = false;
  };
  virtual Answers answers() = 0;
  /// The same, for a caller that must not wait for a batch or for the speaker. May throw WouldWait.
  virtual Answers answers_at_once() { return answers(); }

  // The next four never wait for a batch or for the speaker.
  virtual std::vector<Root> watched_roots() = 0;
  virtual std::vector<speaker::NeighborStatus> neighbors() = 0;
  /// The routers through which each domain's changes arrive.
  virtual std::map<DomainId, std::vector<spf::FullNeighbor>> full_neighbors() {
    std::map<DomainId, std::vector<spf::FullNeighbor>> full;
    for (const speaker::NeighborStatus& neighbor : neighbors()) {
      if (neighbor.state == speaker::NeighborState::full)
        full[neighbor.domain].push_back({neighbor.area, neighbor.router});
    }
    return full;
  }
  virtual speaker::Counters speaker_counters() = 0;
  virtual std::vector<BgpPeerStatus> bgp_peers() = 0;

  /// Returns the number of LSAs written. Throws, with the cause, if no snapshot is configured or it cannot be written.
  virtual std::uint64_t save_snapshot() = 0;
};

}  // namespace weir::service
