// Changes to an LSA that is already built.
#pragma once

#include "tlv/checksum.hpp"

namespace weir::test {

/// Sets the LSA's length and checksum to match its bytes, so that only its body can be at fault. The LSA must have a
/// whole header.
inline Buffer sealed(Buffer lsa) {
  write16(lsa, 18, lsa.size());
  tlv::set_lsa_checksum(lsa);
  return lsa;
}

inline Buffer with_sequence(Buffer lsa, std::uint32_t sequence) {
  write16(lsa, 12, sequence >> 16);
  write16(lsa, 14, sequence);
  return sealed(std::move(lsa));
}

}  // namespace weir::test
