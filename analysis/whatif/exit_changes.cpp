#include "analysis/whatif/exit_changes.hpp"

#include "analysis/inspect/topology_listing.hpp"
#include "analysis/whatif/stranded.hpp"

namespace weir::spf {
namespace {

/// A prefix of next hops often holds every loopback. The root's own would then be its nearest, whatever happens.
bool is_own_address_by_chance(const Domain& domain, const Reflection& reflection, RouterId root,
                              const Prefix& next_hop) {
  const std::optional<PrefixId> id = domain.prefixes().find(next_hop);
  if (!id || std::ranges::count(reflection.addresses, next_hop.address()) != 0) return false;
  return std::ranges::any_of(origins_of(domain, *id), [&](const ListedPrefix& origin) {
    return origin.node.router == root && origin.traits.kind == AdvertKind::stub;
  });
}

std::vector<ExitChange::Exits> nearest_exits(const Domain& domain, Metrics view, const Reflection& reflection,
                                             std::span<const ClientGroup> groups, const std::set<RouterId>& usable,
                                             std::span<const Prefix> next_hops) {
  std::vector<ExitChange::Exits> exits;
  std::vector<RouterId> roots;
  for (const ClientGroup& group : groups) {
    exits.push_back({active_root(group, usable)});
    if (exits.back().root) roots.push_back(*exits.back().root);
  }
  std::vector<AddressCost> costs(roots.size() * next_hops.size());
  find_address_costs(domain, view, roots, next_hops, costs);
  auto route = costs.begin();
  for (ExitChange::Exits& of_group : exits) {
    for (const Prefix& next_hop : of_group.root ? next_hops : std::span<const Prefix>()) {
      const std::optional<std::uint32_t> cost = reflected_cost(*route++);
      if (!cost || *cost > of_group.cost.value_or(*cost)) continue;
      if (is_own_address_by_chance(domain, reflection, *of_group.root, next_hop)) continue;
      if (std::exchange(of_group.cost, cost) != cost) of_group.next_hops.clear();
      of_group.next_hops.push_back(next_hop);
    }
  }
  return exits;
}

}  // namespace

std::vector<ExitChange> find_exit_changes(Sandbox& sandbox, InstanceId instance, const Reflection& reflection,
                                          const Proposal& proposal, Metrics view,
                                          std::span<const FullNeighbor> full_neighbors) {
  const Domain& domain = sandbox.original();
  const std::vector<Prefix> next_hops = next_hops_in(domain.prefixes(), family_of(domain.protocol()), reflection);
  std::vector<ClientGroup> groups = reflection.groups;
  std::erase_if(groups, [&](const ClientGroup& group) { return group.instance != instance; });
  if (groups.empty() || next_hops.empty()) return {};

  std::set<RouterId> usable = usable_roots(domain, groups, full_neighbors);
  std::vector<ExitChange::Exits> before = nearest_exits(domain, view, reflection, groups, usable, next_hops);
  std::vector<ExitChange::Exits> after;
  const ProposalEdits edits = edits_of(domain, proposal, Stage::drained);
  sandbox.follow(
      edits.alteration, {Metrics::advertised, view, edits.gone_routers},
      [&](const Domain& altered, const Alteration& /*all_edits*/) {
        Connectivity old_parts(domain);
        Connectivity new_parts(altered);
        for (const RouterId router : find_stranded(domain, old_parts, altered, new_parts, edits.gone_routers))
          usable.erase(router);
        for (const RouterId router : edits.gone_routers) usable.erase(router);
        after = nearest_exits(altered, view, reflection, groups, usable, next_hops);
      });
  std::vector<ExitChange> changes;
  for (std::size_t at = 0; at < groups.size(); ++at) {
    if (before[at].next_hops != after[at].next_hops)
      changes.push_back({groups[at].name, std::move(before[at]), std::move(after[at])});
  }
  return changes;
}

}  // namespace weir::spf
