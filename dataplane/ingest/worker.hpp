// A poll-mode worker: it takes bursts from its queues and puts their LSAs in the store.
//
// Workers unwrap, validate and copy their bursts in parallel. The steps that depend on order are serialised. Bursts
// take turns (turn.hpp) at reassembly, at the speaker and at the accounting, and their installs go through lanes
// (lanes.hpp).
#pragma once

#include "dataplane/ingest/admitted_burst.hpp"
#include "dataplane/ingest/clash_detector.hpp"
#include "dataplane/ingest/coordinator.hpp"
#include "dataplane/ingest/ingest.hpp"
#include "dataplane/ingest/input_port.hpp"
#include "dataplane/ingest/lanes.hpp"
#include "dataplane/ingest/spreader.hpp"
#include "dataplane/packet/on_link.hpp"
#include "dataplane/packet/reassembler.hpp"
#include "dataplane/port/frame_label.hpp"

namespace weir::dataplane {

/// This many of a worker's bursts may wait for the lanes, so that it can carry on while another worker takes a page
/// fault.
constexpr std::size_t kMaxPendingBursts = 16;

/// The state that all workers share.
struct Stages {
  Stages(lsdb::Store& store, const IngestOptions& options)
      : lanes(options.workers, options.workers * kMaxPendingBursts),
        spreader(options.workers),
        reassembler(options.limits.reassembly_mb << 20),
        capacity(store, options.limits) {}

  Turn reassembly_turn;
  Turn accounting_turn;
  Lanes lanes;
  Spreader spreader;
  LiveSpeaker* speaker = nullptr;

  // The turns keep the workers apart. The mutexes are for the thread that asks for a report.
  alignas(64) std::mutex reassembly_mutex;
  Reassembler reassembler;
  /// The number of the next burst. Only the worker that has the reassembly turn touches it.
  std::uint64_t bursts = 0;
  std::mutex accounting_mutex;
  Tally tally;
  Capacity capacity;
  /// Workers read the detector for every LSA, so it must not share a cache line with the counters.
  alignas(64) ClashDetector clash_detector;
};

class alignas(64) Worker {
 public:
  Worker(lsdb::Store& store, const IngestOptions& options, unsigned number, Coordinator& coordinator, Stages& stages);

  /// Call this before run().
  void add_queue(const InputPort& input, std::uint16_t queue) { queues_.push_back({&input, queue}); }
  /// Runs until the coordinator stops the workers. Any exception is passed to the coordinator.
  void run();

 private:
  struct Slot {
    FrameLabel label;
    Bytes frame;
    Payload payload;
    /// Holds the bytes of a frame that spans several mbufs, or of the datagram that the frame completes.
    Buffer copy;
    /// These two are set only on a port that has a speaker.
    OnLink on_link;
    std::optional<speaker::Admission> admission;
  };

  /// A burst whose frames have been read.
  struct Prepared {
    FrameRange frames;
    Timestamp time{};
    std::uint64_t number = 0;
    std::vector<Share> shares;
    std::vector<ClashDetector::Observation> observations;
    AdmittedBurst admitted;
    Tally tally;
  };
  struct Queue {
    const InputPort* input;
    std::uint16_t number;
  };

  bool live() const { return !options_.devices.empty(); }
  InstanceId instance_of(const Slot& slot) const {
    return slot.label.instance ? *slot.label.instance : options_.instances.instance_of(slot.payload.circuit);
  }
  void poll();
  std::span<rte_mbuf*> receive(std::span<rte_mbuf*> space);
  void sleep_while_idle(unsigned empty_polls);
  void read(std::span<rte_mbuf*> mbufs, Prepared& burst);
  FrameRange unwrap(std::span<rte_mbuf*> mbufs, Tally& tally);
  void reassemble(std::span<Slot> slots);
  void consult_speaker(std::span<Slot> slots);
  void count_damage(const Tally& tally) const;
  bool authentic(const Slot& slot, Tally& tally) const;
  void prepare(const Slot& slot, Prepared& burst);
  /// Copies lsas_ into the shares of their lanes.
  void add_candidates(lsdb::Arrival arrival, const Circuit& circuit, Prepared& burst);
  /// These two return whether there was anything to do.
  bool finish_oldest();
  bool help_other_lanes();
  void account(Prepared& burst);

  const IngestOptions& options_;
  unsigned number_;
  std::vector<Queue> queues_;
  std::size_t polls_ = 0;
  Coordinator& coordinator_;
  Stages& stages_;
  lsdb::Session session_;
  FrameLabelField label_;

  // Working state for the burst being read. These are members so that their memory is reused.
  const InputPort* input_ = nullptr;
  std::optional<InstanceId> last_admitted_;
  std::shared_ptr<const speaker::Authenticator> authenticator_;
  std::array<Slot, kBurstSize> slots_;
  std::vector<tlv::Lsa> lsas_;
  std::vector<lsdb::Candidate> unassigned_;

  /// A ring buffer of the bursts that have been read and are not yet finished.
  std::array<Prepared, kMaxPendingBursts> pending_;
  std::size_t bursts_read_ = 0;
  std::size_t bursts_finished_ = 0;
};

}  // namespace weir::dataplane
