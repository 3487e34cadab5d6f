// The hash behind every table.
#include "base/hash.hpp"

#include <gtest/gtest.h>

#include <array>
#include <map>

namespace weir {
namespace {

// The hash's seed is secret, so the worst that anyone can choose is a pattern.
TEST(Hash, RouterIdsThatWouldCollideInAPlainHashAreSpread) {
  constexpr std::uint32_t kRouters = 30000;
  for (const std::uint32_t stride : {1U << 17, 1U << 10, 65537U, 0x9e3779b9U}) {
    std::array<std::map<std::uint64_t, unsigned>, 2> homes;
    for (std::uint32_t at = 1; at <= kRouters; ++at) {
      const std::uint64_t hash = hash_word(std::uint32_t{at * stride});
      ASSERT_LT(std::max(++homes[0][hash >> 48], ++homes[1][hash >> 32 & 0xffff]), 64U) << stride;
    }
  }
}

}  // namespace
}  // namespace weir
