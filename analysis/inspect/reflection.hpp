// Optimal route reflection (RFC 9107). A route reflector breaks ties between BGP paths by its own IGP cost to their
// next hops, which sends distant clients to the wrong exit. With these costs it can use each group of clients' own
// instead.
#pragma once

#include "analysis/inspect/partition.hpp"
#include "spf/routes/address_costs.hpp"

namespace weir::spf {

struct ClientGroup {
  std::string name;
  /// The router whose costs the group gets, and then its backups in order.
  std::vector<RouterId> roots;
  InstanceId instance{};
};

struct Reflection {
  std::vector<ClientGroup> groups;
  /// The next hops are these addresses, and every destination of the database that lies in one of these prefixes.
  std::vector<Address> addresses;
  std::vector<Prefix> prefixes;

  bool has_next_hops(Family family) const {
    return std::ranges::count(addresses, family, &Address::family) != 0 ||
           std::ranges::count(prefixes, family, &Prefix::family) != 0;
  }
};

/// The protocols that may give the costs to a family's next hops. The first in which a group has a root is used.
std::span<const Protocol> protocols_for(Family family);

/// The next hops of one family, in order. An address becomes a host prefix.
std::vector<Prefix> next_hops_in(const PrefixIndex& prefixes, Family family, const Reflection& reflection);

/// Those of the groups' roots that can stand for their clients: the routers that have a working link, and are not
/// beyond a partition.
std::set<RouterId> usable_roots(const Domain& domain, std::span<const ClientGroup> groups,
                                std::span<const FullNeighbor> full_neighbors);
/// The group's first root that is usable.
std::optional<RouterId> active_root(const ClientGroup& group, const std::set<RouterId>& usable);

/// The cost by which the reflector compares next hops. Nothing if there is no route, or only a default route, which a
/// dead next hop would match too. A type 2 external ranks after all else, by its type 2 cost and then by its cost.
std::optional<std::uint32_t> reflected_cost(const AddressCost& route);

}  // namespace weir::spf
