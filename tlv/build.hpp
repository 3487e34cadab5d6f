// The builders that both versions share: TLVs, the LSA header, and the Router Information LSA's body.
#pragma once

#include <initializer_list>

#include "tlv/lsa.hpp"

namespace weir::tlv {

/// The header fields that an originator chooses.
struct LsaHeader {
  RouterId router{};
  /// The Link State ID or, for an opaque LSA, the opaque ID. A builder ignores it if the ID follows from the LSA's
  /// contents.
  std::uint32_t id = 0;
  std::uint32_t sequence = kInitialSequence;
  std::uint16_t age = 1;
  std::uint8_t v2_options = v2_option::kExternal;
};

/// Adds the header, length and checksum. Like every builder of an LSA, throws std::length_error past 64 KB.
Buffer build_lsa(Version version, std::uint16_t type, const LsaHeader& header, Bytes body);

/// The same instance at MaxAge (RFC 2328 §14.1).
Buffer flush_of(Bytes lsa);

void append_tlv(Buffer& out, std::uint16_t type, Bytes value);
Buffer words(std::initializer_list<std::uint32_t> values);

/// `capabilities` are bits from the router_info namespace. The two-part metric's bit is sent in both capability TLVs,
/// since RFC 8042 names one in §3.7 and the other in §4.
Buffer router_info_body(std::uint32_t capabilities);

}  // namespace weir::tlv
