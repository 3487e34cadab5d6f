#include "analysis/drain/own_prefixes.hpp"

#include "base/sort_unique.hpp"
#include "spf/graph/domain.hpp"

namespace weir::spf {
namespace {

class PrefixClassifier {
 public:
  PrefixClassifier(const Domain& domain, std::span<const RouterId> gone)
      : domain_(domain), gone_(gone), gone_routers_areas_(domain.areas_with_any(gone)) {}

  /// Every prefix that the gone routers advertise, and the prefixes of the LANs that have no other router.
  std::vector<PrefixId> advertised() const {
    std::vector<PrefixId> found;
    const auto add = [&](Anchor anchor) {
      domain_.prefixes().for_each_origin(anchor, [&](const Origin& origin) { found.push_back(origin.prefix); });
    };
    for (const RouterId router : gone_) {
      if (const auto id = domain_.prefixes().find(router_destination(router))) add(Anchor::of(*id));
      for (const auto& area : domain_.areas()) {
        const auto vertex = area->find_router(router);
        if (!vertex) continue;
        add(Anchor::of(area->index(), *vertex));
        for (const Arc& arc : area->graph().arcs(*vertex)) {
          if (arc.live && arc.to_network && has_only_gone_routers(*area, arc.to))
            add(Anchor::of(area->index(), arc.to));
        }
      }
    }
    sort_unique(found);
    return found;
  }

  /// True if the gone routers are the prefix's only source: every other advert is a summary or translation of theirs.
  bool is_only_from_gone_routers(PrefixId id) const {
    const PrefixTable& prefixes = domain_.prefixes();
    std::vector<const Origin*> gone_origins;
    const auto collect = [&](const Origin& origin) {
      if (is_from_gone_router(origin)) gone_origins.push_back(&origin);
    };
    prefixes.for_each_non_summary(id, collect);
    for (const AreaIndex area : gone_routers_areas_) prefixes.for_each_summary(id, area, collect);

    bool alone = true;
    const auto check_origin = [&](const Origin& origin) {
      alone = alone && (is_from_gone_router(origin) || std::ranges::any_of(gone_origins, [&](const Origin* source) {
                          return may_readvertise(origin, *source);
                        }));
    };
    // The few non-summaries decide most prefixes, and spare a walk over a summary in each of hundreds of areas.
    prefixes.for_each_non_summary(id, check_origin);
    if (alone) prefixes.for_each_origin(id, check_origin);
    return alone;
  }

  /// True for a host route that is a gone router's address. An external counts only if it is the router's ID, as when a
  /// loopback is redistributed. Any other external host route may lead to a host beyond the router.
  bool is_host_route(PrefixId id) const {
    const Prefix& prefix = domain_.prefixes().prefix(id);
    bool found = false;
    if (prefix.length() != address_bits(prefix.family())) return found;
    domain_.prefixes().for_each_non_summary(id, [&](const Origin& origin) {
      const auto router = domain_.advertiser_of(origin);
      if (!router || !is_gone(*router)) return;
      found |= origin.traits.kind == AdvertKind::stub || prefix.address() == Address::ipv4(raw(*router));
    });
    return found;
  }

 private:
  bool is_gone(RouterId router) const { return std::ranges::binary_search(gone_, router); }

  bool has_only_gone_routers(const Area& area, VertexId lan) const {
    return std::ranges::all_of(area.graph().arcs(lan),
                               [&](const Arc& arc) { return !arc.live || is_gone(area.router_id(arc.to)); });
  }

  bool is_from_gone_router(const Origin& origin) const {
    const auto router = domain_.advertiser_of(origin);
    return router ? is_gone(*router) : has_only_gone_routers(domain_.area(origin.area), origin.vertex());
  }

  /// True if `advert` may be a border router's summary or NSSA translation of `source`, and so would go with it.
  bool may_readvertise(const Origin& advert, const Origin& source) const {
    const auto router = domain_.advertiser_of(advert);
    if (!router || source.area == AreaIndex::as_wide) return false;
    const Area& source_area = domain_.area(source.area);
    const auto in_source_area = source_area.find_router(*router);
    if (advert.traits.kind == AdvertKind::external) {
      return source.traits.kind == AdvertKind::nssa && source.traits.propagate && in_source_area &&
             source_area.state(*in_source_area).traits.border;
    }
    if (advert.traits.kind != AdvertKind::summary || source.traits.kind > AdvertKind::summary) return false;
    // Each border router of a stub area originates its default route independently.
    if (domain_.prefixes().prefix(advert.prefix).length() == 0 && source.traits.kind == AdvertKind::summary)
      return false;
    if (domain_.area(advert.area).id() == AreaId::backbone) {
      return source.traits.kind != AdvertKind::summary && source.area != advert.area && in_source_area;
    }
    // A summary into another area may have any source. But a second source would show in the backbone, so the summary
    // is put down to this one only if the database has the backbone.
    return advert.area != source.area && domain_.find_area(AreaId::backbone) != nullptr &&
           (source.traits.kind != AdvertKind::summary || source_area.id() == AreaId::backbone);
  }

  const Domain& domain_;
  std::span<const RouterId> gone_;
  std::vector<AreaIndex> gone_routers_areas_;
};

}  // namespace

OwnPrefixes find_own_prefixes(const Domain& domain, const ProposalEdits& draft) {
  OwnPrefixes classified;
  for (const auto& entry : draft.subnets) classified.addresses.push_back(entry.first);
  const PrefixClassifier classifier(domain, draft.gone_routers);
  for (const PrefixId id : classifier.advertised()) {
    const Prefix& prefix = domain.prefixes().prefix(id);
    if (draft.subnets.contains(prefix)) continue;
    if (is_router_destination(prefix) || !classifier.is_only_from_gone_routers(id)) {
      classified.shared.push_back(prefix);
    } else {
      (classifier.is_host_route(id) ? classified.addresses : classified.networks).push_back(prefix);
    }
  }
  for (std::vector<Prefix>* list : {&classified.addresses, &classified.networks, &classified.shared})
    std::ranges::sort(*list);
  return classified;
}

}  // namespace weir::spf
