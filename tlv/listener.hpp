// The Router-LSA that weir itself originates, and how to know one in any database.
//
// It has to list its links, or a neighbour that restarts gracefully finds it inconsistent (RFC 3623 §2.2). But weir has
// no prefix and forwards nothing, so it is no router that a maintenance could cut off or that could be a way round.
#pragma once

#include "tlv/lsa_v2.hpp"
#include "tlv/lsa_v3.hpp"

namespace weir::tlv {

/// A listener's OSPFv3 interface IDs start with these two bytes, which spell "we". They tell it from a real router that
/// has cleared its R bit.
constexpr std::uint32_t kListenerInterfaceIds = 0x77650000;

/// In OSPFv2: the H bit alone, and one link, which is at MaxLinkMetric and is no stub. In OSPFv3: no flags, the R bit
/// clear, and a first link at MaxLinkMetric with one of those interface IDs.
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
