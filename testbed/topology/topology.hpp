// Networks to test and measure with: routers joined by unnumbered point-to-point links.
#pragma once

#include <string>
#include <vector>

#include "tlv/ids.hpp"

namespace weir::testbed {

/// Generated traffic starts on 2026-01-01, so that the same seed gives the same bytes.
constexpr std::chrono::seconds kStart{1'767'225'600};

struct Topology {
  /// Both directions have the same cost.
  struct Link {
    std::uint32_t one = 0;
    std::uint32_t other = 0;
    std::uint16_t cost = 0;
  };

  /// Routers are numbered from zero.
  std::uint32_t routers = 0;
  std::vector<Link> links;
  /// Of the hub shape.
  std::vector<std::uint32_t> hubs;

  /// 10.0.0.1 and up.
  static RouterId id_of(std::uint32_t router) { return RouterId{0x0a000001 + router}; }
};

enum class Shape : std::uint8_t {
  /// As near a square as the number allows.
  grid,
  /// A random spanning tree, and random links up to four a router in all.
  random,
  /// One hub for each 500 routers, on a ring with a random chord each. Every other router is a spoke of two hubs.
  hub,
};

constexpr std::uint32_t kLeastRouters = 2;
constexpr std::uint32_t kMostRouters = 200'000'000;

/// Costs are from 1 to 100. The routers' numbers and the order of the links are shuffled, so neither gives locality.
/// The same seed gives the same network. `hubs`, unless it is zero, overrides that shape's own number.
Topology generate(Shape shape, std::uint32_t routers, std::uint64_t seed, std::uint32_t hubs = 0);

/// Routers are numbered in the file's order. An edge's cost is its `cost`, `metric` or `weight`, and otherwise is drawn
/// from 1 to 100. Throws std::runtime_error, naming the file and the cause.
Topology read_graphml(const std::string& path, std::uint64_t seed);

}  // namespace weir::testbed
