// Copies frames into mbufs, and enqueues the mbufs on a ring port in batches.
#pragma once

#include <vector>

#include "dataplane/ingest/coordinator.hpp"
#include "dataplane/port/frame_label.hpp"
#include "dataplane/port/port.hpp"

namespace weir::dataplane {

/// The pool provides back-pressure: when no mbuf is free, the feeder waits for the workers. The mbufs that the feeder
/// holds at its destruction are freed with the pool. Use it from one thread at a time.
class Feeder {
 public:
  /// One mbuf holds a 1500-byte packet with its tags and tunnel headers. A longer frame becomes a chain of mbufs.
  static constexpr std::size_t kSegmentSize = 1664;
  /// The mbufs that the pool needs beyond those in the queue: enough for the longest frame and for one batch.
  static constexpr std::size_t kSpareMbufs = kMaxFrameSize / kSegmentSize + 1 + kBurstSize;

  Feeder(Port& port, Coordinator& coordinator) : port_(port), coordinator_(coordinator) {}

  void feed(const Frame& frame);
  void flush();

 private:
  void reserve_mbufs(std::size_t mbufs);
  rte_mbuf* fill_segment(Bytes bytes);

  Port& port_;
  Coordinator& coordinator_;
  FrameLabelField label_;
  std::vector<rte_mbuf*> spare_;
  std::vector<rte_mbuf*> batch_;
  std::uint64_t frames_ = 0;
  Timestamp time_{};
};

}  // namespace weir::dataplane
