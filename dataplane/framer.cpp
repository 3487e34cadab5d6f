#include "dataplane/framer.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "dataplane/code_points.hpp"
#include "tlv/checksum.hpp"

namespace weir::dataplane {
namespace {

/// RFC 791.
constexpr std::size_t kLeastMtu = 68;
/// RFC 2328 A.1.
constexpr std::uint8_t kInternetworkControl = 0xc0;
constexpr std::uint8_t kHopLimit = 1;

std::size_t ip_header_size(Family family) { return family == Family::ipv6 ? kIpv6HeaderSize : kIpv4HeaderSize; }

/// IPv4's length field counts its own header, and IPv6's does not.
std::size_t max_payload(Family family) { return kMaxDatagramSize - (family == Family::ipv6 ? 0 : kIpv4HeaderSize); }

/// A group's own address (RFC 1112 §6.4, RFC 2464 §7), or else a locally administered one made from the IP address.
void append_mac(Buffer& out, const Address& address) {
  if (address.family == Family::ipv6) {
    append16(out, address.words[0] >> 24 == 0xff ? 0x3333 : 0x0200);
    append32(out, address.words[3]);
  } else {
    const bool group = address.words[0] >> 28 == 0xe;
    append16(out, group ? 0x0100 : 0x0200);
    append32(out, group ? 0x5e000000 | (address.words[0] & 0x7fffff) : address.words[0]);
  }
}

struct Piece {
  std::uint32_t datagram_id;
  std::uint32_t offset;
  std::uint32_t size;
  bool more;
};

void append_ipv4_header(Buffer& out, const tlv::IpEnds& ends, const Piece& piece) {
  const std::size_t start = out.size();
  append8(out, 0x45);
  append8(out, kInternetworkControl);
  append16(out, kIpv4HeaderSize + piece.size);
  append16(out, piece.datagram_id);
  append16(out, (piece.more ? kIpv4MoreFragments : 0) | piece.offset / kFragmentUnit);
  append8(out, kHopLimit);
  append8(out, tlv::kOspfIpProtocol);
  append16(out, 0);
  append(out, ends.source);
  append(out, ends.destination);
  write16(out, start + 10, tlv::internet_checksum(slice(out, start)));
}

void append_ipv6_headers(Buffer& out, const tlv::IpEnds& ends, const Piece& piece) {
  const bool fragment = piece.more || piece.offset != 0;
  append32(out, 6U << 28 | kInternetworkControl << 20);
  append16(out, piece.size + (fragment ? kFragmentHeaderSize : 0));
  append8(out, fragment ? ip_protocol::kFragment : tlv::kOspfIpProtocol);
  append8(out, kHopLimit);
  append(out, ends.source);
  append(out, ends.destination);
  if (!fragment) return;
  append16(out, tlv::kOspfIpProtocol << 8);
  append16(out, piece.offset | (piece.more ? 1 : 0));
  append32(out, piece.datagram_id);
}

}  // namespace

void frame_packet(const tlv::IpEnds& ends, Bytes packet, std::uint32_t datagram_id, const FrameSink& sink,
                  std::size_t mtu) {
  const Family family = ends.source.family;
  if (family == Family::none || ends.destination.family != family) {
    throw std::invalid_argument("a packet needs a source and a destination of one address family");
  }
  if (mtu < kLeastMtu) throw std::invalid_argument(fmt::format("an MTU of {} is below IP's least of 68", mtu));
  if (packet.size() > max_payload(family)) {
    throw std::length_error(fmt::format("a packet of {} bytes does not fit in an IP datagram", packet.size()));
  }
  const bool ipv6 = family == Family::ipv6;
  std::size_t room = mtu - ip_header_size(family);
  if (packet.size() > room) room = (room - (ipv6 ? kFragmentHeaderSize : 0)) / kFragmentUnit * kFragmentUnit;

  Buffer frame;
  frame.reserve(kEthernetHeaderSize + kIpv6HeaderSize + kFragmentHeaderSize + std::min(room, packet.size()));
  for (std::uint32_t offset = 0; offset < packet.size();) {
    const Bytes part = slice(packet, offset, room);
    const Piece piece{datagram_id, offset, static_cast<std::uint32_t>(part.size()), offset + room < packet.size()};
    frame.clear();
    append_mac(frame, ends.destination);
    append_mac(frame, ends.source);
    append16(frame, ipv6 ? ether_type::kIpv6 : ether_type::kIpv4);
    (ipv6 ? append_ipv6_headers : append_ipv4_header)(frame, ends, piece);
    append(frame, part);
    sink(frame);
    offset += piece.size;
  }
}

UpdateFramer::UpdateFramer(const tlv::PacketHeader& header, FrameSink sink, std::size_t mtu)
    : header_(header), sink_(std::move(sink)), mtu_(mtu) {
  const bool ipv4 = header.protocol == Protocol::ospfv2;
  auto& [source, destination] = header_.ends;
  if (!source)
    source = ipv4 ? Address::ipv4(raw(header.router)) : Address{Family::ipv6, {0xfe800000, 0, 0, raw(header.router)}};
  if (!destination)
    destination =
        source.family == Family::ipv4 ? Address::ipv4(0xe0000005) : Address{Family::ipv6, {0xff020000, 0, 0, 5}};
}

void UpdateFramer::add(Bytes lsa) {
  const Family family = header_.ends.source.family;
  const std::size_t alone = tlv::packet_header_size(version_of(header_.protocol)) + 4 + lsa.size();
  if (alone > max_payload(family)) {
    throw std::length_error(fmt::format("an LSA of {} bytes does not fit in an IP datagram", lsa.size()));
  }
  if (ip_header_size(family) + alone + lsas_.size() > std::min(mtu_, kMaxDatagramSize)) flush();
  append(lsas_, lsa);
}

void UpdateFramer::flush() {
  if (lsas_.empty()) return;
  const Buffer packet = tlv::build_update(header_, lsas_);
  lsas_.clear();
  frame_packet(header_.ends, packet, ++datagrams_, sink_, mtu_);
}

}  // namespace weir::dataplane
