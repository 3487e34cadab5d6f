// The OSPFv2 LSA by which a router announces its graceful restart (RFC 3623 appendix A).
#pragma once

#include "tlv/build_v2.hpp"
#include "tlv/grace.hpp"

namespace weir::test {

inline Buffer grace_lsa_of(RouterId router, std::uint32_t seconds) {
  Buffer body;
  tlv::append_tlv(body, tlv::grace::kPeriod, tlv::words({seconds}));
  tlv::append_tlv(body, tlv::grace::kInterfaceAddress, tlv::words({0x0a000001}));
  return tlv::v2::opaque_lsa(tlv::v2_type::kLinkOpaque, tlv::opaque_type::kGrace, {.router = router, .age = 0}, body);
}

}  // namespace weir::test
