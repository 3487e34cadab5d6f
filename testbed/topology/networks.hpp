// The ways to build a Network: from a list of links, a generated shape, a GraphML file, or a model of a provider.
#pragma once

#include <string>
#include <vector>

#include "testbed/topology/network.hpp"

namespace weir::testbed {

/// The default ID of a generated network's router, by its number: 10.0.0.1 for router 0, and so on up.
constexpr RouterId nth_router_id(std::uint32_t number) { return RouterId{0x0a000001 + number}; }

/// The settings that every way of building a network shares. The same recipe always gives the same network.
struct Recipe {
  Protocol protocol = Protocol::ospfv2;
  std::uint64_t seed = 1;
  /// The routers get consecutive IDs from this one.
  RouterId first_id = nth_router_id(0);
  LinkKind link_kind = LinkKind::unnumbered;
  /// The delay of every link. With zero, each link gets a random delay from 1 to 10 ms.
  std::uint16_t delay_ms = 0;
};

/// A link between two routers, given by their numbers, with the same cost in both directions.
struct Edge {
  std::uint32_t one = 0;
  std::uint32_t other = 0;
  std::uint16_t cost = 0;
};

/// Builds a network of one customer. Router n becomes node n. Unless the recipe asks for LANs, edge n becomes link n,
/// with its first end at the router `one`.
Network network_of(std::uint32_t routers, const std::vector<Edge>& edges, const Recipe& recipe = {});

enum class Shape : std::uint8_t {
  /// A grid that is as nearly square as the number of routers allows.
  grid,
  /// A random spanning tree, with random links added until there are four times as many links as routers.
  random,
  /// Hubs on a ring, each with a random chord. Every other router is a spoke of two hubs. The hubs are named hub1, hub2
  /// and so on.
  hub,
};

constexpr std::uint32_t kLeastRouters = 2;
constexpr std::uint32_t kMostRouters = 200'000'000;

/// Generates a network with random costs from 1 to 100. The routers' numbers and the order of the links are shuffled,
/// so that a benchmark gets no locality from either. If `hubs` is zero, the hub shape has one hub for each 500 routers.
/// Throws std::invalid_argument if a number is out of range.
Network generate(Shape shape, std::uint32_t routers, const Recipe& recipe, std::uint32_t hubs = 0);
/// Generates an OSPFv2 network of unnumbered links, which is what a Flood takes.
inline Network generate(Shape shape, std::uint32_t routers, std::uint64_t seed) {
  return generate(shape, routers, Recipe{.seed = seed, .delay_ms = 1});
}

/// Reads a GraphML file, and numbers the routers in the file's order. A link's cost is the edge's `cost`, `metric` or
/// `weight` attribute, or else a random number from 1 to 100. Throws std::runtime_error with the file and the cause.
Network read_graphml(const std::string& path, const Recipe& recipe);

/// The size of a service provider's network: its provider edges (PEs), and its customers' sites. Each site has one
/// customer edge (CE) router.
struct Provider {
  std::uint32_t sites = 0;
  /// With zero, each customer gets a random number of sites from 8 to 120.
  std::uint32_t customers = 0;
  /// With zero, there is one PE for each 500 sites, and at least four.
  std::uint32_t pes = 0;
  /// The share of sites that have two PEs.
  double dual_homed = 0.8;
  /// If true, each customer's router IDs and addresses start again from the first.
  bool reuses_ids = false;
};

/// Builds the overlay of RFC 8379 §7.1, with four CE-to-CE circuits for each site. A quarter of them form a ring, which
/// keeps each customer connected. The circuits cross PEs that OSPF does not see.
Network overlay(const Provider& provider, const Recipe& recipe);
/// Builds the L3VPN of RFC 8379 §7.3. Each CE has a link to its PEs, and each customer's PEs are joined by sham links.
Network l3vpn(const Provider& provider, const Recipe& recipe);

/// Makes each router legacy with the probability `share`. A PE is legacy in all of its customers or in none.
void choose_legacy(Network& network, double share, std::uint64_t seed);

}  // namespace weir::testbed
