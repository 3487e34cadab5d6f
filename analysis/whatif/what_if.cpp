#include "analysis/whatif/what_if.hpp"

#include "analysis/drain/costed_out.hpp"
#include "analysis/drain/cut_off.hpp"
#include "analysis/drain/drains.hpp"
#include "analysis/drain/prefix_check.hpp"
#include "analysis/whatif/black_holes.hpp"
#include "analysis/whatif/tree_detour.hpp"
#include "spf/routes/table_group.hpp"

namespace weir::spf {
namespace {

/// True for a link in shutdown that no shortest path uses and that has no subnet. Pulling it need not be tried, which
/// spares editing a hub's whole list of links twice.
bool can_be_pulled_without_effect(const Area& area, const LinkChange& link_change, const Drain& drain) {
  const Cable& cable = link_change.cable;
  return link_change.action == LinkAction::shut_down && drain.state == DrainState::drained &&
         drain.reason == DrainReason::unused && cable.far_position && !cable.ambiguous &&
         subnets_of(area, cable).empty();
}

}  // namespace

void WhatIf::set_roots(std::span<const RouterId> roots, Metrics view) {
  tables_.resize(tables_.size() - temporary_tables_.size());
  temporary_tables_.clear();
  roots_.clear();
  view_ = view;
  std::vector<RoutingTable*> new_tables;
  for (const RouterId root : roots) {
    const auto known = std::ranges::find_if(
        tables_, [&](const RoutingTable* table) { return table->root() == root && table->view() == view; });
    if (known == tables_.end())
      new_tables.push_back(temporary_tables_.emplace_back(std::make_unique<RoutingTable>(domain_, root, view)).get());
    roots_.push_back(known != tables_.end() ? *known : new_tables.back());
  }
  tables_.insert(tables_.end(), new_tables.begin(), new_tables.end());
  update_tables(domain_, new_tables, false);
}

Alteration WhatIf::alter(const Alteration& alteration) {
  altered_ = true;
  Alteration undo = domain_.alter(alteration);
  update_tables(domain_, tables_, true);
  return undo;
}

void WhatIf::with_alteration(const Alteration& alteration, const std::function<void()>& observe) {
  const Alteration undo = alter(alteration);
  std::exception_ptr failure;
  try {
    observe();
  } catch (...) {
    failure = std::current_exception();
  }
  alter(undo);
  altered_ = false;
  if (failure) std::rethrow_exception(failure);
}

Alteration WhatIf::consequences(const ProposalEdits& draft, Metrics view,
                                std::optional<std::set<AreaIndex>> read_areas) {
  if (domain_.areas().size() < 2) return draft.alteration;
  Alteration all;
  sandbox_.follow(draft.alteration, {Metrics::advertised, view, draft.gone_routers, std::move(read_areas)},
                  [&](const Domain& /*altered*/, const Alteration& whole) { all = whole; });
  return all;
}

std::set<AreaIndex> WhatIf::areas_of_roots() const {
  std::set<AreaIndex> areas;
  for (const RoutingTable* root : roots_) {
    for (const auto& area : domain_.areas()) {
      if (root->tree(area->index()) != nullptr) areas.insert(area->index());
    }
  }
  return areas;
}

void WhatIf::inspect(const Proposal& proposal, Metrics view, const std::function<void()>& observe) {
  with_alteration(consequences(edits_of(domain_, proposal, Stage::drained), view, std::nullopt), observe);
}

void WhatIf::find_losses(const ProposalEdits& draft, std::span<const Loss> losses, WhatIfResult& result) const {
  BlackHoles black_holes(domain_, losses, view_);
  for (std::size_t at = 0; at < roots_.size(); ++at) {
    WhatIfResult::OfRoot& root = result.roots[at];
    // A root that is itself failed or pulled has no losses to report.
    if (std::ranges::binary_search(draft.gone_routers, roots_[at]->root())) continue;
    for (const RouteDelta& delta : roots_[at]->deltas()) {
      if (!delta.after) root.lost.push_back(delta.prefix());
    }
    std::ranges::sort(root.lost);
    std::ranges::set_difference(black_holes.discarded_from(roots_[at]->root()), root.lost,
                                std::back_inserter(root.misdirected));
  }
  for (const auto& entry : draft.subnets) result.subnets.push_back(entry.first);
}

WhatIfResult WhatIf::run(const Proposal& proposal, Depth depth, std::span<const Loss> losses) {
  WhatIfResult result{std::vector<WhatIfResult::OfRoot>(roots_.size())};
  std::vector<Link> links;
  std::vector<bool> was_up;
  for (const auto& [cable, action, metric] : proposal.links) {
    const Area& area = domain_.area(cable.area);
    links.push_back(area.graph().link(cable.arc(area.graph())));
    was_up.push_back(area.graph().arc(cable.arc(area.graph())).live);
    result.verdicts.push_back(
        {action, {name_of(area, cable), DrainState::drained, DrainReason::not_adjacent, cable.ambiguous}});
  }
  const auto observe_once_pulled = [&](const ProposalEdits& draft) {
    find_losses(draft, losses, result);
    if (depth == Depth::verdicts) count_cut_off(proposal, was_up, draft.gone_routers, result.verdicts);
  };
  const bool pulls_more = !proposal.max_metric_routers.empty() ||
                          std::ranges::count(proposal.links, LinkAction::shut_down, &LinkChange::action) != 0;
  std::set<AreaIndex> read_areas = areas_of_roots();
  if (depth == Depth::verdicts && pulls_more) read_areas.merge(areas_that_a_check_reads(domain_, proposal));
  // The first trial has the equipment drained but still there. It gives the route changes and the drain states.
  const ProposalEdits drained = edits_of(domain_, proposal, Stage::drained);
  with_alteration(consequences(drained, view_, std::move(read_areas)), [&] {
    for (std::size_t root = 0; root < roots_.size(); ++root) {
      result.roots[root].changes = roots_[root]->deltas();
      std::ranges::sort(result.roots[root].changes, {}, &RouteDelta::prefix);
    }
    if (depth == Depth::verdicts) judge_drains(proposal, links, result);
    if (depth != Depth::changes && !pulls_more) observe_once_pulled(drained);
  });
  const auto loses_nothing = [&] {
    return depth == Depth::verdicts && proposal.max_metric_routers.empty() && domain_.areas().size() == 1 &&
           std::ranges::equal(proposal.links, result.verdicts, [&](const LinkChange& change, const Verdict& verdict) {
             return can_be_pulled_without_effect(domain_.area(change.cable.area), change, verdict.drain);
           });
  };
  // The second trial has the equipment pulled. It gives what is lost or cut off.
  if (depth != Depth::changes && pulls_more && !loses_nothing()) {
    const ProposalEdits pulled = edits_of(domain_, proposal, Stage::pulled);
    with_alteration(consequences(pulled, view_, areas_of_roots()), [&] { observe_once_pulled(pulled); });
  }
  return result;
}

const Tree* WhatIf::tree_in(AreaIndex area, std::optional<Metrics> view) const {
  const auto found = std::ranges::find_if(tables_, [&](const RoutingTable* table) {
    return table->view() == view.value_or(table->view()) && table->tree(area) != nullptr;
  });
  return found != tables_.end() ? (*found)->tree(area) : nullptr;
}

/// Works out the drain states while the proposal holds. `links` are the proposal's links as they were before it.
void WhatIf::judge_drains(const Proposal& proposal, std::span<const Link> links, WhatIfResult& result) const {
  std::vector<Verdict>& verdicts = result.verdicts;
  std::map<AreaIndex, std::pair<std::vector<ArcAt>, std::vector<std::size_t>>> undecided;
  for (std::size_t at = 0; at < proposal.links.size(); ++at) {
    const auto& [cable, action, metric] = proposal.links[at];
    const Area& area = domain_.area(cable.area);
    const Graph& graph = area.graph();
    // Removing the failed links may have shifted this link's position, so look it up again. Among links that look
    // alike, the costliest is taken to be the one that was changed.
    std::optional<ArcId> id;
    graph.for_each_link(cable.router, links[at], [&](ArcId candidate) {
      if (!id || graph.link(candidate).metric > graph.link(*id).metric) id = candidate;
    });
    if (action == LinkAction::fail || !id || !graph.arc(*id).live) continue;
    verdicts[at].drain.reason = DrainReason::unused;
    const Arc& arc = graph.arc(*id);
    // A detour in a tree that is already at hand proves a simple link drained, with no search.
    const Tree* tree = tree_in(cable.area, view_);
    if (tree != nullptr && !arc.to_network &&
        tree_has_detour(graph, *tree, view_, {cable.router, cable.far}, std::min(arc.cost[view_], arc.back[view_])) &&
        !area.rules().has_parallel_links(cable.router) &&
        !routes_may_depend_on(domain_, cable_of(area, {cable.router, *id}))) {
      continue;
    }
    undecided[cable.area].first.push_back({cable.router, *id});
    undecided[cable.area].second.push_back(at);
  }
  Sandbox sandbox(domain_);
  for (const auto& [area, in_area] : undecided) {
    const std::vector<Drain> states = drains(sandbox, domain_.area(area), in_area.first, view_);
    for (std::size_t at = 0; at < states.size(); ++at) verdicts[in_area.second[at]].drain = states[at];
  }
  for (const RouterId router : proposal.max_metric_routers) {
    result.router_verdicts.push_back(router_drain(sandbox, router, view_));
  }
}

/// Fills in the routers that each verdict's link cuts off. The links have been pulled from the graph.
void WhatIf::count_cut_off(const Proposal& proposal, const std::vector<bool>& was_up,
                           std::span<const RouterId> gone_routers, std::vector<Verdict>& verdicts) const {
  std::map<AreaIndex, std::pair<std::vector<std::pair<VertexId, VertexId>>, std::vector<std::size_t>>> pulled;
  for (std::size_t at = 0; at < proposal.links.size(); ++at) {
    const Cable& cable = proposal.links[at].cable;
    if (!was_up[at] || proposal.links[at].action == LinkAction::cost) continue;
    pulled[cable.area].first.emplace_back(cable.router, cable.far);
    pulled[cable.area].second.push_back(at);
  }
  for (const auto& [area, in_area] : pulled) {
    const Graph& graph = domain_.area(area).graph();
    const Tree* tree = tree_in(area, std::nullopt);
    // All that a tree reaches is one component, unless its root forbids transit and so joins nothing.
    if (tree != nullptr && !graph.transits(tree->root())) tree = nullptr;
    const auto cut_off = find_cut_off(
        graph, in_area.first, [&](VertexId vertex) { return tree != nullptr && tree->label(vertex).reached(); });
    std::vector<std::vector<RouterId>> routers;
    for (const std::vector<VertexId>& component : cut_off.components) {
      routers.emplace_back();
      for (const VertexId vertex : component) {
        const RouterId router{graph.key(vertex).id};
        if (!graph.extent(vertex).network && !std::ranges::binary_search(gone_routers, router)) {
          routers.back().push_back(router);
        }
      }
      std::ranges::sort(routers.back());
    }
    for (std::size_t at = 0; at < in_area.second.size(); ++at) {
      Verdict& verdict = verdicts[in_area.second[at]];
      for (const std::size_t component : cut_off.at_links[at]) {
        constexpr std::size_t kMaxNamed = 5;
        verdict.cut_off += routers[component].size();
        std::copy_n(routers[component].begin(), std::min(kMaxNamed, routers[component].size()),
                    std::back_inserter(verdict.first_cut_off));
      }
    }
  }
}

}  // namespace weir::spf
