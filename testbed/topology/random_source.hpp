// The random choices that go into a generated network. The same seed always gives the same choices.
#pragma once

#include <random>

#include "testbed/topology/networks.hpp"

namespace weir::testbed {

class RandomSource {
 public:
  explicit RandomSource(const Recipe& recipe) : engine_(recipe.seed), delay_ms_(recipe.delay_ms) {}

  std::uint32_t below(std::size_t limit) { return static_cast<std::uint32_t>(engine_() % limit); }
  /// Returns a number below `limit` that differs from `other`.
  std::uint32_t below_except(std::size_t limit, std::uint32_t other) { return (other + 1 + below(limit - 1)) % limit; }
  bool chance(double share) { return std::bernoulli_distribution(share)(engine_); }
  /// Returns a number from 1 to `most`.
  std::uint16_t up_to(std::uint16_t most) { return static_cast<std::uint16_t>(1 + below(most)); }
  /// Returns the delay of the next link, as the recipe asks.
  std::uint16_t delay_ms() { return delay_ms_ != 0 ? delay_ms_ : up_to(10); }

 private:
  std::mt19937_64 engine_;
  std::uint16_t delay_ms_;
};

}  // namespace weir::testbed
