// The code points of BGP-LS (RFC 9552).
#pragma once

#include <cstdint>

namespace weir::bgp::link_state {

// §5.2, and tables 1 and 2.
constexpr std::uint16_t kAfi = 16388;
constexpr std::uint8_t kSafi = 71;
constexpr std::uint16_t kNodeNlri = 1, kLinkNlri = 2, kIpv4PrefixNlri = 3, kIpv6PrefixNlri = 4;
constexpr std::uint8_t kIsIsLevel1 = 1, kIsIsLevel2 = 2, kOspfv2 = 3, kOspfv3 = 6;

// Descriptors: tables 3 to 5.
constexpr std::uint16_t kLocalNode = 256, kRemoteNode = 257, kLinkIdentifiers = 258, kIpv4Interface = 259;
constexpr std::uint16_t kIpv4Neighbor = 260, kIpv6Interface = 261, kIpv6Neighbor = 262, kTopology = 263;
constexpr std::uint16_t kRouteType = 264, kReachability = 265;
constexpr std::uint16_t kAs = 512, kArea = 514, kIgpRouterId = 515;

/// §5.2.3.1.
enum class OspfRouteType : std::uint8_t { intra = 1, inter, external1, external2, nssa1, nssa2 };

// Attributes: tables 6 to 11, and RFC 8379 §4.5.
constexpr std::uint16_t kNodeFlags = 1024, kNodeName = 1026, kLocalIpv4RouterId = 1028, kLocalIpv6RouterId = 1029;
constexpr std::uint16_t kRemoteIpv4RouterId = 1030, kRemoteIpv6RouterId = 1031, kAdminGroup = 1088;
constexpr std::uint16_t kMaxBandwidth = 1089, kReservableBandwidth = 1090, kUnreservedBandwidth = 1091;
constexpr std::uint16_t kTeMetric = 1092, kIgpMetric = 1095, kSharedRiskGroups = 1096, kGracefulLinkShutdown = 1121;
constexpr std::uint16_t kIgpFlags = 1152, kPrefixMetric = 1155, kForwardingAddress = 1156;
// The node's flags, and then the prefix's.
constexpr std::uint8_t kExternalBit = 0x20, kBorderBit = 0x10, kRouterBit = 0x08, kV6Bit = 0x04;
constexpr std::uint8_t kNoUnicastBit = 0x40, kPropagateBit = 0x10;

}  // namespace weir::bgp::link_state
