// Builds the Ethernet and IP headers round an OSPF packet, and cuts it into fragments.
#pragma once

#include <functional>

#include "tlv/lower_layers.hpp"
#include "tlv/packet.hpp"

namespace weir::tlv {

using MacAddress = std::array<std::uint8_t, 6>;

struct EthernetHeader {
  MacAddress destination{};
  MacAddress source{};
  /// Zero stands for no tag.
  std::uint16_t vlan = 0;
  std::uint16_t inner_vlan = 0;
  /// The type of the outer of two tags.
  std::uint16_t outer_tpid = ether_type::kServiceVlan;
};

constexpr std::size_t ip_header_size(Family family) {
  return family == Family::ipv6 ? kIpv6HeaderSize : kIpv4HeaderSize;
}
/// IPv4's length field counts its own header, and IPv6's does not.
constexpr std::size_t max_ip_payload(Family family) {
  return kMaxDatagramSize - (family == Family::ipv6 ? 0 : kIpv4HeaderSize);
}

/// The longest OSPFv2 LSA that fits in an LS Update, after the packet's header and its count of LSAs.
constexpr std::size_t kLongestV2Lsa = max_ip_payload(Family::ipv4) - packet_header_size(Version::v2) - 4;

inline Address all_spf_routers(Family family) {
  return family == Family::ipv4 ? Address::ipv4(0xe0000005) : Address{Family::ipv6, {0xff020000, 0, 0, 5}};
}
bool is_multicast(const Address& address);
/// The MAC address of a multicast group (RFC 1112 §6.4, RFC 2464 §7), or else a locally administered address made from
/// the IP address.
MacAddress mac_for(const Address& address);

void append_ethernet_header(Buffer& out, const EthernetHeader& header, std::uint16_t type);
void append_ipv6_header(Buffer& out, const IpEnds& ends, std::size_t payload_size, std::uint8_t next_header,
                        std::uint8_t hop_limit);

/// Gives `sink` one frame, or the fragments if the datagram exceeds `mtu`, each valid only during the call.
/// `datagram_id` tells one sender's fragmented datagrams apart. The ends must be of one family. Throws
/// std::length_error past 64 KB.
void frame_packet(const EthernetHeader& ethernet, const IpEnds& ends, Bytes packet, std::uint32_t datagram_id,
                  const std::function<void(Bytes frame)>& sink, std::size_t mtu);

}  // namespace weir::tlv
