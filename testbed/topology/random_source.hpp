// The random choices of a made-up network.
#pragma once

#include <random>

#include "testbed/topology/networks.hpp"

namespace weir::testbed {

class Dice {
 public:
  explicit Dice(const Recipe& recipe) : engine_(recipe.seed), delay_ms_(recipe.delay_ms) {}

  std::uint32_t below(std::size_t limit) { return static_cast<std::uint32_t>(engine_() % limit); }
  std::uint32_t below_but(std::size_t limit, std::uint32_t other) { return (other + 1 + below(limit - 1)) % limit; }
  bool chance(double share) { return std::bernoulli_distribution(share)(engine_); }
  std::uint16_t up_to(std::uint16_t most) { return static_cast<std::uint16_t>(1 + below(most)); }
  std::uint16_t delay_ms() { return delay_ms_ != 0 ? delay_ms_ : up_to(10); }

 private:
  std::mt19937_64 engine_;
  std::uint16_t delay_ms_;
};

}  // namespace weir::testbed
