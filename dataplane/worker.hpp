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

  /// A burst whose frames have been read.
  struct Prepared {
    FrameRange frames;
    Timestamp time{};
    std::array<std::vector<lsdb::Candidate>, kLanes> lanes;
    std::size_t next_lane = 0;
    std::vector<ClashDetector::Sighting> sightings;
    Tally tally;
  };
  /// So many may wait for their turns, which lets a worker go on while another takes a page fault or grows a shard.
  static constexpr std::size_t kBurstsInHand = 16;

  bool live() const { return port_.ring() == nullptr; }
  void poll();
  void rest(unsigned empty_polls);
  void read(std::span<rte_mbuf*> mbufs, Prepared& burst);
  FrameRange unwrap(std::span<rte_mbuf*> mbufs, Tally& tally);
  void reassemble(std::span<Slot> slots);
  void prepare(const Slot& slot, Prepared& burst);
  /// Takes the oldest burst through the turns that are open to it. Returns whether that was all of them.
  bool advance();
  void install(Prepared& burst);
  void account(Prepared& burst);

  const IngestOptions& options_;
  const Port& port_;
  std::uint16_t queue_;
  Coordinator& coordinator_;
  Stages& stages_;
  lsdb::Session session_;
  FrameLabelField label_;

  // Of the burst being read. They are members so that their memory is used again.
  std::array<Slot, kBurstSize> slots_;
  std::vector<tlv::Lsa> lsas_;

  /// A ring.
  std::array<Prepared, kBurstsInHand> in_hand_;
  std::size_t bursts_read_ = 0;
  std::size_t bursts_finished_ = 0;
};

}  // namespace weir::dataplane
