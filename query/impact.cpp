#include "query/impact.hpp"

#include "analysis/drain/way_round.hpp"
#include "base/sort_unique.hpp"

namespace weir::query {
namespace {

using spf::Alteration;
using spf::Domain;

/// Links that end at a router which is removed are left out, since no detour can reach that router.
std::vector<Detour> find_detours(const Domain& original, const Domain& altered, const spf::Proposal& proposal,
                                 std::span<const RouterId> gone_routers, Metrics view) {
  std::vector<Detour> detours;
  std::set<LinkName> taken;
  for (const spf::LinkChange& change : proposal.links) {
    const spf::Cable& cable = change.cable;
    const spf::Area& area = original.area(cable.area);
    const auto goes = [&](spf::VertexId end) {
      return area.is_router(end) && std::ranges::binary_search(gone_routers, area.router_id(end));
    };
    const spf::Arc& arc = area.graph().arc(cable.arc(area.graph()));
    if (!arc.live || goes(cable.router) || goes(cable.far) || !taken.insert(name_of(area, cable)).second) continue;
    // A link that only gets a new cost is still in the graph, so it is masked for the search.
    const spf::Area& after = altered.area(cable.area);
    spf::Equipment masked;
    for (const spf::Cable& left : cables_between(after, cable.router, cable.far)) {
      if (change.action == LinkAction::cost && name_of(after, left) == name_of(area, cable))
        masked.links.push_back(left);
    }
    detours.push_back({name_of(area, cable), area.graph().link(area.graph().id_of(arc)).metric,
                       find_way_round(spf::Removal(after, masked), cable.router, cable.far, view)});
  }
  return detours;
}

std::vector<spf::PathShift> count_shifts(const Domain& original, const Domain& altered, const spf::ProposalEdits& draft,
                                         Metrics view) {
  std::map<spf::AreaIndex, std::vector<spf::VertexId>> nearest;
  for (const Alteration::Links& edit : draft.alteration.links) nearest[edit.area].push_back(edit.vertex);
  std::vector<spf::PathShift> shifts;
  shifts.reserve(nearest.size());
  for (const auto& [area, routers] : nearest) {
    shifts.push_back(count_path_shift(original.area(area), altered.area(area), view, draft.gone_routers, routers));
  }
  return shifts;
}

void note_unknown_areas(spf::Sandbox& sandbox, const spf::ProposalEdits& draft, Impact& impact) {
  const Domain& domain = sandbox.original();
  for (const spf::AreaIndex changed : areas_changed_by(draft.alteration)) {
    for (const RouterId border : sandbox.border_routers(changed)) {
      const auto has_it = [&](const auto& area) { return area->find_router(border).has_value(); };
      if (std::ranges::count_if(domain.areas(), has_it) == 1) impact.borders_to_unknown_areas.push_back(border);
      impact.lacks_backbone |= domain.find_area(AreaId::backbone) == nullptr;
    }
  }
  sort_unique(impact.borders_to_unknown_areas);
}

}  // namespace

Impact assess_impact(spf::WhatIf& trial, DomainId domain, const spf::Proposal& proposal, Metrics view,
                     ImpactWanted wanted) {
  Impact impact{.domain = domain, .failed_routers = proposal.failed_routers};
  trial.set_roots({}, view);
  spf::WhatIfResult result = trial.run(proposal);
  impact.verdicts = std::move(result.verdicts);
  impact.router_verdicts = std::move(result.router_verdicts);

  spf::Sandbox& sandbox = trial.sandbox();
  const auto follow = [&](const spf::ProposalEdits& draft,
                          const std::function<void(const Domain&, const Alteration&)>& look) {
    sandbox.follow(draft.alteration, {Metrics::advertised, view, draft.gone_routers, std::set<spf::AreaIndex>()}, look);
  };
  const auto has = [&](LinkAction action) {
    return std::ranges::count(proposal.links, action, &spf::LinkChange::action) != 0;
  };
  const bool pulls_more = has(LinkAction::shut_down) || !proposal.max_metric_routers.empty();
  const bool may_lose_early =
      has(LinkAction::fail) || !proposal.failed_routers.empty() || trial.domain().areas().size() > 1;
  wanted.early_damage &= may_lose_early;
  wanted.damage |= wanted.early_damage && !pulls_more;

  const spf::ProposalEdits pulled = edits_of(trial.domain(), proposal, spf::Stage::pulled);
  note_unknown_areas(sandbox, pulled, impact);
  if (wanted.damage || wanted.detours || wanted.shifts) {
    follow(pulled, [&](const Domain& altered, const Alteration& edits) {
      if (wanted.damage) impact.damage = assess_damage(sandbox, pulled, altered, edits, view);
      if (wanted.detours) impact.detours = find_detours(trial.domain(), altered, proposal, pulled.gone_routers, view);
      if (wanted.shifts) impact.shifts = count_shifts(trial.domain(), altered, pulled, view);
    });
  }
  if (wanted.early_damage && !pulls_more) impact.early_damage = impact.damage;
  if (wanted.early_damage && pulls_more) {
    const spf::ProposalEdits drained = edits_of(trial.domain(), proposal, spf::Stage::drained);
    follow(drained, [&](const Domain& altered, const Alteration& edits) {
      impact.early_damage = assess_damage(sandbox, drained, altered, edits, view);
    });
  }
  return impact;
}

}  // namespace weir::query
