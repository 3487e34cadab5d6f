#include "analysis/drain/virtual_links.hpp"

#include "analysis/drain/max_link_metric.hpp"
#include "spf/tree/tree.hpp"

namespace weir::spf {
namespace {

/// Intra-area distances, with one cached tree for each source.
class Distances {
 public:
  Distances(const Domain& domain, Metrics view) : domain_(domain), view_(view) {}

  /// Returns Label::kUnreached if there is no path.
  Cost between(AreaIndex index, RouterId from, RouterId to) {
    const Area& area = domain_.area(index);
    const auto source = area.find_router(from);
    const auto target = area.find_router(to);
    if (!source || !target) return Label::kUnreached;
    const auto [entry, added] = trees_.try_emplace({index, from}, area, *source, view_, sets_);
    if (added) entry->second.update(false);
    return entry->second.label(*target).distance();
  }

 private:
  const Domain& domain_;
  Metrics view_;
  HopSets sets_;
  std::map<std::pair<AreaIndex, RouterId>, Tree> trees_;
};

/// Infers a virtual link's transit area, which no LSA names. It is an area in which both ends set the V bit. Of
/// several, the one whose distance equals the link's cost is taken, or else the one with the least distance.
std::optional<AreaIndex> transit_area_of(const Domain& domain, Distances& distances, RouterId router,
                                         const Link& link) {
  std::optional<std::pair<Cost, AreaIndex>> best;
  for (const auto& area : domain.areas()) {
    const auto is_endpoint = [&](RouterId end) {
      const auto vertex = area->find_router(end);
      return vertex && area->state(*vertex).traits.virtual_endpoint;
    };
    if (area->id() == AreaId::backbone || !is_endpoint(router) || !is_endpoint(RouterId{link.neighbor})) continue;
    const Cost distance = distances.between(area->index(), router, RouterId{link.neighbor});
    const std::pair rank(distance == link.metric ? 0 : distance, area->index());
    if (distance != Label::kUnreached && (!best || rank < *best)) best = rank;
  }
  return best ? std::optional(best->second) : std::nullopt;
}

std::set<RouterId> endpoints_in(const Domain& domain, const std::set<AreaIndex>& areas) {
  std::set<RouterId> endpoints;
  for (const AreaIndex index : areas) {
    const Area& area = domain.area(index);
    for (const VertexId endpoint : area.virtual_endpoints()) endpoints.insert(area.router_id(endpoint));
  }
  return endpoints;
}

}  // namespace

Alteration follow_virtual_links(const Domain& original, const Domain& altered, const std::set<AreaIndex>& changed_areas,
                                Metrics original_view, Metrics altered_view) {
  Alteration edits;
  const Area* backbone = altered.find_area(AreaId::backbone);
  if (backbone == nullptr) return edits;
  Distances before(original, original_view);
  Distances after(altered, altered_view);
  for (const RouterId router : endpoints_in(original, changed_areas)) {
    const auto vertex = backbone->find_router(router);
    if (!vertex) continue;
    std::vector<Link> links;
    // By transit area, whether any of the router's virtual links through it stays up. If none does, the V bit goes.
    std::map<AreaIndex, bool> still_transit;
    for (Link link : backbone->graph().links(*vertex)) {
      const auto transit =
          link.type == tlv::LinkType::virtual_link ? transit_area_of(original, before, router, link) : std::nullopt;
      if (transit && changed_areas.contains(*transit)) {
        const RouterId neighbor{link.neighbor};
        const Cost cost = after.between(*transit, router, neighbor);
        // §15: a virtual link is down if its path costs more than 0xffff. The adjacency needs a path each way.
        const bool up = std::max(cost, after.between(*transit, neighbor, router)) <= kMaxLinkMetric;
        still_transit[*transit] |= up;
        if (!up) continue;
        if (cost != before.between(*transit, router, neighbor)) link.metric = static_cast<std::uint16_t>(cost);
      }
      links.push_back(link);
    }
    if (!std::ranges::equal(links, backbone->graph().links(*vertex))) {
      edits.links.push_back({backbone->index(), *vertex, std::move(links)});
    }
    for (const auto& [index, stays] : still_transit) {
      const VertexId endpoint = altered.area(index).find_router(router).value();
      RouterTraits traits = altered.area(index).state(endpoint).traits;
      traits.virtual_endpoint = false;
      if (!stays) edits.traits.push_back({index, endpoint, traits});
    }
  }
  return edits;
}

}  // namespace weir::spf
