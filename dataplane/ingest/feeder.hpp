// Copies frames into mbufs, and those in batches into a ring port.
#pragma once

#include <vector>

#include "dataplane/ingest/coordinator.hpp"
#include "dataplane/port/frame_label.hpp"
#include "dataplane/port/port.hpp"

namespace weir::dataplane {

/// The back-pressure comes from the pool: with no mbuf free, it waits for the workers. The mbufs that it still holds
/// at its end go with the pool. One thread at a time.
class Feeder {
 public:
  /// Holds a 1500-byte packet with its tags and tunnel headers. Longer frames are chains.
  static constexpr std::size_t kSegmentSize = 1664;
  /// What the pool needs beyond the frames in the queue.
  static constexpr std::size_t kSpareMbufs = kMaxFrameSize / kSegmentSize + 1 + kBurstSize;

  Feeder(Port& port, Coordinator& coordinator) : port_(port), coordinator_(coordinator) {}

  void feed(const Frame& frame);
  void flush();

 private:
  void stock_up(std::size_t mbufs);
  rte_mbuf* fill_segment(Bytes bytes);

  Port& port_;
  Coordinator& coordinator_;
  FrameLabelField label_;
  std::vector<rte_mbuf*> stock_;
  std::vector<rte_mbuf*> batch_;
  std::uint64_t frames_ = 0;
  Timestamp time_{};
};

}  // namespace weir::dataplane
