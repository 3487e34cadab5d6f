// Builds the LSAs that say what some BGP-LS objects say. It is the reverse of link_state.hpp.
#pragma once

#include "bgp/feed_rib.hpp"

namespace weir::bgp {

/// The cost from a LAN to one of its routers (RFC 8042). BGP-LS has it on the LAN's link, and OSPF in the router's
/// LSAs.
struct CostFromLan {
  std::uint16_t metric = 0;
  std::optional<std::uint32_t> te_metric;
  bool operator==(const CostFromLan&) const = default;
};
/// By router, and its interface's address. It holds only the costs that are not the default.
using CostsFromLan = std::map<std::pair<RouterId, Address>, CostFromLan>;

/// What a router's LSAs say that its own NLRI do not.
struct RouterSurroundings {
  /// The area is no stub area or NSSA.
  bool takes_externals = true;
  bool has_two_part_metric = false;
  bool lacks_prefix_metrics = false;
  /// These stand in for the node's flags, if it has none.
  bool originates_summaries = false;
  bool originates_externals = false;
  /// Null for a LAN that is not known.
  std::function<const CostsFromLan*(const spf::NodeName& lan)> costs_from;
};

// Each takes the objects of one source, with the newest first. The LSAs have no sequence number yet. These throw
// std::length_error if an OSPFv2 LSA would exceed 64 KB.
std::vector<Buffer> router_lsas(const LsaSource& source, std::span<const LinkStateObject> objects,
                                const RouterSurroundings& surroundings);
std::vector<Buffer> lan_lsas(const LsaSource& source, std::span<const LinkStateObject> objects);
CostsFromLan costs_from_lan(std::span<const LinkStateObject> objects);

/// The object that gives a summary or an external its route. Null if none is reachable.
const LinkStateObject* chosen_route(std::span<const LinkStateObject> objects);
Buffer route_lsa(const LsaSource& source, const LinkStateObject& route, std::uint32_t link_state_id);

}  // namespace weir::bgp
