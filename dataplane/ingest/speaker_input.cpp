#include "dataplane/ingest/speaker_input.hpp"

namespace weir::dataplane {

void SpeakerInput::add_address_query(const speaker::Segment& segment, Bytes frame) {
  append(bytes_, frame);
  packets_.push_back({.received = {segment}, .is_address_query = true, .end = bytes_.size()});
}

void SpeakerInput::add_packet(const speaker::Received& packet, const std::optional<speaker::Screened>& screened) {
  const tlv::Packet header{packet.bytes};
  const bool header_is_enough = screened && header.type() == tlv::PacketType::ls_update;
  append(bytes_, header_is_enough ? packet.bytes.first(tlv::packet_header_size(header.version())) : packet.bytes);
  packets_.push_back({.received = packet, .screened = screened, .end = bytes_.size()});
}

void SpeakerInput::add_lsa(const lsdb::Candidate& candidate, tlv::Lsa lsa, std::size_t stripe) {
  speaker::Installed& added = lsas_.emplace_back();
  added.key = candidate.key;
  std::copy_n(lsa.bytes.begin(), added.header.size(), added.header.begin());
  stripe_numbers_.push_back(static_cast<std::uint8_t>(stripe));
  ++packets_.back().lsas;
}

bool SpeakerInput::admit(LiveSpeaker& speaker, std::span<Stripe> stripes) {
  if (packets_.empty()) return true;
  speaker.use([&](speaker::Speaker& locked_speaker, Timestamp now) {
    std::size_t start = 0;
    for (Packet& packet : packets_) {
      packet.received.bytes = Bytes(bytes_).subspan(start, packet.end - start);
      start = packet.end;
      if (packet.is_address_query) {
        locked_speaker.receive_other(packet.received.segment, packet.received.bytes, now);
      } else {
        packet.admission = locked_speaker.receive(packet.received, now, packet.screened);
      }
    }
  });
  const bool has_refused =
      std::ranges::any_of(packets_, [](const Packet& packet) { return packet.lsas != 0 && !packet.admission; });
  if (has_refused) drop_refused(stripes);
  return !has_refused;
}

void SpeakerInput::drop_refused(std::span<Stripe> stripes) {
  std::vector<std::size_t> taken(stripes.size());
  std::size_t next = 0;
  std::size_t kept = 0;
  for (Packet& packet : packets_) {
    for (const std::size_t end = next + packet.lsas; next < end; ++next) {
      const std::uint8_t stripe = stripe_numbers_[next];
      lsdb::Candidate& candidate = stripes[stripe].candidates[taken[stripe]++];
      if (!packet.admission) {
        candidate.record.reset();
        continue;
      }
      lsas_[kept] = lsas_[next];
      stripe_numbers_[kept++] = stripe;
    }
    if (!packet.admission) packet.lsas = 0;
  }
  lsas_.resize(kept);
  stripe_numbers_.resize(kept);
  for (Stripe& stripe : stripes) {
    std::erase_if(stripe.candidates, [](const lsdb::Candidate& candidate) { return !candidate.record; });
  }
}

void SpeakerInput::report(LiveSpeaker& speaker, std::span<const Stripe> stripes) {
  if (!lsas_.empty()) {
    std::vector<std::size_t> taken(stripes.size());
    for (std::size_t at = 0; at < lsas_.size(); ++at) {
      lsas_[at].outcome = stripes[stripe_numbers_[at]].outcomes[taken[stripe_numbers_[at]]++];
    }
    speaker.use([&](speaker::Speaker& locked_speaker, Timestamp now) {
      std::span<const speaker::Installed> rest = lsas_;
      for (const Packet& packet : packets_) {
        if (packet.admission) locked_speaker.installed(*packet.admission, rest.first(packet.lsas), now);
        rest = rest.subspan(packet.lsas);
      }
    });
  }
  packets_.clear();
  bytes_.clear();
  lsas_.clear();
  stripe_numbers_.clear();
}

}  // namespace weir::dataplane
