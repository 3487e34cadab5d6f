// Remembers the LS Updates of one burst that the speaker admitted, so that it can be told the outcome of each LSA.
#pragma once

#include "dataplane/ingest/lanes.hpp"
#include "dataplane/ingest/live_speaker.hpp"

namespace weir::dataplane {

class AdmittedBurst {
 public:
  /// Starts an admitted LS Update.
  void add_update(const speaker::Admission& admission) { updates_.push_back({admission, 0}); }
  /// Adds an LSA of that update. Call this in the order in which the candidates join their lanes' shares.
  void add_lsa(const lsdb::Candidate& candidate, tlv::Lsa lsa, std::size_t lane);
  /// Gives the outcomes to the speaker, and clears this object for the next burst. The shares must be installed.
  void report(std::span<const Share> shares, LiveSpeaker& speaker);
  bool empty() const { return updates_.empty(); }

 private:
  struct Admitted {
    speaker::Admission admission;
    std::size_t lsas;
  };

  std::vector<Admitted> updates_;
  std::vector<speaker::Installed> lsas_;
  std::vector<std::uint8_t> lanes_;
};

}  // namespace weir::dataplane
