// Decides whether an LSA may enter the database.
#pragma once

#include <string_view>

#include "tlv/lsa.hpp"

namespace weir::tlv {

enum class LsaFault : std::uint8_t {
  none,
  checksum,
  /// The LS type has the reserved flooding scope (RFC 5340 §4.5.1 (3)).
  reserved_scope,
  /// The body is too short for its fixed fields or for the entries that it counts.
  short_body,
  /// A TLV runs past its parent or is below its least length, or a required one is missing (RFC 8362 §5).
  bad_tlv,
  /// An OSPFv2 Router-LSA whose ID is not its advertising router's.
  wrong_id,
};

/// Unknown types and TLVs pass. A flush is judged by its header alone, since routers may strip its body.
LsaFault validate(Protocol protocol, Lsa lsa);

std::string_view to_string(LsaFault fault);

}  // namespace weir::tlv
