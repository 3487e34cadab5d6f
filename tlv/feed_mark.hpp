// Tells the LSAs that weir has made from BGP-LS from those that routers have sent. BGP-LS leaves out some of what OSPF
// says (analysis/inspect/feed_gaps.hpp). The mark is in the LSA itself, so that a snapshot keeps it.
#pragma once

#include "tlv/lsa.hpp"

namespace weir::tlv {

/// DoNotAge, and an age of zero. An LSA that has crossed a link is at least a second old (RFC 2328 §13.3), and a router
/// holds its own LSAs without DoNotAge (RFC 1793 §2.2).
constexpr std::uint16_t kFeedAge = kDoNotAge;
/// A flag that OSPF has not assigned. In a feed's Router-LSA, it says that the feed gives no prefix a metric.
constexpr std::uint8_t kFeedLacksPrefixMetrics = 0x40;

inline bool is_from_feed(Lsa lsa) { return read16(lsa.bytes, 0) == kFeedAge; }

}  // namespace weir::tlv
