#include "analysis/drain/sandbox.hpp"

#include "analysis/drain/reconvergence.hpp"
#include "base/sort_unique.hpp"

namespace weir::spf {

void Sandbox::follow(const Alteration& change, const Following& following,
                     const std::function<void(const Domain&, const Alteration&)>& inspect) {
  if (!copy_) copy_ = std::make_unique<Domain>(original_);
  try {
    with_reconverged(*this, *copy_, change, following, inspect);
  } catch (...) {
    // The copy may be left half altered, so the next call makes a new one.
    copy_.reset();
    throw;
  }
}

BorderRouter& Sandbox::border_router(RouterId router, Metrics view) {
  return border_routers_.try_emplace({router, view}, original_, router, view).first->second;
}

const std::vector<RouterId>& Sandbox::border_routers(AreaIndex index) {
  const auto [entry, added] = borders_by_area_.try_emplace(index);
  const Area& area = original_.area(index);
  for (std::uint32_t vertex = 0; added && vertex < area.graph().size(); ++vertex) {
    if (area.state(VertexId{vertex}).traits.border) entry->second.push_back(area.router_id(VertexId{vertex}));
  }
  if (added) std::ranges::sort(entry->second);
  return entry->second;
}

std::set<AreaIndex> areas_changed_by(const Alteration& alteration) {
  std::set<AreaIndex> areas;
  for (const Alteration::Links& edit : alteration.links) areas.insert(edit.area);
  for (const Alteration::Note& edit : alteration.notes) areas.insert(edit.area);
  for (const Alteration::Traits& edit : alteration.traits) areas.insert(edit.area);
  for (const Alteration::AdvertEdit& edit : alteration.adverts) {
    if (edit.advert.traits.kind <= AdvertKind::network) areas.insert(edit.area);
  }
  return areas;
}

std::vector<Prefix> destinations_edited_by(const Domain& domain, const Alteration& alteration) {
  std::vector<Prefix> destinations;
  for (const Alteration::AdvertEdit& edit : alteration.adverts) destinations.push_back(edit.advert.destination);
  for (const Alteration::Traits& edit : alteration.traits) {
    domain.prefixes().for_each_origin(Anchor::of(edit.area, edit.router), [&](const Origin& origin) {
      destinations.push_back(domain.prefixes().prefix(origin.prefix));
    });
  }
  sort_unique(destinations);
  return destinations;
}

}  // namespace weir::spf
