// OSPF packets of both versions (RFC 2328 A.3, RFC 5340 A.3): a view, and a builder for LS Updates.
#pragma once

#include "tlv/address.hpp"
#include "tlv/lsa.hpp"

namespace weir::tlv {

/// A packet's IP addresses, which OSPFv3's checksum covers.
struct IpEnds {
  Address source;
  Address destination;
};

constexpr std::size_t packet_header_size(Version version) { return version == Version::v2 ? 24 : 16; }

/// Each of OSPFv3's address families has a range of Instance IDs (RFC 5838 §2.1).
constexpr int kInstanceIdsPerFamily = 32;
constexpr std::uint8_t first_instance_id(Protocol protocol) {
  return protocol == Protocol::ospfv2 ? 0 : kInstanceIdsPerFamily * (raw(protocol) - raw(Protocol::ospfv3));
}

/// Views an IP payload. What follows length() is a digest, an LLS block or an authentication trailer.
struct Packet {
  Bytes bytes;

  Version version() const { return Version{read8(bytes, 0)}; }
  PacketType type() const { return PacketType{read8(bytes, 1)}; }
  std::uint16_t length() const { return read16(bytes, 2); }
  RouterId router() const { return RouterId{read32(bytes, 4)}; }
  AreaId area() const { return AreaId{read32(bytes, 8)}; }
  std::uint16_t checksum() const { return read16(bytes, 12); }
  AuthType v2_auth_type() const { return AuthType{read8(bytes, 15)}; }
  /// In OSPFv3 the range of the Instance ID gives the address family (RFC 5838 §2.1).
  Protocol protocol() const;
  Bytes body() const { return slice(slice(bytes, 0, length()), packet_header_size(version())); }
  Bytes trailer() const { return slice(bytes, length()); }

  // These two apply only to an LS Update.
  std::uint32_t lsa_count() const { return read32(body(), 0); }
  Sequence<Lsa> lsas() const { return Sequence<Lsa>(slice(body(), 4), lsa_count()); }

  /// Also true where authentication replaces the checksum (RFC 2328 D.4.3, RFC 7166 §4.2).
  bool checksum_valid(const IpEnds& ends) const;
};

struct PacketHeader {
  Protocol protocol = Protocol::ospfv2;
  RouterId router{};
  AreaId area{};
  IpEnds ends;
};

/// An unauthenticated packet with its checksum. Throws std::length_error if it would not fit in an IP datagram.
Buffer build_packet(const PacketHeader& header, PacketType type, Bytes body);
/// `lsas` are whole LSAs, end to end.
Buffer build_update(const PacketHeader& header, Bytes lsas);

}  // namespace weir::tlv
