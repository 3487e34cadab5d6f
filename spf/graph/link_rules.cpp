#include "spf/graph/link_rules.hpp"

#include "spf/graph/area.hpp"

namespace weir::spf {
namespace {

/// The lowest of cost_of(position) in each view, over the side's links that are in the topology.
template <typename CostOf>
std::optional<Costs> least_costs(const Graph& graph, const Pairing::Side& side, CostOf cost_of) {
  std::optional<Costs> least;
  for (std::size_t at = 0; at < side.halves.size(); ++at) {
    if (graph.arc(side.halves[at].id).excluded) continue;
    const Costs cost = cost_of(at);
    least = cheaper(least.value_or(cost), cost);
  }
  return least;
}

bool any_flagged(const Graph& graph, const Pairing::Side& side) {
  return std::ranges::any_of(side.halves, [&](const Pairing::Half& half) { return graph.arc(half.id).flagged; });
}

}  // namespace

bool LinkRules::resolve_dirty_pairs(Graph& graph) {
  const std::size_t known_lans = two_part_lans_.size();
  const std::span<const DirtyPair> pairs = graph.dirty_pairs();
  for (std::size_t next = 0; next < pairs.size(); next += SingleLinks::kGroup) {
    // Nearly every pair is two routers with one link, for which SingleLinks needs no Pairing.
    singles_.classify(pairs.subspan(next, std::min(SingleLinks::kGroup, pairs.size() - next)));
    for (const auto& [pair, out, back, shut_down] : singles_.resolved()) {
      const Costs outwards = graph.arc(out).cost.forced(shut_down);
      const Costs backwards = graph.arc(back).cost.forced(shut_down);
      graph.set_costs(pair.near, out, true, outwards, backwards, pair.structural);
      graph.set_costs(pair.far, back, true, backwards, outwards, pair.structural);
    }
    for (const DirtyPair& pair : singles_.others()) resolve_pair(graph, pair);
  }
  const bool structural = std::ranges::any_of(pairs, &DirtyPair::structural);
  if (!resolved_bundles_.empty()) resolved_bundles_ = {};
  graph.end_round();
  return structural || two_part_lans_.size() != known_lans;
}

/// The general case, which handles LANs, parallel links and one-way links.
void LinkRules::resolve_pair(Graph& graph, const DirtyPair& pair) {
  // Each of many parallel links marks the same pair, and resolving it each time would take quadratic time.
  const std::uint64_t bundle = join_words(raw(std::min(pair.near, pair.far)), raw(std::max(pair.near, pair.far)));
  if (!resolved_bundles_.empty() && resolved_bundles_.contains(bundle)) return;

  // On a LAN, the router is loaded as the near side and the network as the far side.
  const bool lan = graph.extent(pair.near).network || graph.extent(pair.far).network;
  const bool router_first = !graph.extent(pair.near).network;
  pairing_.load(graph, router_first ? pair.near : pair.far, router_first ? pair.far : pair.near);
  if (pairing_.parallel()) {
    resolved_bundles_.insert(bundle);
    parallel_.insert({pair.near, pair.far});
  }
  const bool flagged = any_flagged(graph, pairing_.near()) || any_flagged(graph, pairing_.far());
  // Only a flag makes it matter which half belongs to which.
  if (flagged && !lan) pairing_.match(area_);
  for (std::size_t side = 0; side < 2; ++side) {
    costs_[side].clear();
    for (const Pairing::Half& half : (side == 0 ? pairing_.near() : pairing_.far()).halves) {
      const Arc& arc = graph.arc(half.id);
      costs_[side].push_back(arc.cost.forced(arc.flagged));
    }
  }
  if (lan) {
    apply_two_part_metric(graph);
  } else if (flagged) {
    force_flagged_links(graph);
  }
  // Among parallel links, even a note can change which one gives the next hop.
  write_costs(graph, pair.structural || pairing_.parallel());
}

// RFC 8379 §5.1 and §5.3 to §5.5: the remote end raises its half of the flagged link, and of no parallel link.
void LinkRules::force_flagged_links(const Graph& graph) {
  for (std::size_t side = 0; side < 2; ++side) {
    for (const Pairing::Half& half : (side == 0 ? pairing_.near() : pairing_.far()).halves) {
      if (!graph.arc(half.id).flagged || half.match != Pairing::Match::found) continue;
      Costs& far_cost = costs_[1 - side][half.partner];
      far_cost = far_cost.forced(true);
    }
  }
}

// RFC 8379 §5.2: only the network's cost to the flagged router may rise, never another router's cost.
void LinkRules::apply_two_part_metric(const Graph& graph) {
  const Pairing::Side& router = pairing_.near();
  if (area_.protocol() == Protocol::ospfv2 && area_.state(router.router).note_count != 0) {
    for (const Pairing::Half& half : router.halves) {
      const LinkNote* note = area_.notes().find(router.router, graph.link(half.id));
      if (note != nullptr && (note->shutdown || note->link.metric != 0)) {
        two_part_lans_.try_emplace(pairing_.far().router, false);
      }
    }
  }
  const auto least = least_costs(
      graph, router, [&](std::size_t at) { return cost_from_network(router.router, router.halves[at].id); });
  std::fill(costs_[1].begin(), costs_[1].end(), least.value_or(Costs{}));
}

void LinkRules::write_costs(Graph& graph, bool structural) {
  // A side has a least cost only if it lists a link in the topology, which gives the two-way check.
  const std::array sides{&pairing_.near(), &pairing_.far()};
  const std::array least{least_costs(graph, *sides[0], [&](std::size_t at) { return costs_[0][at]; }),
                         least_costs(graph, *sides[1], [&](std::size_t at) { return costs_[1][at]; })};
  const bool two_way = least[0] && least[1] && sides[0]->router != sides[1]->router;
  for (std::size_t side = 0; side < 2; ++side) {
    for (std::size_t at = 0; at < costs_[side].size(); ++at) {
      const ArcId id = sides[side]->halves[at].id;
      graph.set_costs(sides[side]->router, id, two_way && !graph.arc(id).excluded, costs_[side][at],
                      least[1 - side].value_or(Costs{}), structural);
    }
  }
}

Costs LinkRules::cost_from_network(VertexId router, ArcId link) const {
  const Arc& arc = area_.graph().arc(link);
  if (!two_part_in_force(arc.to)) return {};
  const LinkNote* note = area_.notes().find(router, area_.graph().link(link));
  return Costs(note != nullptr ? note->link.metric : 0, 0).forced(arc.flagged);
}

bool LinkRules::two_part_in_force(VertexId lan) const {
  if (lans_in_force_ == 0) return false;
  const auto entry = two_part_lans_.find(lan);
  return entry != two_part_lans_.end() && entry->second;
}

bool LinkRules::set_two_part_in_force(VertexId lan, bool in_force) {
  if (std::exchange(two_part_lans_.at(lan), in_force) == in_force) return false;
  lans_in_force_ += in_force ? 1 : -1;
  return true;
}

}  // namespace weir::spf
