// Recognises, in any database, the Router-LSA that weir originates when it listens as an OSPF neighbour.
//
// That LSA has to list its links, or a neighbour that restarts gracefully would find it inconsistent (RFC 3623 §2.2).
// But weir has no prefix and forwards nothing, so it must not count as a router that a maintenance could cut off, or as
// a detour.
#pragma once

#include "tlv/lsa_v2.hpp"
#include "tlv/lsa_v3.hpp"

namespace weir::tlv {

/// A listener's OSPFv3 interface IDs start with these two bytes, which spell "we". They tell it from a real router that
/// has cleared its R bit.
constexpr std::uint32_t kListenerInterfaceIds = 0x77650000;

/// In OSPFv2, a listener sets the H bit and no other, and has one link, which is at MaxLinkMetric and is not a stub. In
/// OSPFv3, it sets no flags and clears the R bit, and its first link is at MaxLinkMetric and has one of the interface
/// IDs above.
inline bool is_listener(Version version, Lsa router_lsa) {
  if (version == Version::v2) {
    const v2::RouterLink link{slice(router_lsa.body(), 4)};
    return v2::RouterLsa{router_lsa}.flags() == router_flag::kHost && link.bytes.size() == 12 &&
           link.metric() == Metric::max_link && link.type() != LinkType::stub;
  }
  const v3::RouterLsa router{router_lsa};
  const v3::RouterLink link{slice(router_lsa.body(), 4)};
  return (router.options() & v3_option::kRouter) == 0 && router.flags() == 0 &&
         router_lsa.type(version) == v3_type::kRouter && link.metric() == Metric::max_link &&
         (link.interface_id() & 0xffff0000) == kListenerInterfaceIds;
}

}  // namespace weir::tlv
