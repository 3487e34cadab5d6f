#include "spf/what_if.hpp"

#include <tbb/parallel_for_each.h>

#include "lsdb/sort_unique.hpp"
#include "spf/drains.hpp"
#include "spf/pieces.hpp"

namespace weir::spf {
namespace {

void update_all(std::span<RoutingTable* const> tables, bool keep_deltas) {
  if (tables.size() == 1) return tables.front()->update(keep_deltas);
  tbb::parallel_for_each(tables.begin(), tables.end(), [&](RoutingTable* table) { table->update(keep_deltas); });
}

/// Any one, or null.
const Arc* arc_to_parent(const Graph& graph, const Tree& tree, Metrics view, VertexId vertex) {
  const std::span<const Arc> arcs = graph.arcs(vertex);
  const Cost distance = tree.label(vertex).distance();
  const auto leads_up = [&](const Arc& arc) {
    return arc.live && tree.label(arc.to).distance() + arc.back[view] == distance;
  };
  if (arcs.size() <= Graph::kScanLimit) {
    for (const Arc& arc : arcs) {
      tree.prefetch_label(arc.to);
      graph.prefetch_extent(arc.to);
    }
    const auto found = std::ranges::find_if(arcs, leads_up);
    return found != arcs.end() ? &*found : nullptr;
  }
  // Each neighbour's label is a cache miss, and a hub's parent is most likely over one of its cheapest links.
  const Cost dearest = std::min<Cost>(distance, raw(Metric::max_link));
  for (Cost least = 0; least <= dearest; least = 4 * least + 4) {
    const Cost width = std::min(3 * least + 3, dearest - least);
    constexpr std::size_t kAtOnce = 256;
    for (std::size_t first = 0; first < arcs.size(); first += kAtOnce) {
      // Picked out without a branch, so that their misses overlap.
      std::array<const Arc*, kAtOnce> cheap;
      std::size_t count = 0;
      for (const Arc& arc : arcs.subspan(first, std::min(kAtOnce, arcs.size() - first))) {
        cheap[count] = &arc;
        count += arc.back[view] - least <= width ? 1 : 0;
      }
      for (const Arc* arc : std::span(cheap).first(count)) tree.prefetch_label(arc->to);
      for (const Arc* arc : std::span(cheap).first(count)) {
        if (leads_up(*arc)) return arc;
      }
    }
  }
  return nullptr;
}

/// Whether the tree joins two vertices at less than `limit` each way. That spares a search, nearly always.
bool tree_has_detour(const Graph& graph, const Tree& tree, Metrics view, std::array<VertexId, 2> ends, Cost limit) {
  constexpr int kMostSteps = 96;
  // From the first end to the second, and back.
  std::array<Cost, 2> costs{};
  const std::array starts = ends;
  for (int step = 0; ends[0] != ends[1]; ++step) {
    const std::size_t side = tree.label(ends[0]).distance() >= tree.label(ends[1]).distance() ? 0 : 1;
    const Label own = tree.label(ends[side]);
    if (!own.reached() || step == kMostSteps) return false;
    const Arc* parent = arc_to_parent(graph, tree, view, ends[side]);
    if (parent == nullptr || (!graph.transits(parent->to) && parent->to != starts[1 - side])) return false;
    costs[side] += parent->cost[view];
    costs[1 - side] += parent->back[view];
    ends[side] = parent->to;
  }
  return costs[0] < limit && costs[1] < limit;
}

/// A link that no shortest path uses, and that has no subnet, can be pulled with no effect. Trying that would cost a
/// hub's whole list of links twice.
bool is_spare(const Area& area, const Supposition& supposition, const Drain& drain) {
  const Cable& cable = supposition.cable;
  return supposition.action == LinkAction::shut_down && drain.state == DrainState::drained &&
         drain.reason == DrainReason::unused && cable.far_position && !cable.ambiguous &&
         subnets_of(area, cable).empty();
}

}  // namespace

void WhatIf::set_roots(std::span<const RouterId> roots, Metrics view) {
  tables_.resize(tables_.size() - own_tables_.size());
  own_tables_.clear();
  roots_.clear();
  view_ = view;
  std::vector<RoutingTable*> fresh;
  for (const RouterId root : roots) {
    const auto known = std::ranges::find_if(
        tables_, [&](const RoutingTable* own) { return own->root() == root && own->view() == view; });
    if (known == tables_.end())
      fresh.push_back(own_tables_.emplace_back(std::make_unique<RoutingTable>(domain_, root, view)).get());
    roots_.push_back(known != tables_.end() ? *known : fresh.back());
  }
  tables_.insert(tables_.end(), fresh.begin(), fresh.end());
  update_all(fresh, false);
}

Alteration WhatIf::alter(const Alteration& alteration) {
  altered_ = true;
  Alteration back = domain_.alter(alteration);
  update_all(tables_, true);
  return back;
}

void WhatIf::hold(const Alteration& alteration, const std::function<void()>& look) {
  const Alteration back = alter(alteration);
  std::exception_ptr failure;
  try {
    look();
  } catch (...) {
    failure = std::current_exception();
  }
  alter(back);
  altered_ = false;
  if (failure) std::rethrow_exception(failure);
}

void WhatIf::inspect(std::span<const Supposition> suppositions, const std::function<void()>& look) {
  hold(alteration_for(domain_, suppositions, false), look);
}

void WhatIf::inspect_pulled(std::span<const Supposition> suppositions, std::span<const Withdrawal> withdrawn,
                            const std::function<void()>& look) {
  hold(alteration_for(domain_, suppositions, true, withdrawn), look);
}

WhatIfResult WhatIf::run(std::span<const Supposition> suppositions, Depth depth,
                         std::span<const Withdrawal> withdrawn) {
  WhatIfResult result{std::vector<WhatIfResult::OfRoot>(roots_.size())};
  std::vector<Link> links;
  std::vector<bool> was_up;
  for (const auto& [cable, action, metric] : suppositions) {
    const Area& area = *domain_.areas()[raw(cable.area)];
    links.push_back(area.graph().link(cable.arc(area.graph())));
    was_up.push_back(area.graph().arc(cable.arc(area.graph())).live);
    result.verdicts.push_back(
        {action, {name_of(area, cable), DrainState::drained, DrainReason::not_adjacent, cable.ambiguous}});
  }
  const auto find_losses = [&](const Alteration& alteration) {
    for (std::size_t root = 0; root < roots_.size(); ++root) {
      for (const RouteDelta& delta : roots_[root]->deltas()) {
        if (!delta.after) result.roots[root].lost.push_back(delta.prefix());
      }
      std::ranges::sort(result.roots[root].lost);
    }
    for (const Alteration::AdvertEdit& own : alteration.adverts) {
      if (!own.add && own.advert.traits.kind != AdvertKind::summary) result.subnets.push_back(own.advert.destination);
    }
    sort_unique(result.subnets);
    if (depth == Depth::verdicts) judge_loss(suppositions, was_up, result.verdicts);
  };
  const bool pulls_more =
      !withdrawn.empty() || std::ranges::count(suppositions, LinkAction::shut_down, &Supposition::action) != 0;
  const Alteration asked = alteration_for(domain_, suppositions, false);
  hold(asked, [&] {
    for (std::size_t root = 0; root < roots_.size(); ++root) {
      result.roots[root].changes = roots_[root]->deltas();
      std::ranges::sort(result.roots[root].changes, {}, &RouteDelta::prefix);
    }
    if (depth == Depth::verdicts) judge_use(suppositions, links, result.verdicts);
    if (depth != Depth::changes && !pulls_more) find_losses(asked);
  });
  const auto loses_nothing = [&] {
    return depth == Depth::verdicts && withdrawn.empty() &&
           std::ranges::equal(suppositions, result.verdicts, [&](const Supposition& own, const Verdict& verdict) {
             return is_spare(*domain_.areas()[raw(own.cable.area)], own, verdict.drain);
           });
  };
  if (depth != Depth::changes && pulls_more && !loses_nothing()) {
    const Alteration pulled = alteration_for(domain_, suppositions, true, withdrawn);
    hold(pulled, [&] { find_losses(pulled); });
  }
  return result;
}

const Tree* WhatIf::tree_in(AreaIndex area, std::optional<Metrics> view) const {
  const auto found = std::ranges::find_if(tables_, [&](const RoutingTable* table) {
    return table->view() == view.value_or(table->view()) && table->tree(area) != nullptr;
  });
  return found != tables_.end() ? (*found)->tree(area) : nullptr;
}

void WhatIf::judge_use(std::span<const Supposition> suppositions, std::span<const Link> links,
                       std::vector<Verdict>& verdicts) const {
  std::map<AreaIndex, std::pair<std::vector<ArcAt>, std::vector<std::size_t>>> open;
  for (std::size_t at = 0; at < suppositions.size(); ++at) {
    const auto& [cable, action, metric] = suppositions[at];
    const Graph& graph = domain_.areas()[raw(cable.area)]->graph();
    // Links that have failed may have moved it. Among twins, the dearest is the one that was changed.
    std::optional<ArcId> id;
    graph.for_each_link(cable.router, links[at], [&](ArcId own) {
      if (!id || graph.link(own).metric > graph.link(*id).metric) id = own;
    });
    if (action == LinkAction::fail || !id || !graph.arc(*id).live) continue;
    verdicts[at].drain.reason = DrainReason::unused;
    const Arc& arc = graph.arc(*id);
    const Tree* tree = tree_in(cable.area, view_);
    if (tree != nullptr && !arc.to_network &&
        tree_has_detour(graph, *tree, view_, {cable.router, cable.far}, std::min(arc.cost[view_], arc.back[view_]))) {
      continue;
    }
    open[cable.area].first.push_back({cable.router, *id});
    open[cable.area].second.push_back(at);
  }
  for (const auto& [area, own] : open) {
    const std::vector<Drain> states = drains(*domain_.areas()[raw(area)], own.first, view_);
    for (std::size_t at = 0; at < states.size(); ++at) verdicts[own.second[at]].drain = states[at];
  }
}

void WhatIf::judge_loss(std::span<const Supposition> suppositions, const std::vector<bool>& was_up,
                        std::vector<Verdict>& verdicts) const {
  std::map<AreaIndex, std::pair<std::vector<std::pair<VertexId, VertexId>>, std::vector<std::size_t>>> pulled;
  for (std::size_t at = 0; at < suppositions.size(); ++at) {
    const Cable& cable = suppositions[at].cable;
    if (!was_up[at] || suppositions[at].action == LinkAction::cost) continue;
    pulled[cable.area].first.emplace_back(cable.router, cable.far);
    pulled[cable.area].second.push_back(at);
  }
  for (const auto& [area, own] : pulled) {
    const Graph& graph = domain_.areas()[raw(area)]->graph();
    const Tree* tree = tree_in(area, std::nullopt);
    const auto cut_off = find_cut_off(
        graph, own.first, [&](VertexId vertex) { return tree != nullptr && tree->label(vertex).reached(); });
    std::vector<std::vector<RouterId>> routers;
    for (const std::vector<VertexId>& piece : cut_off.pieces) {
      routers.emplace_back();
      for (const VertexId vertex : piece) {
        if (!graph.extent(vertex).network) routers.back().push_back(RouterId{graph.key(vertex).id});
      }
      std::ranges::sort(routers.back());
    }
    for (std::size_t at = 0; at < own.second.size(); ++at) {
      Verdict& verdict = verdicts[own.second[at]];
      for (const std::size_t piece : cut_off.at_links[at]) {
        constexpr std::size_t kMostNamed = 5;
        verdict.cut_off += routers[piece].size();
        std::copy_n(routers[piece].begin(), std::min(kMostNamed, routers[piece].size()),
                    std::back_inserter(verdict.first_cut_off));
      }
    }
  }
}

}  // namespace weir::spf
