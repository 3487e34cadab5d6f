#include "dataplane/packet/packet_reader.hpp"

#include <fmt/format.h>

#include "tlv/validate.hpp"

namespace weir::dataplane {
namespace {

std::string describe(Version version, tlv::Lsa lsa, std::string_view fault) {
  const std::uint16_t type = lsa.type(version);
  return fmt::format("type {} LSA {} of router {}: {}",
                     version == Version::v2 ? std::to_string(type) : fmt::format("{:#06x}", type),
                     dotted_quad(lsa.id()), to_string(lsa.advertising_router()), fault);
}

class PacketReader {
 public:
  PacketReader(const Payload& payload, std::uint64_t frame, Tally& tally)
      : payload_(payload), packet_{payload.bytes}, frame_(frame), tally_(tally) {}

  void read(WrongChecksums policy, std::vector<tlv::Lsa>& lsas) {
    if (!header_usable() || !checksums_pass(policy)) return;
    ++tally_.packets_by_type.at(raw(packet_.type()) - 1);
    if (packet_.type() == tlv::PacketType::ls_update) read_update(lsas);
  }

 private:
  bool whole() const { return packet_.length() <= packet_.bytes.size(); }

  /// Always returns false, so that a failed check can return its result.
  template <typename... Values>
  bool drop(Drop reason, fmt::format_string<const Values&...> fault, const Values&... values) {
    tally_.drop(reason, frame_, [&] {
      return fmt::format("from {}: {}", to_string(payload_.ends.source), fmt::format(fault, values...));
    });
    return false;
  }

  bool header_usable() {
    const Version version = packet_.version();
    const std::size_t size = packet_.bytes.size();
    if (size > 0 && version != Version::v2 && version != Version::v3) {
      return drop(Drop::malformed_packet, "OSPF version {}", raw(version));
    }
    if (size < tlv::packet_header_size(version)) {
      return drop(payload_.cut ? Drop::cut_by_snap_length : Drop::malformed_packet, "only {} bytes of OSPF", size);
    }
    if (packet_.type() < tlv::PacketType::hello || packet_.type() > tlv::PacketType::ls_ack) {
      return drop(Drop::malformed_packet, "packet type {}", raw(packet_.type()));
    }
    // A truncated LS Update may still hold whole LSAs.
    const bool update = packet_.type() == tlv::PacketType::ls_update;
    if (packet_.length() < tlv::packet_header_size(version) + (update ? 4 : 0) ||
        (!whole() && !payload_.cut && !update)) {
      return drop(Drop::malformed_packet, "a length of {} in a packet of {} bytes", packet_.length(), size);
    }
    return true;
  }

  bool checksums_pass(WrongChecksums policy) {
    if (payload_.wrong_ip_checksum) {
      if (policy == WrongChecksums::drop) return drop(Drop::ip_checksum, "wrong IP header checksum");
      ++tally_.wrong_ip_checksums;
    }
    if (whole() && !packet_.checksum_valid(payload_.ends)) {
      if (policy == WrongChecksums::drop) return drop(Drop::ospf_checksum, "wrong OSPF checksum");
      ++tally_.wrong_ospf_checksums;
    }
    return true;
  }

  void read_update(std::vector<tlv::Lsa>& lsas) {
    const Protocol protocol = packet_.protocol();
    Bytes rest = slice(packet_.body(), 4);
    std::uint32_t found = 0;
    for (const tlv::Lsa lsa : packet_.lsas()) {
      ++found;
      rest = rest.subspan(lsa.bytes.size());
      if (const tlv::LsaFault fault = tlv::validate(protocol, lsa); fault == tlv::LsaFault::none) {
        lsas.push_back(lsa);
      } else {
        tally_.drop(Drop::malformed_lsa, frame_, [&] { return describe(packet_.version(), lsa, to_string(fault)); });
      }
    }
    account_for_rest(found, rest);
  }

  void account_for_rest(std::uint32_t found, Bytes rest) {
    const bool room_for_lsa = rest.size() >= tlv::Lsa::kHeaderSize;
    if (!whole()) {
      drop(payload_.cut ? Drop::cut_update : Drop::malformed_packet, "only {} of an LS Update's {} bytes",
           packet_.bytes.size(), packet_.length());
    } else if (found < packet_.lsa_count() && room_for_lsa) {
      tally_.drop(Drop::malformed_lsa, frame_, [&] {
        const tlv::Lsa lsa{rest};
        return describe(packet_.version(), lsa,
                        fmt::format("impossible length {}, which hides the rest of the packet", lsa.length()));
      });
    } else if (found < packet_.lsa_count() || room_for_lsa) {
      drop(Drop::malformed_packet, "an LS Update counts {} LSAs and holds {}", packet_.lsa_count(),
           room_for_lsa ? "more" : "fewer");
    }
  }

  const Payload& payload_;
  tlv::Packet packet_;
  std::uint64_t frame_;
  Tally& tally_;
};

}  // namespace

void read_packet(const Payload& payload, WrongChecksums policy, std::uint64_t frame, Tally& tally,
                 std::vector<tlv::Lsa>& lsas) {
  lsas.clear();
  PacketReader(payload, frame, tally).read(policy, lsas);
}

}  // namespace weir::dataplane
