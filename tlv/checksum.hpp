// The Internet checksum (IP and OSPF packets) and the Fletcher checksum (LSAs, RFC 2328 §12.1.7).
#pragma once

#include "base/bytes.hpp"

namespace weir::tlv {

/// The one's-complement sum of up to 256 KB, added to `start`. When chaining, only the last part may have an odd
/// length.
std::uint16_t ones_complement_sum(Bytes bytes, std::uint32_t start = 0);

/// Over bytes whose checksum field is zero, this is the checksum to store. Over bytes with a correct checksum, it is
/// zero.
inline std::uint16_t internet_checksum(Bytes bytes, std::uint32_t start = 0) {
  return static_cast<std::uint16_t>(~ones_complement_sum(bytes, start));
}

/// The Fletcher checksum's two sums, modulo 255.
struct FletcherSums {
  std::uint32_t c0 = 0;
  std::uint32_t c1 = 0;
  bool operator==(const FletcherSums&) const = default;
};

/// Uses AVX2 where the CPU has it. This function and its two variants take up to 64 KB.
FletcherSums fletcher(Bytes bytes);
FletcherSums fletcher_portable(Bytes bytes);
/// Call this only if has_avx2() is true.
FletcherSums fletcher_avx2(Bytes bytes);
bool has_avx2();

bool lsa_checksum_valid(Bytes lsa);
void set_lsa_checksum(std::span<std::uint8_t> lsa);

}  // namespace weir::tlv
