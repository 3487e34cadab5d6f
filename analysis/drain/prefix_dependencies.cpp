#include "analysis/drain/prefix_dependencies.hpp"

namespace weir::spf {

bool holds_forwarding_address(const PrefixTable& prefixes, const Prefix& prefix) {
  const auto next = prefixes.forwarders().lower_bound(prefix.address());
  return next != prefixes.forwarders().end() && prefix.contains(next->first);
}

std::set<AreaIndex> areas_receiving_ranges(const Domain& domain, const OwnPrefixes& own_prefixes) {
  std::map<PrefixId, std::set<AreaIndex>> receivers;
  for (const std::vector<Prefix>* list : {&own_prefixes.addresses, &own_prefixes.networks}) {
    for (const Prefix& prefix : *list) {
      for_each_wider_summary(domain.prefixes(), prefix,
                             [&](const Origin& summary) { receivers[summary.prefix].insert(summary.area); });
    }
  }
  const Area* backbone = domain.find_area(AreaId::backbone);
  std::set<AreaIndex> areas;
  for (auto& entry : receivers) {
    // A summary that border routers only pass on from the backbone changes only if the backbone's does.
    if (backbone == nullptr || !entry.second.contains(backbone->index())) areas.merge(entry.second);
  }
  return areas;
}

bool routes_may_depend_on(const Domain& domain, const Cable& link) {
  const PrefixTable& prefixes = domain.prefixes();
  const bool several_areas = domain.areas().size() > 1;
  // A subnet matters if it has room for other links, holds a forwarding address, or may be part of a range. Only
  // OSPFv2's interface addresses can show the first of those.
  if (domain.protocol() != Protocol::ospfv2 && !several_areas && prefixes.forwarders().empty()) return false;
  return std::ranges::any_of(subnets_of(domain.area(link.area), link), [&](const Origin* subnet) {
    const Prefix& prefix = prefixes.prefix(subnet->prefix);
    constexpr unsigned kPointToPointLength = 30;
    bool found = (domain.protocol() == Protocol::ospfv2 && prefix.length() < kPointToPointLength) ||
                 holds_forwarding_address(prefixes, prefix);
    if (several_areas) for_each_wider_summary(prefixes, prefix, [&](const Origin& /*summary*/) { found = true; });
    return found;
  });
}

bool has_forwarding_address(const Domain& domain, const Cable& link) {
  return std::ranges::any_of(subnets_of(domain.area(link.area), link), [&](const Origin* subnet) {
    return holds_forwarding_address(domain.prefixes(), domain.prefixes().prefix(subnet->prefix));
  });
}

std::set<AreaIndex> areas_that_a_check_reads(const Domain& domain, const Proposal& proposal) {
  if (domain.areas().size() < 2) return {};
  return areas_receiving_ranges(domain, find_own_prefixes(domain, edits_of(domain, proposal, Stage::pulled_at_worst)));
}

}  // namespace weir::spf
