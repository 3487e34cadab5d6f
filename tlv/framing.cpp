#include "tlv/framing.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "tlv/checksum.hpp"

namespace weir::tlv {
namespace {

/// Every IPv4 link must carry a datagram of this size (RFC 791).
constexpr std::size_t kMinMtu = 68;
/// OSPF packets have this IP precedence, and travel one hop (RFC 2328 A.1).
constexpr std::uint8_t kInternetworkControl = 0xc0;
constexpr std::uint8_t kHopLimit = 1;
/// The same precedence, in a VLAN tag.
constexpr std::uint16_t kTagPriority = 6 << 13;

struct Piece {
  std::uint32_t datagram_id;
  std::uint32_t offset;
  std::uint32_t size;
  bool more;
};

void append_ipv4_header(Buffer& out, const IpEnds& ends, const Piece& piece) {
  const std::size_t start = out.size();
  append8(out, 0x45);
  append8(out, kInternetworkControl);
  append16(out, kIpv4HeaderSize + piece.size);
  append16(out, piece.datagram_id);
  append16(out, (piece.more ? kIpv4MoreFragments : 0) | piece.offset / kFragmentUnit);
  append8(out, kHopLimit);
  append8(out, kOspfIpProtocol);
  append16(out, 0);
  append(out, ends.source);
  append(out, ends.destination);
  write16(out, start + 10, internet_checksum(slice(out, start)));
}

void append_ipv6_headers(Buffer& out, const IpEnds& ends, const Piece& piece) {
  const bool fragment = piece.more || piece.offset != 0;
  append_ipv6_header(out, ends, piece.size + (fragment ? kFragmentHeaderSize : 0),
                     fragment ? ip_protocol::kFragment : kOspfIpProtocol, kHopLimit);
  if (!fragment) return;
  append16(out, kOspfIpProtocol << 8);
  append16(out, piece.offset | (piece.more ? 1 : 0));
  append32(out, piece.datagram_id);
}

}  // namespace

bool is_multicast(const Address& address) {
  return address.family == Family::ipv6 ? address.words[0] >> 24 == 0xff : address.words[0] >> 28 == 0xe;
}

MacAddress mac_for(const Address& address) {
  const bool ipv6 = address.family == Family::ipv6;
  std::uint64_t value = 0x0200'0000'0000 | address.words[ipv6 ? 3 : 0];
  if (is_multicast(address)) {
    value = ipv6 ? 0x3333'0000'0000 | address.words[3] : 0x0100'5e00'0000 | (address.words[0] & 0x7fffff);
  }
  MacAddress mac{};
  for (std::size_t at = 0; at < mac.size(); ++at) mac[at] = static_cast<std::uint8_t>(value >> (40 - 8 * at));
  return mac;
}

void append_ethernet_header(Buffer& out, const EthernetHeader& header, std::uint16_t type) {
  for (const MacAddress& mac : {header.destination, header.source}) {
    for (const std::uint8_t byte : mac) append8(out, byte);
  }
  if (header.vlan != 0) {
    append16(out, header.inner_vlan != 0 ? header.outer_tpid : ether_type::kVlan);
    append16(out, kTagPriority | header.vlan);
  }
  if (header.inner_vlan != 0) {
    append16(out, ether_type::kVlan);
    append16(out, kTagPriority | header.inner_vlan);
  }
  append16(out, type);
}

void append_ipv6_header(Buffer& out, const IpEnds& ends, std::size_t payload_size, std::uint8_t next_header,
                        std::uint8_t hop_limit) {
  append32(out, 6U << 28 | kInternetworkControl << 20);
  append16(out, payload_size);
  append8(out, next_header);
  append8(out, hop_limit);
  append(out, ends.source);
  append(out, ends.destination);
}

void frame_packet(const EthernetHeader& ethernet, const IpEnds& ends, Bytes packet, std::uint32_t datagram_id,
                  const std::function<void(Bytes frame)>& sink, std::size_t mtu) {
  const Family family = ends.source.family;
  if (family == Family::none || ends.destination.family != family) {
    throw std::invalid_argument("a packet needs a source and a destination of one address family");
  }
  if (mtu < kMinMtu) throw std::invalid_argument(fmt::format("an MTU of {} is below IP's least of 68", mtu));
  if (packet.size() > max_ip_payload(family)) {
    throw std::length_error(fmt::format("a packet of {} bytes does not fit in an IP datagram", packet.size()));
  }
  const bool ipv6 = family == Family::ipv6;
  std::size_t room = mtu - ip_header_size(family);
  if (packet.size() > room) room = (room - (ipv6 ? kFragmentHeaderSize : 0)) / kFragmentUnit * kFragmentUnit;

  Buffer frame;
  frame.reserve(kEthernetHeaderSize + 2 * kVlanTagSize + kIpv6HeaderSize + kFragmentHeaderSize +
                std::min(room, packet.size()));
  for (std::uint32_t offset = 0; offset < packet.size();) {
    const Bytes part = slice(packet, offset, room);
    const Piece piece{datagram_id, offset, static_cast<std::uint32_t>(part.size()), offset + room < packet.size()};
    frame.clear();
    append_ethernet_header(frame, ethernet, ipv6 ? ether_type::kIpv6 : ether_type::kIpv4);
    (ipv6 ? append_ipv6_headers : append_ipv4_header)(frame, ends, piece);
    append(frame, part);
    sink(frame);
    offset += piece.size;
  }
}

}  // namespace weir::tlv
