// A poll-mode worker: it takes bursts from its queues and puts their LSAs in the store.
//
// Workers unwrap, validate and copy their bursts side by side. What depends on order goes in turns, as reassembly, the
// speaker and the accounting do, or through the lanes, as installs do.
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

/// So many of a worker's bursts may wait for the lanes, which lets it go on while another takes a page fault.
constexpr std::size_t kBurstsInHand = 16;

/// What the workers share.
struct Stages {
  Stages(lsdb::Store& store, const IngestOptions& options)
      : lanes(options.workers, options.workers * kBurstsInHand),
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
  /// Counted in the reassembly turn.
  std::uint64_t bursts = 0;
  std::mutex accounting_mutex;
  Tally tally;
  Capacity capacity;
  /// Workers consult it for every LSA, so it keeps clear of the counters' cache lines.
  alignas(64) ClashDetector clash_detector;
};

class alignas(64) Worker {
 public:
  Worker(lsdb::Store& store, const IngestOptions& options, unsigned number, Coordinator& coordinator, Stages& stages);

  /// Before run().
  void add_queue(const InputPort& input, std::uint16_t queue) { queues_.push_back({&input, queue}); }
  /// Until the coordinator stops it. What it throws goes to the coordinator.
  void run();

 private:
  struct Slot {
    FrameLabel label;
    Bytes frame;
    Payload payload;
    /// For a frame in several mbufs, or the datagram that it completes.
    Buffer copy;
    /// On a speaker's port.
    OnLink on_link;
    std::optional<speaker::Admission> admission;
  };

  /// A burst whose frames have been read.
  struct Prepared {
    FrameRange frames;
    Timestamp time{};
    std::uint64_t number = 0;
    std::vector<Share> shares;
    std::vector<ClashDetector::Sighting> sightings;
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
  void rest(unsigned empty_polls);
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

  // Of the burst being read. They are members so that their memory is used again.
  const InputPort* input_ = nullptr;
  std::optional<InstanceId> last_admitted_;
  std::shared_ptr<const speaker::Authenticator> authenticator_;
  std::array<Slot, kBurstSize> slots_;
  std::vector<tlv::Lsa> lsas_;
  std::vector<lsdb::Candidate> unshared_;

  /// A ring.
  std::array<Prepared, kBurstsInHand> in_hand_;
  std::size_t bursts_read_ = 0;
  std::size_t bursts_finished_ = 0;
};

}  // namespace weir::dataplane
