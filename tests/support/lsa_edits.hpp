// Changes to an LSA that is already built.
#pragma once

#include "tlv/checksum.hpp"

namespace weir::test {

/// With a true length and checksum, so that only its body can be at fault. It has a whole header.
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
