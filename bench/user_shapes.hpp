// Networks like those that users have, beside the three shapes of `weir generate`.
#pragma once

#include <array>
#include <string_view>

#include "testbed/topology/networks.hpp"

namespace weir::bench {

/// These are one OSPFv2 area each, so every benchmark can run on them:
///
/// - `wide`: the random shape, with costs from 1 to 65,000.
/// - `bandwidth`: the random shape, with the costs of 1 to 400 Gb/s links at a reference bandwidth of 400 Gb/s.
/// - `clos`: a three-tier fabric in which every link costs 1, of up to 20,000 routers.
/// - `numbered`: the random shape with a subnet on each link, of up to 200,000 routers.
constexpr std::array<std::string_view, 4> kSingleAreaShapes{"wide", "bandwidth", "clos", "numbered"};
/// - `areas`: 200 random areas. They share one router, and have no summaries.
/// - `ospfv3`: the random shape in OSPFv3, whose shutdowns are E-Router-LSAs.
/// - `customers`: up to 15,000 random networks, each an instance of its own.
constexpr std::array<std::string_view, 3> kOtherShapes{"areas", "ospfv3", "customers"};

/// Returns the areas or the customers of one of those shapes, or of `random`. Each has the router 10.0.0.1.
std::vector<testbed::Network> networks_of_shape(std::string_view shape, std::uint32_t routers, std::uint64_t seed);

}  // namespace weir::bench
