#include "dataplane/ingest/worker.hpp"

#include <fmt/format.h>
#include <rte_lcore.h>
#include <rte_pause.h>

#include <thread>
#include <utility>

#include "base/input_error.hpp"
#include "dataplane/packet/packet_reader.hpp"

namespace weir::dataplane {
namespace {

/// SPF needs the cores, so an idle worker polls for a few microseconds only.
constexpr unsigned kPollsBeforeSleeping = 100;

/// Waits a little for another worker. A long wait means that the other worker has no core. Yielding helps if it is
/// queued for this core, and sleeping lets the kernel move it here.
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

/// Returns a burst's mbufs to their pool when the owner goes out of scope.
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

Worker::Worker(lsdb::Store& store, const IngestOptions& options, unsigned number, Coordinator& coordinator,
               Stages& stages)
    : options_(options), number_(number), coordinator_(coordinator), stages_(stages), session_(store) {}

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
    if (stages_.lanes.drive(number_, session_) || finish_oldest()) {
      empty_polls = 0;
      continue;
    }
    const std::size_t pending = bursts_read_ - bursts_finished_;
    const bool receives = pending < kMaxPendingBursts && !coordinator_.paused();
    const std::span<rte_mbuf*> mbufs = receives ? receive(space) : std::span<rte_mbuf*>();
    if (!mbufs.empty()) {
      empty_polls = 0;
      if (options_.worker_cores.empty()) stages_.spreader.mark_busy(number_);
      read(mbufs, pending_[bursts_read_ % kMaxPendingBursts]);
      ++bursts_read_;
    } else if (pending != 0) {
      empty_polls = help_other_lanes() ? 0 : empty_polls + 1;
      if (empty_polls != 0) back_off(empty_polls);
    } else {
      empty_polls = std::min(empty_polls + 1, 5 * kPollsBeforeSleeping);
      sleep_while_idle(empty_polls);
    }
  }
}

std::span<rte_mbuf*> Worker::receive(std::span<rte_mbuf*> space) {
  for (std::size_t tried = 0; tried < queues_.size(); ++tried) {
    const Queue& queue = queues_[polls_++ % queues_.size()];
    input_ = queue.input;
    if (const auto mbufs = input_->port.receive(queue.number, space); !mbufs.empty()) return mbufs;
  }
  return {};
}

void Worker::sleep_while_idle(unsigned empty_polls) {
  if (empty_polls < kPollsBeforeSleeping || (live() && options_.poll && !coordinator_.paused())) return rte_pause();
  // A device cannot wake a worker, so the worker sleeps for a set time. That time grows to 4 ms after most of a second.
  std::optional<std::chrono::microseconds> nap;
  if (live()) nap.emplace(10 * (empty_polls - kPollsBeforeSleeping));
  stages_.spreader.mark_idle(number_);
  coordinator_.sleep_while_idle(nap, [&] { return rte_ring_empty(queues_.front().input->port.ring()) == 0; });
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
  if (input_->has_speaker) consult_speaker(slots);
  burst.number = stages_.bursts++;
  stages_.reassembly_turn.pass(burst.frames);
  if (live() && !input_->has_speaker) authenticator_ = input_->authenticator();
  for (std::size_t index = 0; index < slots.size(); ++index) {
    if (index + 1 < slots.size()) prefetch(slots[index + 1].payload.bytes);
    prepare(slots[index], burst);
  }
  if (live()) count_damage(burst.tally);
  stages_.lanes.publish(burst.number, burst.shares.data());
}

/// Counts the packets whose LSAs the routers may have and weir does not. A malformed packet does not count, since the
/// routers refuse it too. An update that fails authentication does count, since the routers may have a key that weir
/// lacks.
void Worker::count_damage(const Tally& tally) const {
  std::uint64_t damaged = 0;
  for (const Drop reason : {Drop::cut_update, Drop::cut_by_snap_length, Drop::ip_checksum, Drop::ospf_checksum,
                            Drop::nested_too_deep, Drop::encrypted, Drop::unauthenticated}) {
    damaged += tally.dropped(reason);
  }
  if (damaged != 0) input_->damaged_packets.fetch_add(damaged, std::memory_order_relaxed);
}

bool Worker::help_other_lanes() {
  for (std::size_t step = 1; step < stages_.lanes.size(); ++step) {
    if (stages_.lanes.drive((number_ + step) % stages_.lanes.size(), session_)) return true;
  }
  return false;
}

bool Worker::finish_oldest() {
  if (bursts_finished_ == bursts_read_) return false;
  Prepared& burst = pending_[bursts_finished_ % kMaxPendingBursts];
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
      slots_[index].label = {.index = burst.first + index, .time = time, .port = input_->number, .cut = true};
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
    slot.admission.reset();
    if (input_->has_speaker) {
      slot.on_link = OnLink::of(slot.frame, input_->number);
      // The speaker decides the real instance later. Until then, the port's number keeps different links' fragments
      // apart.
      slot.label.instance = InstanceId{input_->number};
    }
    slot.payload = !input_->has_speaker || slot.on_link.kind == OnLink::Kind::ospf
                       ? Unwrapper::unwrap_frame(slot.frame, slot.label.link_layer, slot.label.port, slot.label.cut,
                                                 static_cast<std::uint8_t>(options_.limits.nesting))
                       : Payload{};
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
      // With a wrong checksum, the fragment's offset cannot be trusted, and might corrupt a good datagram.
      if (live() && payload.wrong_ip_checksum) {
        payload = {.drop = Drop::ip_checksum, .ends = payload.ends};
        break;
      }
      if (!lock) lock.lock();
      payload = stages_.reassembler.add(payload, instance_of(slot), {slot.label.index + 1, slot.label.time}, slot.copy);
    }
  }
}

