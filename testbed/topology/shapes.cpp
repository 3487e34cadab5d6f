// The generated shapes: a grid, a random mesh, and hubs with spokes.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <stdexcept>

#include "testbed/topology/networks.hpp"

namespace weir::testbed {
namespace {

/// The two routers of a link, with the lower number first.
using Ends = std::pair<std::uint32_t, std::uint32_t>;

std::uint32_t below(std::uint32_t limit, std::mt19937_64& random) {
  return std::uniform_int_distribution<std::uint32_t>(0, limit - 1)(random);
}

Ends two_below(std::uint32_t limit, std::mt19937_64& random) {
  const std::uint32_t one = below(limit, random);
  return std::minmax(one, (one + 1 + below(limit - 1, random)) % limit);
}

/// Sorts the links and removes duplicates. The first `sorted` of them are in order already.
void drop_repeats(std::vector<Ends>& links, std::size_t sorted = 0) {
  const auto middle = links.begin() + static_cast<std::ptrdiff_t>(sorted);
  std::sort(middle, links.end());
  std::inplace_merge(links.begin(), middle, links.end());
  links.erase(std::unique(links.begin(), links.end()), links.end());
}

std::vector<Ends> grid(std::uint32_t routers) {
  const auto width = static_cast<std::uint32_t>(std::ceil(std::sqrt(routers)));
  std::vector<Ends> links;
  for (std::uint32_t router = 0; router < routers; ++router) {
    if ((router + 1) % width != 0 && router + 1 < routers) links.emplace_back(router, router + 1);
    if (router + width < routers) links.emplace_back(router, router + width);
  }
  return links;
}

std::vector<Ends> random_mesh(std::uint32_t routers, std::mt19937_64& random) {
  const std::size_t wanted = std::min(4 * std::size_t{routers}, std::size_t{routers} * (routers - 1) / 2);
  std::vector<Ends> links;
  links.reserve(wanted);
  for (std::uint32_t router = 1; router < routers; ++router) links.emplace_back(below(router, random), router);
  for (std::size_t sorted = 0; links.size() < wanted; sorted = links.size()) {
    while (links.size() < wanted) links.push_back(two_below(routers, random));
    drop_repeats(links, sorted);
  }
  return links;
}

std::vector<Ends> hubs_and_spokes(std::uint32_t routers, std::uint32_t hubs, std::mt19937_64& random) {
  std::vector<Ends> links;
  for (std::uint32_t hub = 0; hub < hubs; ++hub) {
    links.emplace_back(std::minmax(hub, (hub + 1) % hubs));
    if (hubs > 3) links.emplace_back(std::minmax(hub, (hub + 2 + below(hubs - 3, random)) % hubs));
  }
  drop_repeats(links);
  for (std::uint32_t spoke = hubs; spoke < routers; ++spoke) {
    const auto [one, other] = two_below(hubs, random);
    links.emplace_back(one, spoke);
    links.emplace_back(other, spoke);
  }
  return links;
}

std::vector<Ends> links_of_shape(Shape shape, std::uint32_t routers, std::uint32_t hubs, std::mt19937_64& random) {
  if (shape == Shape::grid) return grid(routers);
  return shape == Shape::random ? random_mesh(routers, random) : hubs_and_spokes(routers, hubs, random);
}

}  // namespace

Network generate(Shape shape, std::uint32_t routers, const Recipe& recipe, std::uint32_t hubs) {
  if (routers < kLeastRouters || routers > kMostRouters) {
    throw std::invalid_argument("a network has from " + std::to_string(kLeastRouters) + " to " +
                                std::to_string(kMostRouters) + " routers");
  }
  if (hubs == 0) hubs = std::max(2U, routers / 500);
  if (hubs < 2 || hubs > routers) throw std::invalid_argument("there are from two hubs to as many as routers");
  std::mt19937_64 random(recipe.seed);
  std::vector<Edge> edges;
  std::vector<std::uint32_t> hub_numbers;
  {
    // These two are freed before the network is built, to keep the peak of memory down.
    const std::vector<Ends> links = links_of_shape(shape, routers, hubs, random);
    std::vector<std::uint32_t> numbers(routers);
    std::iota(numbers.begin(), numbers.end(), 0);
    std::shuffle(numbers.begin(), numbers.end(), random);
    if (shape == Shape::hub) hub_numbers.assign(numbers.begin(), numbers.begin() + hubs);
    edges.reserve(links.size());
    for (const auto& [one, other] : links) {
      edges.push_back({numbers[one], numbers[other], static_cast<std::uint16_t>(1 + below(100, random))});
    }
  }
  std::shuffle(edges.begin(), edges.end(), random);
  Network network = network_of(routers, edges, recipe);
  for (const std::uint32_t hub : hub_numbers) {
    network.names.emplace(NodeId{hub}, "hub" + std::to_string(network.names.size() + 1));
  }
  return network;
}

}  // namespace weir::testbed
