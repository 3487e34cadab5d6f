// IPv4, IPv6, IPsec, and the tunnels that run over IP.
#include <bit>

#include "dataplane/packet/unwrapper.hpp"
#include "tlv/checksum.hpp"
#include "tlv/lower_layers.hpp"

namespace weir::dataplane {
namespace {

constexpr std::uint8_t kTcpProtocol = 6;

/// True for OSPF and for the protocols that can carry it. Only such datagrams are worth reassembling.
bool may_hold_ospf(std::uint8_t protocol) {
  using namespace ip_protocol;
  for (const std::uint8_t candidate :
       {tlv::kOspfIpProtocol, kIpv4, kIpv6, kUdp, kGre, kEsp, kAh, kDestinationOptions, kMpls}) {
    if (protocol == candidate) return true;
  }
  return false;
}

/// True if the destination is AllSPFRouters, AllDRouters or an IPv6 link-local address.
bool addressed_like_ospf(const tlv::IpEnds& ends) {
  const auto& to = ends.destination.words;
  if (ends.destination.family == Family::ipv4) return to[0] == 0xe0000005 || to[0] == 0xe0000006;
  return to[0] == 0xfe800000 || (to[0] == 0xff020000 && to[1] == 0 && to[2] == 0 && (to[3] == 5 || to[3] == 6));
}

}  // namespace

Payload Unwrapper::unwrap_datagram(const Payload& fragment, Bytes bytes) {
  Unwrapper unwrapper(fragment);
  unwrapper.by_ip_protocol(fragment.fragment.protocol, bytes);
  return unwrapper.found_;
}

void Unwrapper::ip(Bytes bytes) {
  if (!holds(bytes, 1)) return;
  if (bytes[0] >> 4 == 4) return ipv4(bytes);
  bytes[0] >> 4 == 6 ? ipv6(bytes) : drop(Drop::malformed_frame);
}

void Unwrapper::ipv4(Bytes bytes) {
  const std::size_t header_size = std::size_t{bytes[0] & 0xfU} * 4;
  if (!holds(bytes, std::max(header_size, kIpv4HeaderSize))) return;
  const std::uint8_t protocol = bytes[9];
  if (!may_hold_ospf(protocol) && !(takes_tcp_ && protocol == kTcpProtocol)) return drop(Drop::not_ospf);
  // Segmentation offload leaves the length zero.
  const std::size_t size = read16(bytes, 2) != 0 ? read16(bytes, 2) : bytes.size();
  if (header_size < kIpv4HeaderSize || size < header_size) {
    return drop(protocol == tlv::kOspfIpProtocol ? Drop::malformed_packet : Drop::malformed_frame);
  }
  if (tlv::internet_checksum(bytes.first(header_size)) != 0) found_.wrong_ip_checksum = true;
  found_.ends = {Address::ipv4(read32(bytes, 12)), Address::ipv4(read32(bytes, 16))};
  const std::uint16_t position = read16(bytes, 6);
  const auto offset = static_cast<std::uint32_t>((position & kIpv4OffsetMask) * kFragmentUnit);
  ip_payload({read16(bytes, 4), offset, protocol, (position & kIpv4MoreFragments) != 0}, slice(bytes, header_size),
             size - header_size);
}

void Unwrapper::ipv6(Bytes bytes) {
  if (!holds(bytes, kIpv6HeaderSize)) return;
  found_.ends = {Address::read(Family::ipv6, slice(bytes, 8)), Address::read(Family::ipv6, slice(bytes, 24))};
  const Bytes rest = slice(bytes, kIpv6HeaderSize);
  ip_payload({.protocol = bytes[6]}, rest, read16(bytes, 4) != 0 ? read16(bytes, 4) : rest.size());
}

void Unwrapper::ip_payload(const Payload::Fragment& position, Bytes bytes, std::size_t size) {
  const bool whole = bytes.size() >= size;
  // If the whole IP payload is there, the capture cut off only padding or a frame check sequence.
  if (whole) found_.cut = false;
  bytes = slice(bytes, 0, size);
  // A first fragment that was cut can never be reassembled, but it may still hold whole LSAs.
  if (position.offset == 0 && (!position.more || !whole)) return by_ip_protocol(position.protocol, bytes);
  if (!whole) {
    if (position.protocol != tlv::kOspfIpProtocol) return drop(Drop::not_ospf);
    return drop(found_.cut ? Drop::cut_by_snap_length : Drop::malformed_fragment);
  }
  found_.kind = Payload::Kind::fragment;
  found_.fragment = position;
  found_.bytes = bytes;
}

void Unwrapper::by_ip_protocol(std::uint8_t protocol, Bytes bytes) {
  if (!take_step()) return;
  switch (protocol) {
    case tlv::kOspfIpProtocol:
      found_.kind = Payload::Kind::ospf;
      found_.bytes = bytes;
      return;
    case kTcpProtocol:
      if (!takes_tcp_) return drop(Drop::not_ospf);
      found_.kind = Payload::Kind::tcp;
      found_.bytes = bytes;
      return;
    case ip_protocol::kHopByHop:
    case ip_protocol::kRouting:
    case ip_protocol::kDestinationOptions:
    case ip_protocol::kAh: {
      // AH counts its length in 4-byte units (RFC 4302 §2.2), and the other headers in 8-byte units (RFC 8200 §4).
      const std::size_t length = read8(bytes, 1);
      const std::size_t size = protocol == ip_protocol::kAh ? (length + 2) * 4 : (length + 1) * 8;
      if (holds(bytes, size)) by_ip_protocol(bytes[0], slice(bytes, size));
      return;
    }
    case ip_protocol::kFragment: {
      if (!holds(bytes, kFragmentHeaderSize)) return;
      if (!may_hold_ospf(bytes[0])) return drop(Drop::not_ospf);
      const Bytes rest = slice(bytes, kFragmentHeaderSize);
      return ip_payload({read32(bytes, 4), read16(bytes, 2) & 0xfff8U, bytes[0], bytes[3] % 2 == 1}, rest,
                        found_.cut ? SIZE_MAX : rest.size());
    }
    case ip_protocol::kIpv4:
    case ip_protocol::kIpv6:
      return ip(bytes);
    case ip_protocol::kEsp:
      return esp(bytes);
    case ip_protocol::kGre:
      return gre(bytes);
    case ip_protocol::kUdp:
      return udp(bytes);
    case ip_protocol::kMpls:
      return mpls(bytes);
    default:
      return drop(Drop::not_ospf);
  }
}

void Unwrapper::esp(Bytes bytes) {
  // RFC 4552 §3 authenticates with ESP and the null cipher. No field marks that cipher, so the payload is taken to be
  // in the clear if it reads as an OSPFv3 packet with a correct checksum.
  const tlv::Packet packet{slice(bytes, 8)};
  const bool in_clear = packet.version() == Version::v3 && packet.length() >= tlv::packet_header_size(Version::v3) &&
                        packet.length() < packet.bytes.size() && packet.type() >= tlv::PacketType::hello &&
                        packet.type() <= tlv::PacketType::ls_ack && packet.checksum_valid(found_.ends);
  if (in_clear) return by_ip_protocol(tlv::kOspfIpProtocol, packet.bytes.first(packet.length()));
  drop(addressed_like_ospf(found_.ends) ? Drop::encrypted : Drop::other_encrypted);
}

void Unwrapper::gre(Bytes bytes) {
  // RFC 2784 §2, RFC 2890 §2.
  constexpr std::uint16_t kChecksum = 0x8000, kRouting = 0x4000, kKey = 0x2000, kSequence = 0x1000, kVersion = 0x7;
  const std::uint16_t flags = read16(bytes, 0);
  if ((flags & (kRouting | kVersion)) != 0) return drop(Drop::not_ospf);
  const std::size_t size = 4 + 4 * std::popcount(static_cast<unsigned>(flags & (kChecksum | kKey | kSequence)));
  if (!holds(bytes, size)) return;
  const Bytes rest = slice(bytes, size);
  switch (read16(bytes, 2)) {
    case ether_type::kErspan:
      // ERSPAN type I has neither a GRE sequence number nor an ERSPAN header.
      return (flags & kSequence) != 0 ? erspan(rest, 8) : ethernet(rest);
    case ether_type::kErspan3:
      // The last bit of a type III header announces a platform-specific subheader.
      return erspan(rest, read8(rest, 11) % 2 == 1 ? 20 : 12);
    default:
      return by_ether_type(read16(bytes, 2), rest);
  }
}

void Unwrapper::erspan(Bytes bytes, std::size_t header_size) {
  constexpr unsigned kIpFrame = 2;
  if (!holds(bytes, header_size)) return;
  // The header gives the mirrored frame's VLAN, whose tag may have been stripped. The tunnel's VLAN is irrelevant.
  found_.circuit.vlan = read16(bytes, 0) & 0xfff;
  found_.circuit.inner_vlan = 0;
  const bool bare_ip = header_size > 8 && (bytes[10] >> 2 & 0x1f) == kIpFrame;
  bare_ip ? ip(slice(bytes, header_size)) : ethernet(slice(bytes, header_size));
}

void Unwrapper::udp(Bytes bytes) {
  const Bytes rest = slice(bytes, 8);
  switch (read16(bytes, 2)) {
    case udp_port::kVxlan:
    case udp_port::kLinuxVxlan:  // RFC 7348 §5
      found_.circuit.vni = read32(rest, 4) >> 8;
      return ethernet(slice(rest, 8));
    case udp_port::kGeneve:  // RFC 8926 §3.1
      found_.circuit.vni = read32(rest, 4) >> 8;
      return typed_header(rest, 2, 8 + std::size_t{read8(rest, 0) & 0x3fU} * 4);
    case udp_port::kMpls:
      return mpls(rest);
    case udp_port::kIpsec:
      return drop(Drop::other_encrypted);
    default:
      return drop(Drop::not_ospf);
  }
}

}  // namespace weir::dataplane
