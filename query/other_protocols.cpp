#include "query/other_protocols.hpp"

namespace weir::query {
namespace {

/// Describes a link in terms that all protocols share: its router, and the routers at its far end.
struct Ends {
  RouterId router{};
  std::set<RouterId> neighbors;
  bool lan = false;

  bool may_be(const Ends& other) const {
    const auto shared = [&](RouterId neighbor) { return other.neighbors.contains(neighbor); };
    if (router == other.router) return std::ranges::any_of(neighbors, shared);
    return !lan && !other.lan && neighbors.contains(other.router) && shared(router);
  }
};

Ends ends_of(const spf::Domain& domain, const spf::Cable& cable) {
  const spf::Area& area = domain.area(cable.area);
  Ends ends{area.router_id(cable.router), {}, area.graph().extent(cable.far).network};
  if (!ends.lan) ends.neighbors.insert(area.router_id(cable.far));
  for (const spf::Arc& arc : ends.lan ? area.graph().arcs(cable.far) : std::span<const spf::Arc>()) {
    if (arc.to != cable.router) ends.neighbors.insert(area.router_id(arc.to));
  }
  return ends;
}

/// Adds the domain's links that may be the wanted cable. Links of the same type, LAN or point-to-point, are preferred.
void add_likely_links(const spf::Domain& domain, DomainId id, const Ends& wanted, std::vector<Counterpart>& out) {
  std::array<std::set<LinkName>, 2> by_type;
  for (const FoundLink& link : find_links(domain, id, {.router = wanted.router})) {
    const Ends ends = ends_of(domain, link.cable);
    if (!link.only_at_far_end && ends.may_be(wanted)) by_type[ends.lan == wanted.lan ? 0 : 1].insert(link.name);
  }
  for (const LinkName& link : by_type[by_type[0].empty() ? 1 : 0]) {
    out.push_back({id, LinkChoice::of(link)});
  }
}

}  // namespace

std::vector<Counterpart> find_counterparts(const Selection& selection, std::span<const LinkChoice> choices) {
  std::map<InstanceId, std::vector<DomainId>> instances;
  for (const DomainId id : selection.domains()) instances[id.instance].push_back(id);
  std::vector<Counterpart> counterparts;
  for (const auto& instance : instances) {
    const std::vector<DomainId>& domains = instance.second;
    if (domains.size() < 2) continue;
    std::map<DomainId, std::multimap<RouterId, Ends>> named;
    for (const DomainId id : domains) {
      selection.view().read_domain_briefly(id, [&](const spf::Domain& domain) {
        for (const LinkChoice& choice : choices) {
          for (const FoundLink& link : find_links(domain, id, choice)) {
            const Ends ends = ends_of(domain, link.cable);
            named[id].emplace(ends.router, ends);
          }
        }
      });
    }
    const auto is_named_in = [&](DomainId id, const Ends& wanted) {
      for (const RouterId end : {wanted.router, wanted.lan ? wanted.router : *wanted.neighbors.begin()}) {
        const auto [first, last] = named[id].equal_range(end);
        if (std::any_of(first, last, [&](const auto& entry) { return entry.second.may_be(wanted); })) return true;
      }
      return false;
    };
    for (const DomainId id : domains) {
      selection.view().read_domain_briefly(id, [&](const spf::Domain& domain) {
        for (const DomainId source : domains) {
          for (const auto& entry : named[source]) {
            if (source != id && !is_named_in(id, entry.second))
              add_likely_links(domain, id, entry.second, counterparts);
          }
        }
      });
    }
  }
  return counterparts;
}

}  // namespace weir::query
