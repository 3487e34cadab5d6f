#include "analysis/inspect/reflection.hpp"

#include "base/sort_unique.hpp"

namespace weir::spf {

std::span<const Protocol> protocols_for(Family family) {
  static constexpr std::array kIpv4{Protocol::ospfv2, Protocol::ospfv3_ipv4};
  static constexpr std::array kIpv6{Protocol::ospfv3};
  return family == Family::ipv4 ? std::span<const Protocol>(kIpv4) : kIpv6;
}

std::vector<Prefix> next_hops_in(const PrefixIndex& prefixes, Family family, const Reflection& reflection) {
  std::vector<Prefix> next_hops = host_prefixes(reflection.addresses);
  for (std::uint32_t number = 0; !reflection.prefixes.empty() && number < prefixes.size(); ++number) {
    const Prefix& destination = prefixes.prefix(PrefixId{number});
    const auto holds_it = [&](const Prefix& range) {
      return range.length() <= destination.length() && range.contains(destination.address());
    };
    // An ID that is not in use still has its last prefix.
    if (std::ranges::any_of(reflection.prefixes, holds_it) && prefixes.find(destination))
      next_hops.push_back(destination);
  }
  std::erase_if(next_hops, [&](const Prefix& next_hop) { return next_hop.family() != family; });
  sort_unique(next_hops);
  return next_hops;
}

std::set<RouterId> usable_roots(const Domain& domain, std::span<const ClientGroup> groups,
                                std::span<const FullNeighbor> full_neighbors) {
  std::set<RouterId> usable;
  for (const auto& area : domain.areas()) {
    std::optional<FarSide> far_side;
    for (const ClientGroup& group : groups) {
      for (const RouterId root : group.roots) {
        const std::optional<VertexId> vertex = area->find_router(root);
        if (!vertex || std::ranges::none_of(area->graph().arcs(*vertex), [](const Arc& arc) { return arc.live; }))
          continue;
        if (!far_side) far_side.emplace(*area, full_neighbors);
        if (!far_side->contains(*vertex)) usable.insert(root);
      }
    }
  }
  return usable;
}

std::optional<RouterId> active_root(const ClientGroup& group, const std::set<RouterId>& usable) {
  const auto found = std::ranges::find_if(group.roots, [&](RouterId root) { return usable.contains(root); });
  return found != group.roots.end() ? std::optional(*found) : std::nullopt;
}

std::optional<std::uint32_t> reflected_cost(const AddressCost& route) {
  if (!route.reachable || route.prefix_length == 0) return std::nullopt;
  constexpr std::uint32_t kType2 = 1U << 31, kCostBits = 17;
  const auto at_most = [](Cost cost, std::uint32_t most) {
    return static_cast<std::uint32_t>(std::min<Cost>(cost, most));
  };
  if (route.type != RouteType::ext2) return at_most(route.cost, kType2 - 1);
  return kType2 | at_most(route.type2_cost, (kType2 >> kCostBits) - 1) << kCostBits |
         at_most(route.cost, (1U << kCostBits) - 1);
}

}  // namespace weir::spf
