#include "spf/routes/root_state.hpp"

namespace weir::spf {

bool RootState::update_uses(const Domain& domain) {
  areas.clear();
  bool in_backbone = false;
  bool border = false;
  for (const auto& area : domain.areas()) {
    const Tree* area_tree = tree(area->index());
    if (area_tree == nullptr) continue;
    areas.push_back(area->index());
    in_backbone |= area->id() == AreaId::backbone;
    border |= area->state(area_tree->root()).traits.border;
  }
  bool changed = false;
  for (const auto& area : domain.areas()) {
    Attachment::Uses uses;
    if (const Tree* area_tree = tree(area->index())) {
      const bool backbone = area->id() == AreaId::backbone;
      const RouterTraits traits = area->state(area_tree->root()).traits;
      // RFC 2328 §16.2: a border router reads only the backbone's summaries. A router that is in several areas, but is
      // not in the backbone and does not set bit B, reads those of all its areas.
      uses.summaries = backbone || areas.size() == 1 || (!in_backbone && !border);
      uses.transit = !backbone && in_backbone && std::ranges::any_of(area->virtual_endpoints(), [&](VertexId vertex) {
        return area_tree->label(vertex).reached();
      });
      uses.externals = backbone || traits.takes_externals;
      uses.border = traits.border;
    }
    changed |= std::exchange(attachments[raw(area->index())].uses, uses) != uses;
  }
  return changed;
}

bool RootState::update_virtual_hops(const Domain& domain) {
  std::map<RouterId, Label> nearest;
  for (const auto& transit : domain.areas()) {
    const Tree* area_tree = tree(transit->index());
    if (area_tree == nullptr || transit->id() == AreaId::backbone ||
        !transit->state(area_tree->root()).traits.virtual_endpoint) {
      continue;
    }
    for (const auto& backbone : domain.areas()) {
      if (backbone->id() != AreaId::backbone || tree(backbone->index()) == nullptr) continue;
      for (const Link& link : backbone->graph().links(tree(backbone->index())->root())) {
        const auto vertex = transit->graph().find(link.far_end());
        if (link.type != tlv::LinkType::virtual_link || !vertex || !area_tree->label(*vertex).reached()) continue;
        const Label path = area_tree->label(*vertex);
        Label& best = nearest[RouterId{link.neighbor}];
        if (path.distance() < best.distance()) best = path;
        if (path.distance() == best.distance()) best = {path.distance(), sets.unite(best.hops(), path.hops())};
      }
    }
  }
  std::map<RouterId, HopSet> hops;
  for (const auto& [neighbor, label] : nearest) hops.emplace(neighbor, label.hops());
  return std::exchange(virtual_hops, hops) != hops;
}

std::optional<Route> RootState::route_of(const Prefix& prefix, const RouteEntry& entry) const {
  if (!entry.exists()) return std::nullopt;
  const RouteEntry shown = as_shown(entry);
  return Route{prefix, shown.type, shown.cost, shown.detail, sets.hops(shown.hops)};
}

}  // namespace weir::spf
