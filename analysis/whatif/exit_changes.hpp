// Finds the groups of a route reflector's clients whose nearest next hop a change would move.
#pragma once

#include "analysis/inspect/reflection.hpp"
#include "analysis/whatif/what_if.hpp"

namespace weir::spf {

struct ExitChange {
  struct Exits {
    /// Nothing if none of the group's roots is usable.
    std::optional<RouterId> root;
    /// All that tie for the least cost. It is empty if none is reachable.
    std::vector<Prefix> next_hops;
    /// That cost, as the reflector gets it.
    std::optional<std::uint32_t> cost;
  };

  std::string group;
  Exits before;
  Exits after;
};

/// Compares the exits now with those while the proposal's links and routers are drained, for the groups of one
/// instance. A root that fails or is stranded gives way to its backup.
std::vector<ExitChange> find_exit_changes(Sandbox& sandbox, InstanceId instance, const Reflection& reflection,
                                          const Proposal& proposal, Metrics view,
                                          std::span<const FullNeighbor> full_neighbors);

}  // namespace weir::spf
