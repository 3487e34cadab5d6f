#include "dataplane/ingest/feeder.hpp"

#include <fmt/format.h>

#include <array>
#include <thread>

#include "base/race_hints.hpp"

namespace weir::dataplane {

void Feeder::feed(const Frame& frame) {
  const std::size_t size = frame.bytes.size();
  if (size > kMaxFrameSize) throw std::length_error(fmt::format("a frame of {} bytes is longer than 256 KB", size));
  const std::size_t segments = std::max<std::size_t>(1, (size + kSegmentSize - 1) / kSegmentSize);
  reserve_mbufs(segments);

  rte_mbuf* head = fill_segment(frame.bytes);
  rte_mbuf* tail = head;
  for (std::size_t at = kSegmentSize; at < size; at += kSegmentSize) {
    tail->next = fill_segment(slice(frame.bytes, at));
    tail = tail->next;
  }
  head->nb_segs = static_cast<std::uint16_t>(segments);
  head->pkt_len = static_cast<std::uint32_t>(size);
  time_ = std::max(time_, frame.time);
  label_.of(*head) = {frames_, time_, frame.port, frame.link_layer, frame.wire_length > size, frame.instance};
  batch_.push_back(head);
  ++frames_;
  if (batch_.size() == kBurstSize) flush();
}

void Feeder::flush() {
  if (batch_.empty()) return;
  coordinator_.announce(batch_.size());
  hint_handed_over(&port_.pool());
  // The ring has room for every mbuf, but a worker that is preempted inside it delays the return of free places.
  const auto* entries = reinterpret_cast<void* const*>(batch_.data());
  while (rte_ring_sp_enqueue_bulk(port_.ring(), entries, batch_.size(), nullptr) == 0) std::this_thread::yield();
  batch_.clear();
  coordinator_.wake_worker();
}

void Feeder::reserve_mbufs(std::size_t mbufs) {
  while (spare_.size() < mbufs) {
    std::array<rte_mbuf*, kBurstSize> fresh{};
    if (rte_pktmbuf_alloc_bulk(&port_.pool(), fresh.data(), fresh.size()) == 0) {
      hint_taken(&port_.pool());
      spare_.insert(spare_.end(), fresh.rbegin(), fresh.rend());
      continue;
    }
    if (coordinator_.paused()) throw std::logic_error("the queue is full while its workers are paused");
    flush();
    // Waiting for half of the queue keeps the workers busy and the context switches few.
    coordinator_.wait_for_backlog(coordinator_.backlog() / 2);
  }
}

rte_mbuf* Feeder::fill_segment(Bytes bytes) {
  rte_mbuf* mbuf = spare_.back();
  spare_.pop_back();
  bytes = slice(bytes, 0, kSegmentSize);
  std::copy(bytes.begin(), bytes.end(), rte_pktmbuf_mtod(mbuf, std::uint8_t*));
  mbuf->data_len = static_cast<std::uint16_t>(bytes.size());
  return mbuf;
}

}  // namespace weir::dataplane
