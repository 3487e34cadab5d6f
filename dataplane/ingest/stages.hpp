// The state that all workers share.
#pragma once

#include "dataplane/ingest/burst_sequence.hpp"
#include "dataplane/ingest/ingest.hpp"
#include "dataplane/ingest/spreader.hpp"
#include "dataplane/packet/reassembler.hpp"

namespace weir::dataplane {

struct Stages {
  Stages(lsdb::Store& store, const IngestOptions& options)
      : sequence(options.workers),
        spreader(options.workers),
        reassembler(options.limits.reassembly_mb << 20),
        capacity(store, options.limits) {}

  BurstSequence sequence;
  Spreader spreader;
  LiveSpeaker* speaker = nullptr;

  // The sequence keeps the workers apart. The mutexes are for the thread that asks for a report.
  alignas(64) std::mutex reassembly_mutex;
  Reassembler reassembler;
  std::mutex accounting_mutex;
  Tally tally;
  Capacity capacity;
  /// Workers read the detector for every LSA, so it must not share a cache line with the counters.
  alignas(64) ClashDetector clash_detector;
};

}  // namespace weir::dataplane
