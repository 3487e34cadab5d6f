#include "dataplane/ingest/burst_reader.hpp"

#include <fmt/format.h>

#include "dataplane/packet/packet_reader.hpp"

namespace weir::dataplane {
namespace {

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

}  // namespace

bool BurstReader::read(const InputPort& input, std::span<rte_mbuf*> mbufs, Burst& burst) {
  input_ = &input;
  const std::span<Slot> slots = std::span(slots_).first(mbufs.size());
  unwrap(mbufs, burst);
  burst.time = slots.back().label.time;
  burst.stripes.resize(stages_.sequence.stripes());
  if (!reassemble(slots, burst.place.number)) return false;
  stages_.sequence.mark_reassembled(burst.place.number);
  if (live() && !input.has_speaker) authenticator_ = input.authenticator();
  std::shared_lock<std::shared_mutex> keys;
  if (input.has_speaker) keys = stages_.speaker->hold_keys();
  for (std::size_t index = 0; index < slots.size(); ++index) {
    if (index + 1 < slots.size()) prefetch(slots[index + 1].payload.bytes);
    prepare(slots[index], burst);
  }
  if (live()) count_damage(burst.tally);
  return true;
}

void BurstReader::unwrap(std::span<rte_mbuf*> mbufs, Burst& burst) {
  if (live()) {
    // A driver does not say whether it cut a frame to fit its buffers.
    for (std::size_t index = 0; index < mbufs.size(); ++index) {
      slots_[index].label = {
          .index = burst.place.first_frame + index, .time = burst.place.time, .port = input_->number, .cut = true};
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
    ++burst.tally.frames;
    burst.tally.bytes += slot.frame.size();
  }
}

bool BurstReader::reassemble(std::span<Slot> slots, std::uint64_t burst_number) {
  const auto is_fragment = [](const Slot& slot) { return slot.payload.kind == Payload::Kind::fragment; };
  if (std::ranges::none_of(slots, is_fragment)) return true;
  for (unsigned tries = 0; !stages_.sequence.may_reassemble(burst_number); ++tries) {
    // A worker that has failed never gets that far with its burst.
    if (coordinator_.stopped()) return false;
    back_off(tries);
  }
  const std::lock_guard lock(stages_.reassembly_mutex);
  for (Slot& slot : slots) {
    Payload& payload = slot.payload;
    while (is_fragment(slot)) {
      // With a wrong checksum, the fragment's offset cannot be trusted, and might corrupt a good datagram.
      if (live() && payload.wrong_ip_checksum) {
        payload = {.drop = Drop::ip_checksum, .ends = payload.ends};
        break;
      }
      payload = stages_.reassembler.add(payload, instance_of(slot), {slot.label.index + 1, slot.label.time}, slot.copy);
    }
  }
  return true;
}

/// Keeps what the speaker needs of the frame, and makes the speaker's checks that depend on no other packet.
std::optional<speaker::Screened> BurstReader::screen(const Slot& slot, Burst& burst) const {
  const Payload& payload = slot.payload;
  if (slot.on_link.kind == OnLink::Kind::address_query)
    burst.for_speaker.add_address_query(slot.on_link.segment, slot.frame);
  if (payload.kind != Payload::Kind::ospf || payload.wrong_ip_checksum) return std::nullopt;
  const speaker::Received packet{slot.on_link.segment, slot.on_link.source_mac, payload.ends, payload.bytes};
  // An LSA's arrival time must not be later than Ingest::clock() will be after this burst.
  const std::optional<speaker::Screened> screened = stages_.speaker->screen(packet, slot.label.time);
  burst.for_speaker.add_packet(packet, screened);
  return screened;
}

/// Counts the packets whose LSAs the routers may have and weir does not. A malformed packet does not count, since the
/// routers refuse it too. An update that fails authentication does count, since the routers may have a key that weir
/// lacks.
void BurstReader::count_damage(const Tally& tally) const {
  std::uint64_t damaged = 0;
  for (const Drop reason : {Drop::cut_update, Drop::cut_by_snap_length, Drop::ip_checksum, Drop::ospf_checksum,
                            Drop::nested_too_deep, Drop::encrypted, Drop::unauthenticated}) {
    damaged += tally.dropped(reason);
  }
  if (damaged != 0) input_->damaged_packets.fetch_add(damaged, std::memory_order_relaxed);
}

bool BurstReader::authentic(const Slot& slot, Tally& tally) const {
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

void BurstReader::prepare(const Slot& slot, Burst& burst) {
  Tally& tally = burst.tally;
  const Payload& payload = slot.payload;
  const std::uint64_t frame = slot.label.index + 1;
  const std::optional<speaker::Screened> screened = input_->has_speaker ? screen(slot, burst) : std::nullopt;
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
  if (lsas_.empty()) return;
  const tlv::Packet packet{payload.bytes};
  lsdb::Arrival arrival{{instance_of(slot), packet.protocol()}, packet.area(), payload.ends.source, slot.label.time};
  if (input_->has_speaker ? !screened : !authentic(slot, tally)) return;
  if (screened) {
    arrival = screened->admission.arrival;
    std::erase_if(lsas_, [&](tlv::Lsa lsa) { return !screened->admission.accepts(lsa); });
  }
  if (const InstanceId instance = arrival.domain.instance; instance != last_admitted_) {
    if (!stages_.capacity.admits(instance))
      return tally.drop(Drop::instance_limit, frame, [&] { return fmt::format("instance {}", raw(instance)); });
    last_admitted_ = instance;
  }
  add_candidates(arrival, payload.circuit, burst);
}

void BurstReader::add_candidates(const lsdb::Arrival arrival, const Circuit& circuit, Burst& burst) {
  const Version version = version_of(arrival.domain.protocol);
  const bool has_speaker = input_->has_speaker;
  // With a single stripe, the candidates are built directly in it.
  std::vector<lsdb::Candidate>& candidates = burst.stripes.size() == 1 ? burst.stripes[0].candidates : unassigned_;
  for (const tlv::Lsa lsa : lsas_) candidates.emplace_back(arrival, lsa);
  lsdb::Candidate* next = candidates.data() + candidates.size() - lsas_.size();
  for (const tlv::Lsa lsa : lsas_) {
    lsdb::Candidate& candidate = *next++;
    candidate.fill(lsa, arrival.time);
    if (stages_.clash_detector.wants(version, lsa)) {
      burst.observations.push_back(ClashDetector::observation_of(*candidate.record, circuit));
    }
    if (has_speaker) burst.for_speaker.add_lsa(candidate, lsa, stages_.sequence.stripe_of(candidate.hash));
  }
  for (lsdb::Candidate& candidate : unassigned_)
    burst.stripes[stages_.sequence.stripe_of(candidate.hash)].candidates.push_back(std::move(candidate));
  unassigned_.clear();
}

}  // namespace weir::dataplane
