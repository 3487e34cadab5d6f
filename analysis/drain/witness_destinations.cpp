#include "analysis/drain/witness_destinations.hpp"

#include "spf/graph/domain.hpp"

namespace weir::spf {

WitnessDestinations::WitnessDestinations(const Domain& domain, const Equipment& equipment, const Alteration& edits,
                                         std::span<const Prefix> destinations)
    : domain_(domain) {
  std::map<Prefix, std::set<AreaIndex>> edited_in;
  for (const Alteration::AdvertEdit& edit : edits.adverts) edited_in[edit.advert.destination].insert(edit.area);
  std::set<RouterId> changed_routers(equipment.routers.begin(), equipment.routers.end());
  for (const Alteration::Traits& edit : edits.traits)
    changed_routers.insert(domain.area(edit.area).router_id(edit.router));
  const std::vector<AreaIndex> areas_of_changed =
      domain.areas_with_any(std::vector(changed_routers.begin(), changed_routers.end()));

  for (const Prefix& prefix : destinations) {
    std::set<AreaIndex>& areas = edited_in[prefix];
    bool external = areas.contains(AreaIndex::as_wide);
    const auto add_area_of = [&](const Origin& origin) {
      external |= origin.traits.kind > AdvertKind::summary;
      const auto router = domain.advertiser_of(origin);
      if (!router || changed_routers.contains(*router)) areas.insert(origin.area);
    };
    if (const auto id = domain.prefixes().find(prefix)) {
      domain.prefixes().for_each_non_summary(*id, add_area_of);
      for (const AreaIndex area : areas_of_changed) domain.prefixes().for_each_summary(*id, area, add_area_of);
    }
    if (external || areas.empty()) {
      for_all_.push_back(prefix);
      continue;
    }
    for (const AreaIndex area : areas) by_area_[area].push_back(prefix);
  }
}

void WitnessDestinations::add_for(RouterId router, std::vector<Prefix>& out) const {
  out.insert(out.end(), for_all_.begin(), for_all_.end());
  for (const auto& [area, prefixes] : by_area_) {
    if (domain_.area(area).find_router(router)) out.insert(out.end(), prefixes.begin(), prefixes.end());
  }
}

}  // namespace weir::spf
