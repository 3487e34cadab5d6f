// The ways to make a network, beside adding its segments one by one.
#pragma once

#include "testbed/topology/network.hpp"
#include "testbed/topology/topology.hpp"

namespace weir::testbed {

/// What every made-up network needs. The same recipe gives the same network.
struct Recipe {
  Protocol protocol = Protocol::ospfv2;
  std::uint64_t seed = 1;
  RouterId first_id = Topology::id_of(0);
  LinkKind link_kind = LinkKind::unnumbered;
  /// Zero draws each link's from 1 to 10.
  std::uint16_t delay_ms = 0;
};

/// A provider's PEs, and its customers' sites, each with one CE.
struct Provider {
  std::uint32_t sites = 0;
  /// Zero gives customers of 8 to 120 sites.
  std::uint32_t customers = 0;
  /// Zero gives one for each 500 sites, and at least four.
  std::uint32_t pes = 0;
  /// The share of sites that have two PEs.
  double dual_homed = 0.8;
  /// Each customer's router IDs and addresses start again from the first.
  bool reuses_ids = false;
};

/// Each link becomes a segment of two routers. Hubs are named hub1, hub2 and so on.
Network network_of(const Topology& topology, const Recipe& recipe);
/// RFC 8379 §7.1: four circuits a site, from CE to CE, of which the first make a ring. OSPF does not see the PEs.
Network overlay(const Provider& provider, const Recipe& recipe);
/// RFC 8379 §7.3: each CE has a link to its PEs, and each customer's PEs have a sham link to one another.
Network l3vpn(const Provider& provider, const Recipe& recipe);

/// Makes this share of the routers legacy, drawn at random. A PE is legacy in all its customers or in none.
void choose_legacy(Network& network, double share, std::uint64_t seed);

}  // namespace weir::testbed
