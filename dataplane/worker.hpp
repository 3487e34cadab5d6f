// A poll-mode worker: it takes bursts from one queue and puts their LSAs in the store.
//
// Workers unwrap, validate and copy their bursts side by side. What depends on order is done in turns: reassembly,
// each lane of installs, and the accounting. A key belongs to one lane, so its instances are installed in the order of
// arrival, while the next burst follows one lane behind.
#pragma once

#include "dataplane/clash_detector.hpp"
#include "dataplane/coordinator.hpp"
#include "dataplane/frame_label.hpp"
#include "dataplane/ingest.hpp"
#include "dataplane/port.hpp"
#include "dataplane/reassembler.hpp"

namespace weir::dataplane {

constexpr std::size_t kLanes = 8;

/// What the workers of one port share.
struct Stages {
  Turn reassembly_turn;
  std::array<Turn, kLanes> lane_turns;
  Turn accounting_turn;

  // The turns keep the workers apart. The mutexes are for the thread that asks for a report.
  std::mutex reassembly_mutex;
  Reassembler reassembler;
  std::mutex accounting_mutex;
  Tally tally;
  /// Workers consult it for every LSA, so it keeps clear of the counters' cache lines.
  alignas(64) ClashDetector clash_detector;
};

class alignas(64) Worker {
 public:
  Worker(lsdb::Store& store, const IngestOptions& options, const Port& port, std::uint16_t queue,
         Coordinator& coordinator, Stages& stages);

  /// Until the coordinator stops it. What it throws goes to the coordinator.
  void run();

 private:
  struct Slot {
    FrameLabel label;
    Bytes frame;
    Payload payload;
    /// For a frame in several mbufs, or the datagram that it completes.
    Buffer copy;
  };

  bool live() const { return port_.ring() == nullptr; }
  void poll();
  void rest(unsigned empty_polls);
  void process(std::span<rte_mbuf*> mbufs);
  FrameRange unwrap(std::span<rte_mbuf*> mbufs);
  void reassemble(std::span<Slot> slots);
  void prepare(lsdb::Access& access, const Slot& slot);
  void install(lsdb::Access& access, std::vector<lsdb::Candidate>& lane);
  void account();

  const IngestOptions& options_;
  const Port& port_;
  std::uint16_t queue_;
  Coordinator& coordinator_;
  Stages& stages_;
  lsdb::Session session_;
  FrameLabelField label_;

  // Of the burst in hand. They are members so that their memory is used again.
  std::array<Slot, kBurstSize> slots_;
  std::vector<tlv::Lsa> lsas_;
  std::array<std::vector<lsdb::Candidate>, kLanes> lanes_;
  std::vector<ClashDetector::Sighting> sightings_;
  Tally tally_;
};

}  // namespace weir::dataplane
