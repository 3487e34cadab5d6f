#include "bench/user_shapes.hpp"

#include <random>

namespace weir::bench {
namespace {

using namespace testbed;

/// Gives each link of a random network the cost that `draw` makes of a random number.
Network random_with_costs(std::uint32_t routers, std::uint64_t seed, std::uint16_t (*draw)(std::uint64_t)) {
  Network network = generate(Shape::random, routers, seed);
  std::mt19937_64 random(seed);
  for (std::size_t end = 0; end < network.ends.size(); end += 2) {
    network.ends[end].cost = network.ends[end + 1].cost = draw(random());
  }
  return network;
}

/// A pod has 32 leaves and 4 spines. Each spine is joined to the 8 super-spines of its plane.
Network clos(std::uint32_t routers) {
  constexpr std::uint32_t kLeaves = 32, kSpines = 4, kPod = kLeaves + kSpines, kPlane = 8;
  const std::uint32_t pods = std::max(routers / kPod, 2U);
  std::vector<Edge> edges;
  for (std::uint32_t pod = 0; pod < pods; ++pod) {
    for (std::uint32_t plane = 0; plane < kSpines; ++plane) {
      const std::uint32_t spine = pod * kPod + kLeaves + plane;
      for (std::uint32_t leaf = 0; leaf < kLeaves; ++leaf) edges.push_back({pod * kPod + leaf, spine, 1});
      for (std::uint32_t top = 0; top < kPlane; ++top) edges.push_back({spine, pods * kPod + plane * kPlane + top, 1});
    }
  }
  return network_of(pods * kPod + kSpines * kPlane, edges, {.delay_ms = 1});
}

std::vector<Network> areas(std::uint32_t routers, std::uint64_t seed) {
  constexpr std::uint32_t kAreas = 200;
  const std::uint32_t size = std::max(routers / kAreas, 10U);
  std::vector<Network> networks;
  for (std::uint32_t area = 0; area < kAreas; ++area) {
    const Recipe recipe{.seed = seed + area, .first_id = nth_router_id(area * size), .delay_ms = 1};
    Network& network = networks.emplace_back(generate(Shape::random, size, recipe));
    network.area = AreaId{area};
    network.nodes.front().id = nth_router_id(0);
  }
  return networks;
}

Network single_network(std::string_view shape, std::uint32_t routers, std::uint64_t seed) {
  if (shape == "wide") {
    return random_with_costs(routers, seed, [](std::uint64_t number) { return std::uint16_t(1 + number % 65'000); });
  }
  if (shape == "bandwidth") {
    static constexpr std::array<std::uint16_t, 8> kCosts{1, 4, 4, 4, 10, 40, 40, 400};
    return random_with_costs(routers, seed, [](std::uint64_t number) { return kCosts[number % kCosts.size()]; });
  }
  if (shape == "clos") return clos(std::min(routers, 20'000U));
  Recipe recipe{.protocol = shape == "ospfv3" ? Protocol::ospfv3 : Protocol::ospfv2, .seed = seed, .delay_ms = 1};
  if (shape != "numbered") return generate(Shape::random, routers, recipe);
  recipe.link_kind = LinkKind::point_to_point;
  return generate(Shape::random, std::min(routers, 200'000U), recipe);
}

}  // namespace

std::vector<Network> networks_of_shape(std::string_view shape, std::uint32_t routers, std::uint64_t seed) {
  if (shape == "areas") return areas(routers, seed);
  std::vector<Network> networks;
  if (shape != "customers") {
    networks.push_back(single_network(shape, routers, seed));
    return networks;
  }
  const std::uint32_t customers = std::clamp(routers / 64, 2U, 15'000U);
  for (std::uint32_t customer = 0; customer < customers; ++customer) {
    networks.push_back(generate(Shape::random, routers / customers, seed + customer));
  }
  return networks;
}

}  // namespace weir::bench
