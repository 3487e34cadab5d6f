// One burst of frames after a worker has read it: all that the later steps need, now that its mbufs are free.
#pragma once

#include "dataplane/ingest/clash_detector.hpp"
#include "dataplane/ingest/coordinator.hpp"
#include "dataplane/ingest/speaker_input.hpp"
#include "dataplane/packet/tally.hpp"

namespace weir::dataplane {

struct Burst {
  BurstPlace place;
  /// The time of its last frame.
  Timestamp time{};
  /// Its LSAs, by stripe of the store (burst_sequence.hpp).
  std::vector<Stripe> stripes;
  /// How many of them the store had no room for.
  std::uint64_t refused = 0;
  std::vector<ClashDetector::Observation> observations;
  SpeakerInput for_speaker;
  Tally tally;
};

}  // namespace weir::dataplane
