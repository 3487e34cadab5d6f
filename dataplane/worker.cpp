#include "dataplane/worker.hpp"

#include <fmt/format.h>
#include <rte_lcore.h>

#include "dataplane/packet_reader.hpp"

namespace weir::dataplane {
namespace {

/// SPF needs the cores, so an idle worker polls for a few microseconds only.
constexpr unsigned kPollsBeforeResting = 100;

void prefetch(Bytes bytes) {
  // The hardware's own prefetcher takes over on longer runs.
  const std::size_t size = std::min<std::size_t>(bytes.size(), 2048);
  for (std::size_t at = 0; at < size; at += RTE_CACHE_LINE_SIZE) prefetch_line(bytes.data() + at);
}

Bytes contents_of(const rte_mbuf& mbuf, Buffer& copy) {
  const auto segment = [](const rte_mbuf* part) {
    return Bytes(rte_pktmbuf_mtod(part, std::uint8_t*), part->data_len);
  };
  if (mbuf.nb_segs == 1) return segment(&mbuf);
  copy.clear();
  for (const rte_mbuf* part = &mbuf; part != nullptr; part = part->next) append(copy, segment(part));
  return copy;
}

/// Gives a burst's mbufs back to their pool when it ends.
class BurstOwner {
 public:
  explicit BurstOwner(std::span<rte_mbuf*> mbufs) : mbufs_(mbufs) {}
  BurstOwner(const BurstOwner&) = delete;
  BurstOwner& operator=(const BurstOwner&) = delete;
  ~BurstOwner() { rte_pktmbuf_free_bulk(mbufs_.data(), mbufs_.size()); }

 private:
  std::span<rte_mbuf*> mbufs_;
};

}  // namespace

Worker::Worker(lsdb::Store& store, const IngestOptions& options, const Port& port, std::uint16_t queue,
               Coordinator& coordinator, Stages& stages)
    : options_(options), port_(port), queue_(queue), coordinator_(coordinator), stages_(stages), session_(store) {}

void Worker::run() {
  pthread_setname_np(pthread_self(), "weir-worker");
  // When DPDK has no lcore left, the worker merely goes without a mempool cache.
  rte_thread_register();
  try {
    poll();
  } catch (const Turn::Abandoned&) {
    // The worker that failed has reported why.
  } catch (...) {
    coordinator_.fail(std::current_exception());
  }
  rte_thread_unregister();
}

void Worker::poll() {
  std::array<rte_mbuf*, kBurstSize> space{};
  unsigned empty_polls = 0;
  while (!coordinator_.stopped()) {
    const std::span<rte_mbuf*> mbufs = coordinator_.paused() ? std::span<rte_mbuf*>() : port_.receive(queue_, space);
    if (mbufs.empty()) {
      empty_polls = std::min(empty_polls + 1, 2 * kPollsBeforeResting);
      rest(empty_polls);
      continue;
    }
    empty_polls = 0;
    process(mbufs);
    if (options_.on_burst) options_.on_burst();
  }
}

void Worker::rest(unsigned empty_polls) {
  if (empty_polls < kPollsBeforeResting) return rte_pause();
  // A device cannot wake a worker, so the naps grow instead, to a millisecond.
  std::optional<std::chrono::microseconds> nap;
  if (live()) nap.emplace(10 * (empty_polls - kPollsBeforeResting));
  coordinator_.rest(nap, [&] { return rte_ring_empty(port_.ring()) == 0; });
}

void Worker::process(std::span<rte_mbuf*> mbufs) {
  const std::span<Slot> slots = std::span(slots_).first(mbufs.size());
  const std::atomic<bool>& failed = coordinator_.failed();
  FrameRange burst;
  {
    const BurstOwner owner(mbufs);
    burst = unwrap(mbufs);
    stages_.reassembly_turn.take(burst, failed, [&] { reassemble(slots); });

    lsdb::Access access(session_);
    for (std::size_t index = 0; index < slots.size(); ++index) {
      if (index + 1 < slots.size()) prefetch(slots[index + 1].payload.bytes);
      prepare(access, slots[index]);
    }
    for (const auto& lane : lanes_) {
      for (const lsdb::Candidate& candidate : lane) access.prefetch_stored(candidate);
    }
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      stages_.lane_turns[lane].take(burst, failed, [&] { install(access, lanes_[lane]); });
    }
  }
  stages_.accounting_turn.take(burst, failed, [&] {
    account();
    coordinator_.finish(burst, slots.back().label.time);
  });
}

