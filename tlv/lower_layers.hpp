// The code points and header sizes of the layers below OSPF.
#pragma once

#include <cstddef>
#include <cstdint>

namespace weir {

constexpr std::size_t kEthernetHeaderSize = 14, kIpv4HeaderSize = 20, kIpv6HeaderSize = 40, kFragmentHeaderSize = 8;
constexpr std::size_t kVlanTagSize = 4;
constexpr std::size_t kMaxDatagramSize = 0xffff;
/// Fragment offsets are in units of this many bytes.
constexpr std::size_t kFragmentUnit = 8;
constexpr std::uint16_t kIpv4MoreFragments = 0x2000, kIpv4OffsetMask = 0x1fff;

namespace ether_type {
/// Anything up to this is an IEEE 802.3 length.
constexpr std::uint16_t kMaxLength = 1500;
constexpr std::uint16_t kIpv4 = 0x0800, kArp = 0x0806, kIpv6 = 0x86dd, kMpls = 0x8847, kMplsMulticast = 0x8848;
constexpr std::uint16_t kVlan = 0x8100, kServiceVlan = 0x88a8, kLegacyServiceVlan = 0x9100;
constexpr std::uint16_t kBridged = 0x6558, kPpp = 0x880b, kPppoe = 0x8864, kMacsec = 0x88e5;
constexpr std::uint16_t kErspan = 0x88be, kErspan3 = 0x22eb;
}  // namespace ether_type

namespace ip_protocol {
constexpr std::uint8_t kHopByHop = 0, kIpv4 = 4, kUdp = 17, kIpv6 = 41, kRouting = 43, kFragment = 44, kGre = 47;
constexpr std::uint8_t kEsp = 50, kAh = 51, kIcmpv6 = 58, kDestinationOptions = 60, kMpls = 137;
}  // namespace ip_protocol

namespace udp_port {
constexpr std::uint16_t kIpsec = 4500, kVxlan = 4789, kGeneve = 6081, kMpls = 6635, kLinuxVxlan = 8472;
}

namespace ppp_protocol {
constexpr std::uint16_t kIpv4 = 0x21, kIpv6 = 0x57, kMpls = 0x281, kMplsMulticast = 0x283;
}

namespace nlpid {  // RFC 2427, RFC 2590
constexpr std::uint8_t kSnap = 0x80, kIpv6 = 0x8e, kIpv4 = 0xcc;
}

constexpr bool is_vlan_tag(std::uint16_t type) {
  return type == ether_type::kVlan || type == ether_type::kServiceVlan || type == ether_type::kLegacyServiceVlan;
}

}  // namespace weir
