#include "analysis/whatif/damage.hpp"

#include "analysis/whatif/stranded.hpp"
#include "base/sort_unique.hpp"

namespace weir::spf {
namespace {

class DamageAssessor {
 public:
  DamageAssessor(Sandbox& sandbox, const ProposalEdits& draft, const Domain& altered, Metrics view)
      : sandbox_(sandbox), original_(sandbox.original()), altered_(altered), draft_(draft), view_(view) {}

  Damage run(const Alteration& edits) {
    damage_.own_prefixes = find_own_prefixes(original_, draft_);
    damage_.stranded = find_stranded(original_, before_, altered_, after_, draft_.gone_routers);
    std::set<AreaIndex> areas = areas_changed_by(edits);
    if (const Area* backbone = original_.find_area(AreaId::backbone)) areas.insert(backbone->index());
    for (const AreaIndex area : areas) choose_witnesses_in(altered_.area(area));
    sort_unique(witnesses_);
    const std::vector<Prefix> edited = destinations_edited_by(original_, edits);
    for (const RouterId witness : witnesses_) add_losses_of(witness, edited);
    for (auto& [prefix, losses] : losses_) {
      const auto hidden = [](const Loss& loss) { return loss.range.has_value(); };
      if (std::ranges::none_of(losses, hidden)) damage_.losses.push_back(losses.front());
      std::ranges::copy_if(losses, std::back_inserter(damage_.losses), hidden);
    }
    return std::move(damage_);
  }

 private:
  /// The ordinary routers of one component reach the same prefixes, except that a router has no route to an external
  /// that it advertises itself. So two of them stand for all. Border routers, and routers that forbid transit, can each
  /// differ, and are all taken.
  void choose_witnesses_in(const Area& area) {
    std::unordered_map<std::uint32_t, int> witness_counts;
    std::unordered_map<std::uint32_t, std::uint32_t> component_after;
    std::vector<RouterId> special;
    bool split = false;
    for (std::uint32_t number = 0; number < area.graph().size(); ++number) {
      const VertexId vertex{number};
      if (!original_.area(area.index()).is_router(vertex)) continue;
      const RouterId router = area.router_id(vertex);
      if (std::ranges::binary_search(draft_.gone_routers, router)) continue;
      const std::uint32_t component = after_.area_component(area.index(), vertex);
      split |= component_after.try_emplace(before_.area_component(area.index(), vertex), component).first->second !=
               component;
      if (std::ranges::binary_search(damage_.stranded, router)) continue;
      const bool border = original_.area(area.index()).state(vertex).traits.border;
      if (border || !area.graph().transits(vertex)) special.push_back(router);
      // Take two border routers as well as two others, since a backbone may have nothing but border routers.
      if (++witness_counts[2 * component + (border ? 1 : 0)] <= 2) witnesses_.push_back(router);
    }
    // The backbone may have hundreds of border routers. Unless it splits, they reach what its other routers do.
    if (split || area.id() != AreaId::backbone) witnesses_.insert(witnesses_.end(), special.begin(), special.end());
  }

  void add_losses_of(RouterId witness, std::vector<Prefix> destinations) {
    RouteProbe before(original_, witness, view_);
    RouteProbe after(altered_, witness, view_);
    std::ranges::copy(before.destinations_moved_in(after), std::back_inserter(destinations));
    add_dependent_externals(original_, destinations);
    for (const Prefix& prefix : destinations) {
      if (is_router_destination(prefix) || damage_.own_prefixes.is_address(prefix)) continue;
      if (after.entry(prefix).exists() || !before.entry(prefix).exists()) continue;
      if (!originates_external(witness, prefix))
        losses_[prefix].push_back({prefix, witness, range_that_stays(witness, prefix)});
    }
  }

  /// A router has no route to an external that it originates. So it has lost nothing if it is another source of the
  /// prefix, or has taken over its translation.
  bool originates_external(RouterId router, const Prefix& prefix) const {
    bool found = false;
    if (const auto id = altered_.prefixes().find(prefix)) {
      altered_.prefixes().for_each_non_summary(*id, [&](const Origin& origin) {
        found |= origin.traits.kind >= AdvertKind::external && altered_.advertiser_of(origin) == router;
      });
    }
    return found;
  }

  /// The range over the prefix that this router still advertises after the change, if any.
  std::optional<Prefix> range_that_stays(RouterId router, const Prefix& prefix) {
    const auto is_border = [&](const auto& area) {
      const auto vertex = area->find_router(router);
      return vertex && area->state(*vertex).traits.border;
    };
    if (std::ranges::none_of(altered_.areas(), is_border)) return std::nullopt;
    BorderRouter& border = sandbox_.border_router(router, Metrics::advertised);
    for (const AreaIndex into : border.areas()) {
      const BorderRouter::Range* range = border.range_over(into, prefix);
      if (range != nullptr && range->find(prefix) != nullptr && summary_metric(altered_, router, into, range->prefix)) {
        return range->prefix;
      }
    }
    return std::nullopt;
  }

  Sandbox& sandbox_;
  const Domain& original_;
  const Domain& altered_;
  const ProposalEdits& draft_;
  Metrics view_;
  Connectivity before_{original_};
  Connectivity after_{altered_};
  std::vector<RouterId> witnesses_;
  std::map<Prefix, std::vector<Loss>> losses_;
  Damage damage_;
};

}  // namespace

Damage assess_damage(Sandbox& sandbox, const ProposalEdits& draft, const Domain& altered, const Alteration& edits,
                     Metrics view) {
  return DamageAssessor(sandbox, draft, altered, view).run(edits);
}

}  // namespace weir::spf