void Worker::consult_speaker(std::span<Slot> slots) {
  stages_.speaker->use([&](speaker::Speaker& speaker, Timestamp now) {
    for (Slot& slot : slots) {
      const Payload& payload = slot.payload;
      if (slot.on_link.kind == OnLink::Kind::address_query)
        speaker.receive_other(slot.on_link.segment, slot.frame, now);
      if (payload.kind != Payload::Kind::ospf || payload.wrong_ip_checksum) continue;
      slot.admission =
          speaker.receive({slot.on_link.segment, slot.on_link.source_mac, payload.ends, payload.bytes}, now);
      // An LSA's arrival time must not be later than Ingest::clock() will be after this burst.
      if (slot.admission) slot.admission->arrival.time = slot.label.time;
    }
  });
}

bool Worker::authentic(const Slot& slot, Tally& tally) const {
  if (!authenticator_) return true;
  const tlv::Packet packet{slot.payload.bytes};
  const std::string fault = packet.length() > packet.bytes.size()
                                ? "the packet is cut short"
                                : authenticator_->verify(packet, slot.payload.ends, slot.label.time).fault;
  if (fault.empty()) return true;
  tally.drop(Drop::unauthenticated, slot.label.index + 1,
             [&] { return fmt::format("from {}: {}", to_string(slot.payload.ends.source), fault); });
  return false;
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
  if (lsas_.empty() && !slot.admission) return;
  const tlv::Packet packet{payload.bytes};
  lsdb::Arrival arrival{{instance_of(slot), packet.protocol()}, packet.area(), payload.ends.source, slot.label.time};
  if (input_->has_speaker ? !slot.admission : !authentic(slot, tally)) return;
  if (slot.admission) {
    arrival = slot.admission->arrival;
    std::erase_if(lsas_, [&](tlv::Lsa lsa) { return !slot.admission->accepts(lsa); });
    burst.admitted.add_update(*slot.admission);
  }
  if (const InstanceId instance = arrival.domain.instance; instance != last_admitted_) {
    if (!stages_.capacity.admits(instance))
      return tally.drop(Drop::instance_limit, frame, [&] { return fmt::format("instance {}", raw(instance)); });
    last_admitted_ = instance;
  }
  add_candidates(arrival, payload.circuit, burst);
}

void Worker::add_candidates(const lsdb::Arrival arrival, const Circuit& circuit, Prepared& burst) {
  const Version version = version_of(arrival.domain.protocol);
  const bool has_speaker = input_->has_speaker;
  // With a single lane, the candidates are built directly in its share.
  std::vector<lsdb::Candidate>& candidates = burst.shares.size() == 1 ? burst.shares[0].candidates : unassigned_;
  for (const tlv::Lsa lsa : lsas_) candidates.emplace_back(arrival, lsa);
  lsdb::Candidate* next = candidates.data() + candidates.size() - lsas_.size();
  for (const tlv::Lsa lsa : lsas_) {
    lsdb::Candidate& candidate = *next++;
    candidate.fill(lsa, arrival.time);
    if (stages_.clash_detector.wants(version, lsa)) {
      burst.observations.push_back(ClashDetector::observation_of(*candidate.record, circuit));
    }
    if (has_speaker) burst.admitted.add_lsa(candidate, lsa, stages_.lanes.lane_of(candidate.hash));
  }
  for (lsdb::Candidate& candidate : unassigned_)
    burst.shares[stages_.lanes.lane_of(candidate.hash)].candidates.push_back(std::move(candidate));
  unassigned_.clear();
}

void Worker::account(Prepared& burst) {
  if (!burst.admitted.empty()) burst.admitted.report(burst.shares, *stages_.speaker);
  std::uint64_t refused = 0;
  for (const Share& share : burst.shares) {
    burst.tally.lsas_installed += std::ranges::count(share.outcomes, lsdb::Outcome::installed);
    burst.tally.lsas_duplicate += std::ranges::count(share.outcomes, lsdb::Outcome::duplicate);
    burst.tally.lsas_older += std::ranges::count(share.outcomes, lsdb::Outcome::older);
    refused += std::ranges::count(share.outcomes, lsdb::Outcome::refused);
  }
  burst.tally.lsas_read = burst.tally.lsas_installed + burst.tally.lsas_duplicate + burst.tally.lsas_older;
  const std::lock_guard lock(stages_.accounting_mutex);
  stages_.capacity.account(burst.tally, refused, burst.frames.first + 1, burst.time);
  if (!live() && refused + burst.tally.dropped(Drop::instance_limit) != 0)
    throw InputError(stages_.capacity.last_refusal()->cause + ": raise it with --limit");
  stages_.tally.add(burst.tally);
  burst.tally = {};
  for (const ClashDetector::Observation& observation : burst.observations) stages_.clash_detector.add(observation);
  burst.observations.clear();
}

}  // namespace weir::dataplane
