// Seeded random networks as an operator would configure them, in the middle of several maintenances.
#pragma once

#include "tests/support/convergence.hpp"

namespace weir::model {

/// What a random configuration contains.
struct Plan {
  Protocol protocol = Protocol::ospfv2;
  /// Adds four areas: a transit area, an area that hangs on a virtual link through it, a stub area and an NSSA.
  bool areas = false;
  /// Some links are at MaxLinkMetric or flagged, and some routers in max-metric.
  bool drains = false;
  /// Some routers forbid transit.
  bool hosts = false;
  bool ranges_take_least_cost = false;
};

/// The network has LANs, parallel links, anycast and default routes, forwarding addresses and, with areas, ranges.
/// Costs are small, so that ties are common. Routers are numbered from 1.
Configuration random_configuration(const Plan& plan, std::uint32_t seed);

/// A link, a router's attachment to a LAN, or a router.
struct Item {
  enum class Kind : std::uint8_t { link, attachment, router };
  Kind kind{};
  /// The serial of the link's first end or of the attachment, or else the router's ID.
  std::uint32_t number = 0;
};

/// Everything in the network that can be pulled, which leaves out virtual links.
std::vector<Item> items_of(const Network& network);
/// Removes the items. A link's subnet goes with the link, and a router's links and adverts go with the router.
Configuration without(Configuration configuration, std::span<const Item> items);

}  // namespace weir::model
