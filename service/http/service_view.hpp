// What the API may ask of the running service. Any thread may call any method.
#pragma once

#include "service/bgp/exporter.hpp"
#include "speaker/status.hpp"

namespace weir::import {
class DumpSet;
}

namespace weir::service {

class ServiceView {
 public:
  virtual ~ServiceView() = default;

  /// The engine that the ports feed. It lists its changed LSAs.
  virtual Engine& live() = 0;

  struct Answers {
    /// The live engine or, until that is first synchronised, one that holds the last snapshot.
    std::shared_ptr<const Engine> engine;
    /// For a snapshot, when it was taken.
    std::optional<Timestamp> stale_since;
    /// Nothing if the database is the network's.
    std::optional<std::string> why_not_synchronised;
    /// If it was read from text.
    const import::DumpSet* dumps = nullptr;
    /// It was read from files, so its clock stands still.
    bool from_files = false;
    /// For files: some of their LSAs could not be read.
    bool lost_input = false;
    /// It is a mirror port's, and only a gap keeps it from being synchronised. A check weighs gaps for itself.
    bool only_gaps = false;
  };
  virtual Answers answers() = 0;

  virtual std::vector<Root> watched_roots() = 0;
  virtual std::vector<speaker::NeighborStatus> neighbors() = 0;
  virtual speaker::Counters speaker_counters() = 0;
  virtual std::vector<BgpPeerStatus> bgp_peers() = 0;
  /// Returns the number of LSAs written. Throws, with the cause, if none is configured or it cannot be written.
  virtual std::uint64_t save_snapshot() = 0;
};

}  // namespace weir::service
