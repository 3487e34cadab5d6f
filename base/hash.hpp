// The hash behind every table that is keyed by values from the network.
#pragma once

#include <cstdint>
#include <random>

namespace weir {

/// Drawn at start-up, so that nobody can choose router IDs that collide.
inline const std::uint64_t kHashSeed = [] {
  std::random_device source;
  return std::uint64_t{source()} << 32 | source();
}();

/// Hashes one word. To hash several, pass each result as the next call's `previous`.
inline std::uint64_t hash_word(std::uint64_t word, std::uint64_t previous = kHashSeed) {
  const __uint128_t product = __uint128_t{word ^ previous} * 0x9e3779b97f4a7c15;
  return (static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64)) * 0xd6e8feb86659fd93;
}

constexpr std::uint64_t join_words(std::uint32_t high, std::uint32_t low) { return std::uint64_t{high} << 32 | low; }

}  // namespace weir
