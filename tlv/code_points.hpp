// Every OSPF code point and architectural constant that weir uses.
#pragma once

#include <cstdint>

namespace weir::tlv {

constexpr std::uint8_t kOspfIpProtocol = 89;

// RFC 2328 appendix B and §12.1.6; RFC 1793 §2.2.
constexpr std::uint16_t kMaxAge = 3600;
constexpr std::uint16_t kMaxAgeDiff = 900;
constexpr std::uint16_t kMinLsArrival = 1;
constexpr std::uint16_t kDoNotAge = 0x8000;
constexpr std::uint32_t kInitialSequence = 0x80000001;
constexpr std::uint32_t kMaxSequence = 0x7fffffff;

// RFC 8379 §5.1, and draft -05 §5.1.
constexpr std::uint32_t kShutdownTeMetric = 0xffffffff;
constexpr std::uint32_t kDraft05ShutdownTeMetric = 0xfffffffe;

enum class PacketType : std::uint8_t { hello = 1, database_description, ls_request, ls_update, ls_ack };
enum class AuthType : std::uint8_t { none, simple, cryptographic, cryptographic_extended };  // RFC 7474 adds the last
enum class LinkType : std::uint8_t { point_to_point = 1, transit, stub, virtual_link };

namespace v2_type {  // RFC 2328 A.4.1, RFC 3101, RFC 5250
constexpr std::uint16_t kRouter = 1, kNetwork = 2, kSummary = 3, kAsbrSummary = 4, kExternal = 5, kNssa = 7;
constexpr std::uint16_t kLinkOpaque = 9, kAreaOpaque = 10, kAsOpaque = 11;
}  // namespace v2_type

namespace v3_type {  // RFC 5340 A.4.2.1, RFC 5187, RFC 5329, RFC 7770, RFC 8362 §2
constexpr std::uint16_t kRouter = 0x2001, kNetwork = 0x2002, kInterAreaPrefix = 0x2003, kInterAreaRouter = 0x2004;
constexpr std::uint16_t kExternal = 0x4005, kNssa = 0x2007, kLink = 0x0008, kIntraAreaPrefix = 0x2009;
constexpr std::uint16_t kTe = 0xa00a, kLinkRouterInfo = 0x800c, kAreaRouterInfo = 0xa00c, kAsRouterInfo = 0xc00c;
constexpr std::uint16_t kGrace = 0x000b;
constexpr std::uint16_t kUBit = 0x8000;
/// These bits turn a legacy type into its extended one.
constexpr std::uint16_t kExtended = 0x8020;
}  // namespace v3_type

namespace opaque_type {
constexpr std::uint8_t kTe = 1, kGrace = 3, kRouterInfo = 4, kExtendedPrefix = 7, kExtendedLink = 8;
}

namespace router_flag {  // RFC 2328 A.4.2, RFC 3101, RFC 8770
constexpr std::uint8_t kBorder = 0x01, kExternal = 0x02, kVirtual = 0x04, kNssaTranslator = 0x10, kHost = 0x80;
}

namespace v2_option {  // RFC 2328 A.2, RFC 4915, RFC 3101, RFC 5613, RFC 5250
constexpr std::uint8_t kMultiTopology = 0x01, kExternal = 0x02, kPropagate = 0x08, kLls = 0x10, kDemandCircuit = 0x20;
constexpr std::uint8_t kOpaque = 0x40;
}  // namespace v2_option

namespace v3_option {  // RFC 5340 A.2, RFC 5838, RFC 5613, RFC 7166
constexpr std::uint32_t kV6 = 0x01, kExternal = 0x02, kNssa = 0x08, kRouter = 0x10, kAddressFamily = 0x100;
constexpr std::uint32_t kDemandCircuit = 0x20, kLls = 0x200, kAuthTrailer = 0x400;
}  // namespace v3_option

namespace prefix_option {  // RFC 5340 A.4.1.1, RFC 8362 §3.1.1
constexpr std::uint8_t kNoUnicast = 0x01, kLocalAddress = 0x02, kPropagate = 0x08, kDown = 0x10, kNode = 0x20;
}

namespace external_flag {  // RFC 5340 A.4.7
constexpr std::uint8_t kTag = 0x01, kForwarding = 0x02, kType2 = 0x04;
}

namespace extended_link {  // RFC 7684 §3.1, RFC 8042 §3.2, RFC 8379 §4
constexpr std::uint16_t kTlv = 1;
constexpr std::uint16_t kNetworkToRouterMetric = 4, kShutdown = 7, kRemoteAddress = 8, kInterfaceIds = 9;
constexpr std::uint16_t kDraft05Overload = 4;
/// FRRouting's private code for the remote address.
constexpr std::uint16_t kFrrRemoteAddress = 32768;
}  // namespace extended_link

namespace extended_prefix {  // RFC 7684 §2.1
constexpr std::uint16_t kTlv = 1;
constexpr std::uint8_t kAttach = 0x80, kNode = 0x40;
}  // namespace extended_prefix

namespace extended_lsa {  // RFC 8362 §3, RFC 8379 §4.4
constexpr std::uint16_t kRouterLink = 1, kAttachedRouters = 2, kInterAreaPrefix = 3, kInterAreaRouter = 4;
constexpr std::uint16_t kExternalPrefix = 5, kIntraAreaPrefix = 6, kIpv6LinkLocal = 7, kIpv4LinkLocal = 8;
// Sub-TLVs.
constexpr std::uint16_t kIpv6Forwarding = 1, kIpv4Forwarding = 2, kRouteTag = 3, kShutdown = 8, kDraft16Shutdown = 7;
}  // namespace extended_lsa

namespace router_info {  // RFC 7770 §2, RFC 8042 §3.7, RFC 8770 §7, RFC 5642 §3.1
constexpr std::uint16_t kInformational = 1, kFunctional = 2, kDraft05Overload = 4, kHostName = 7;
constexpr std::uint32_t kGracefulRestart = 0x80000000, kRestartHelper = 0x80000000 >> 1, kStubRouter = 0x80000000 >> 2;
constexpr std::uint32_t kTrafficEngineering = 0x80000000 >> 3, kPointToPointOverLan = 0x80000000 >> 4;
constexpr std::uint32_t kTwoPartMetric = 0x80000000 >> 6, kHostRouter = 0x80000000 >> 7;
}  // namespace router_info

namespace grace {  // RFC 3623 appendix A
constexpr std::uint16_t kPeriod = 1, kReason = 2, kInterfaceAddress = 3;
}

namespace te {  // RFC 3630 §2.4, RFC 4203 §1.1, RFC 5329 §4, RFC 8042 §3.3
constexpr std::uint16_t kRouterAddress = 1, kLink = 2, kRouterIpv6Address = 3;
// Sub-TLVs of the Link TLV.
constexpr std::uint16_t kLinkType = 1, kLinkId = 2, kLocalAddress = 3, kRemoteAddress = 4, kMetric = 5;
constexpr std::uint16_t kMaxBandwidth = 6, kReservableBandwidth = 7, kUnreservedBandwidth = 8, kAdminGroup = 9;
constexpr std::uint16_t kLinkIdentifiers = 11, kSharedRiskGroups = 16;
constexpr std::uint16_t kNeighborId = 18, kLocalIpv6Address = 19, kRemoteIpv6Address = 20;
constexpr std::uint16_t kNetworkToRouterMetric = 35;
}  // namespace te

}  // namespace weir::tlv
