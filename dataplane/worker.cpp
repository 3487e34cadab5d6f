#include "dataplane/worker.hpp"

#include <fmt/format.h>
#include <rte_lcore.h>
#include <rte_pause.h>

#include <thread>
#include <utility>

#include "dataplane/packet_reader.hpp"

namespace weir::dataplane {
namespace {

/// SPF needs the cores, so an idle worker polls for a few microseconds only.
constexpr unsigned kPollsBeforeResting = 100;

/// While it waits for a turn. A long wait means that the worker ahead has no core: yielding helps if it wants this one,
/// and sleeping lets the kernel move it here.
void back_off(unsigned tries) {
  constexpr unsigned kSpins = 1000, kYields = 200;
  if (tries < kSpins) return rte_pause();
  if (tries < kSpins + kYields) return std::this_thread::yield();
  std::this_thread::sleep_for(std::chrono::microseconds(20));
}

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
  } catch (...) {
    coordinator_.fail(std::current_exception());
  }
  rte_thread_unregister();
}

void Worker::poll() {
  std::array<rte_mbuf*, kBurstSize> space{};
  unsigned empty_polls = 0;
  while (!coordinator_.stopped()) {
    if (stages_.lanes.drive(queue_, session_) || finish_oldest()) {
      empty_polls = 0;
      continue;
    }
    const std::size_t in_hand = bursts_read_ - bursts_finished_;
    const bool receives = in_hand < kBurstsInHand && !coordinator_.paused();
    const std::span<rte_mbuf*> mbufs = receives ? port_.receive(queue_, space) : std::span<rte_mbuf*>();
    if (!mbufs.empty()) {
      empty_polls = 0;
      read(mbufs, in_hand_[bursts_read_ % kBurstsInHand]);
      ++bursts_read_;
    } else if (in_hand != 0) {
      empty_polls = help_other_lanes() ? 0 : empty_polls + 1;
      if (empty_polls != 0) back_off(empty_polls);
    } else {
      empty_polls = std::min(empty_polls + 1, 2 * kPollsBeforeResting);
      rest(empty_polls);
    }
  }
}

void Worker::rest(unsigned empty_polls) {
  if (empty_polls < kPollsBeforeResting) return rte_pause();
  // A device cannot wake a worker, so the naps grow instead, to a millisecond.
  std::optional<std::chrono::microseconds> nap;
  if (live()) nap.emplace(10 * (empty_polls - kPollsBeforeResting));
  coordinator_.rest(nap, [&] { return rte_ring_empty(port_.ring()) == 0; });
}

void Worker::read(std::span<rte_mbuf*> mbufs, Prepared& burst) {
  const std::span<Slot> slots = std::span(slots_).first(mbufs.size());
  const BurstOwner owner(mbufs);
  burst.frames = unwrap(mbufs, burst.tally);
  burst.time = slots.back().label.time;
  burst.shares.resize(stages_.lanes.size());
  for (unsigned tries = 0; !stages_.reassembly_turn.is_for(burst.frames); ++tries) {
    // A worker that has failed never passes its turn on.
    if (coordinator_.stopped()) return;
    back_off(tries);
  }
  reassemble(slots);
  burst.number = stages_.bursts++;
  stages_.reassembly_turn.pass(burst.frames);
  for (std::size_t index = 0; index < slots.size(); ++index) {
    if (index + 1 < slots.size()) prefetch(slots[index + 1].payload.bytes);
    prepare(slots[index], burst);
  }
  stages_.lanes.publish(burst.number, burst.shares.data());
}

bool Worker::help_other_lanes() {
  for (std::size_t step = 1; step < stages_.lanes.size(); ++step) {
    if (stages_.lanes.drive((queue_ + step) % stages_.lanes.size(), session_)) return true;
  }
  return false;
}

bool Worker::finish_oldest() {
  if (bursts_finished_ == bursts_read_) return false;
  Prepared& burst = in_hand_[bursts_finished_ % kBurstsInHand];
  if (!stages_.accounting_turn.is_for(burst.frames) || !stages_.lanes.installed(burst.number)) return false;
  account(burst);
  coordinator_.finish(burst.frames, burst.time);
  stages_.accounting_turn.pass(burst.frames);
  ++bursts_finished_;
  if (options_.on_burst) options_.on_burst();
  return true;
}

FrameRange Worker::unwrap(std::span<rte_mbuf*> mbufs, Tally& tally) {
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
    ++tally.frames;
    tally.bytes += slot.frame.size();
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
      payload = stages_.reassembler.add(payload, instance_of(slot), {slot.label.index + 1, slot.label.time}, slot.copy);
    }
  }
}

void Worker::prepare(const Slot& slot, Prepared& burst) {
  Tally& tally = burst.tally;
  const Payload& payload = slot.payload;
  const std::uint64_t frame = slot.label.index + 1;
  if (payload.kind == Payload::Kind::absorbed) return;
  if (payload.kind == Payload::Kind::dropped) {
    if (payload.drop == Drop::not_ospf) return tally.drop(Drop::not_ospf);
    return tally.drop(payload.drop, frame, [&] {
      if (payload.drop == Drop::unsupported_link_type) return fmt::format("link type {}", raw(slot.label.link_layer));
      return payload.ends.source ? "from " + to_string(payload.ends.source)
                                 : fmt::format("{} bytes", slot.frame.size());
    });
  }
  read_packet(payload, live() ? WrongChecksums::drop : WrongChecksums::count, frame, tally, lsas_);
  const tlv::Packet packet{payload.bytes};
  const lsdb::Arrival arrival{
      {instance_of(slot), packet.protocol()}, packet.area(), payload.ends.source, slot.label.time};
  lsdb::Access::prepare(arrival, lsas_, candidates_);
  for (std::size_t at = 0; at < lsas_.size(); ++at) {
    lsdb::Candidate& candidate = candidates_[at];
    if (stages_.clash_detector.wants(packet.version(), lsas_[at])) {
      burst.sightings.push_back(ClashDetector::sighting_of(*candidate.record, payload.circuit));
    }
    burst.shares[stages_.lanes.lane_of(candidate)].candidates.push_back(std::move(candidate));
  }
}

void Worker::account(Prepared& burst) {
  for (Share& share : burst.shares) {
    const auto outcomes = std::exchange(share.outcomes, {});
    burst.tally.lsas_installed += outcomes[raw(lsdb::Outcome::installed)];
    burst.tally.lsas_duplicate += outcomes[raw(lsdb::Outcome::duplicate)];
    burst.tally.lsas_older += outcomes[raw(lsdb::Outcome::older)];
    for (const std::uint64_t count : outcomes) burst.tally.lsas_read += count;
  }
  const std::lock_guard lock(stages_.accounting_mutex);
  stages_.tally.add(burst.tally);
  burst.tally = {};
  for (const ClashDetector::Sighting& sighting : burst.sightings) stages_.clash_detector.add(sighting);
  burst.sightings.clear();
}

}  // namespace weir::dataplane
