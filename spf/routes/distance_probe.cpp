#include "spf/routes/distance_probe.hpp"

namespace weir::spf {

DistanceProbe::DistanceProbe(const Domain& domain) : domain_(domain), spare_labels_(domain.areas().size()) {
  state_.attachments.resize(domain.areas().size());
}

HopSet DistanceProbe::stand_in(std::uint32_t number) {
  std::vector<NextHop> hops{{.interface = {number}}};
  return state_.sets.intern(hops);
}

void DistanceProbe::move_to(RouterId root) {
  state_.root = root;
  for (const auto& area : domain_.areas()) {
    std::unique_ptr<Tree>& tree = state_.attachments[raw(area->index())].tree;
    Labels& spare = spare_labels_[raw(area->index())];
    if (tree) std::swap(spare, tree->borrow_labels());
    const std::optional<VertexId> vertex = area->find_router(root);
    // The tree is never run, so its view of the metrics does not matter.
    tree = vertex ? std::make_unique<Tree>(*area, *vertex, Metrics{}, state_.sets) : nullptr;
    if (!tree) continue;
    spare.grow_to(area->graph().size());
    std::swap(spare, tree->borrow_labels());
  }
}

RouteSelector DistanceProbe::selector() {
  state_.update_uses(domain_);
  return {domain_, state_};
}

void for_each_anchor(const PrefixTable& prefixes, PrefixId id, const std::function<void(AreaIndex, VertexId)>& visit) {
  const auto visit_internal = [&](const Origin& origin) {
    if (origin.traits.kind < AdvertKind::external) visit(origin.area, origin.vertex());
  };
  prefixes.for_each_origin(id, [&](const Origin& origin) {
    if (origin.area == AreaIndex::as_wide) {
      prefixes.for_each_origin(PrefixId{origin.anchor}, visit_internal);
    } else {
      visit(origin.area, origin.vertex());
    }
    if (origin.forwarder == 0) return;
    prefixes.for_each_match(prefixes.forwarding_address(origin), [&](PrefixId match) {
      prefixes.for_each_origin(match, visit_internal);
      return false;
    });
  });
}

}  // namespace weir::spf