FrameRange Worker::unwrap(std::span<rte_mbuf*> mbufs) {
  if (live()) {
    const auto [burst, time] = coordinator_.admit(mbufs.size());
    // A driver does not say whether it cut a frame to fit its buffers.
    for (std::size_t index = 0; index < mbufs.size(); ++index) {
      slots_[index].label = {.index = burst.first + index, .time = time, .cut = true};
    }
  }
  for (const rte_mbuf* mbuf : mbufs) prefetch({reinterpret_cast<const std::uint8_t*>(mbuf), sizeof(rte_mbuf)});
  for (std::size_t index = 0; index < mbufs.size(); ++index) {
    Slot& slot = slots_[index];
    if (!live()) slot.label = label_.of(*mbufs[index]);
    slot.frame = contents_of(*mbufs[index], slot.copy);
    prefetch(slice(slot.frame, 0, 2 * RTE_CACHE_LINE_SIZE));
  }
  for (Slot& slot : std::span(slots_).first(mbufs.size())) {
    slot.payload = Unwrapper::unwrap_frame(slot.frame, slot.label.link_layer, slot.label.port, slot.label.cut);
    ++tally_.frames;
    tally_.bytes += slot.frame.size();
  }
  return {slots_[0].label.index, slots_[0].label.index + mbufs.size()};
}

void Worker::reassemble(std::span<Slot> slots) {
  std::unique_lock lock(stages_.reassembly_mutex, std::defer_lock);
  for (Slot& slot : slots) {
    Payload& payload = slot.payload;
    while (payload.kind == Payload::Kind::fragment) {
      // Its offset cannot be trusted, and might spoil a good datagram.
      if (live() && payload.wrong_ip_checksum) {
        payload = {.drop = Drop::ip_checksum, .ends = payload.ends};
        break;
      }
      if (!lock) lock.lock();
      payload = stages_.reassembler.add(payload, options_.instances.instance_of(payload.circuit),
                                        {slot.label.index + 1, slot.label.time}, slot.copy);
    }
  }
}

void Worker::prepare(lsdb::Access& access, const Slot& slot) {
  const Payload& payload = slot.payload;
  const std::uint64_t frame = slot.label.index + 1;
  if (payload.kind == Payload::Kind::absorbed) return;
  if (payload.kind == Payload::Kind::dropped) {
    if (payload.drop == Drop::not_ospf) return tally_.drop(Drop::not_ospf);
    return tally_.drop(payload.drop, frame, [&] {
      if (payload.drop == Drop::unsupported_link_type) return fmt::format("link type {}", raw(slot.label.link_layer));
      return payload.ends.source ? "from " + to_string(payload.ends.source)
                                 : fmt::format("{} bytes", slot.frame.size());
    });
  }
  read_packet(payload, live() ? WrongChecksums::drop : WrongChecksums::count, frame, tally_, lsas_);
  const tlv::Packet packet{payload.bytes};
  const lsdb::Arrival arrival{{options_.instances.instance_of(payload.circuit), packet.protocol()},
                              packet.area(),
                              payload.ends.source,
                              slot.label.time};
  for (const tlv::Lsa lsa : lsas_) {
    lsdb::Candidate candidate = access.prepare(arrival, lsa);
    if (stages_.clash_detector.wants(packet.version(), lsa)) {
      sightings_.push_back(ClashDetector::sighting_of(*candidate.record, payload.circuit));
    }
    lanes_[raw(candidate.hash) % kLanes].push_back(std::move(candidate));
  }
}

void Worker::install(lsdb::Access& access, std::vector<lsdb::Candidate>& lane) {
  for (lsdb::Candidate& candidate : lane) {
    const lsdb::Outcome outcome = access.install(std::move(candidate));
    tally_.lsas_installed += outcome == lsdb::Outcome::installed ? 1 : 0;
    tally_.lsas_duplicate += outcome == lsdb::Outcome::duplicate ? 1 : 0;
    tally_.lsas_older += outcome == lsdb::Outcome::older ? 1 : 0;
  }
  tally_.lsas_read += lane.size();
  lane.clear();
}

void Worker::account() {
  const std::lock_guard lock(stages_.accounting_mutex);
  stages_.tally.add(tally_);
  tally_ = {};
  for (const ClashDetector::Sighting& sighting : sightings_) stages_.clash_detector.add(sighting);
  sightings_.clear();
}

}  // namespace weir::dataplane
