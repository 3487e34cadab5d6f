#include "analysis/drain/drains.hpp"

#include <tbb/parallel_for.h>
#include <tbb/parallel_sort.h>

#include "analysis/drain/detour_search.hpp"
#include "analysis/drain/max_link_metric.hpp"
#include "analysis/drain/prefix_check.hpp"
#include "analysis/drain/sole_prefix.hpp"
#include "analysis/drain/way_round.hpp"
#include "base/stagger.hpp"

namespace weir::spf {
namespace {

/// What the verdict needs to know of a link that is up.
struct JudgedLink {
  /// The link's position in the results.
  std::size_t index = 0;
  ArcAt half;
  VertexId far{};
  bool lan = false;
  /// Either end has flagged the link, so the enforced view has it at MaxLinkMetric.
  bool flagged = false;
  /// The result of routes_may_depend_on().
  bool routes_may_depend = false;
  /// The cost from the router to the far end.
  Costs out;
  /// The cost from the far end to the router. Empty if pulling the link takes no arc in that direction.
  std::optional<Costs> back;
};

/// The directions in which shortest paths between routers take a link.
struct Use {
  bool out = false;
  bool back = false;
  /// The link is on a shortest path from its router to its LAN.
  bool enters_lan = false;
  /// `enters_lan` holds, and a route to the LAN's prefix is sure to follow that path.
  bool lan_prefix = false;
  bool any() const { return out || back || lan_prefix; }
};

/// Appends the states of links in one area to `results`.
class AreaDrains {
 public:
  AreaDrains(Sandbox& sandbox, const Area& area, std::vector<Drain>& results)
      : sandbox_(sandbox), area_(area), graph_(area.graph()), results_(results) {}

  /// If `bases` is given, it is filled in for each link that is up.
  void run(std::span<const ArcAt> links, Metrics view, std::vector<DrainBasis>* bases = nullptr) {
    collect(links);
    for (std::size_t at = 0; bases != nullptr && at < judged_links_.size(); ++at) {
      const JudgedLink& judged = judged_links_[at];
      bases->push_back(
          {judged.half.from, judged.far, judged.out, judged.back, !judged.lan && !judged.routes_may_depend});
    }
    DetourFinder finder(graph_);
    const auto is_raised = [](const JudgedLink& judged) { return judged.out[Metrics::advertised] == kMaxLinkMetric; };
    if (finder.prefers_walks(view, std::ranges::count_if(judged_links_, is_raised))) settle_last_resorts(view, finder);
    const bool any_flagged = std::ranges::any_of(judged_links_, &JudgedLink::flagged);
    // The enforced view goes first, so that its landmarks can serve the advertised view too.
    std::vector<Use> raised = uses(any_flagged ? Metrics::enforced : view, finder);
    const std::vector<Use> in_view = view == Metrics::enforced || !any_flagged ? raised : uses(view, finder);
    // Neither view raises a link that has no flag, so each such link needs a search of its own.
    tbb::parallel_for(std::size_t{0}, judged_links_.size(), [&](std::size_t at) {
      if (!judged_links_[at].flagged) raised[at] = use_once_raised(judged_links_[at], in_view[at], view);
    });
    for (std::size_t at = 0; at < judged_links_.size(); ++at) {
      const JudgedLink& judged = judged_links_[at];
      if (!in_view[at].any()) {
        check_prefixes(judged, in_view[at], view);
      } else if (raised[at].any()) {
        mark_last_resort(judged, raised[at]);
      } else {
        mark_in_use(judged, in_view[at]);
        check_prefixes_once_raised(judged, raised[at], view);
      }
    }
  }

 private:
  /// Gives each link a result, which is `drained` until shown otherwise, and lists those that are up to be judged.
  void collect(std::span<const ArcAt> halves) {
    const std::size_t first = results_.size();
    results_.resize(first + halves.size());
    judged_links_.resize(halves.size());
    constexpr std::size_t kGroup = 512;
    tbb::parallel_for(std::size_t{0}, halves.size(), kGroup, [&](std::size_t start) {
      Pairing pairing;
      for_each_prefetched(halves.subspan(start, std::min(kGroup, halves.size() - start)), [&](const ArcAt& half) {
        const auto at = static_cast<std::size_t>(&half - halves.data());
        judged_links_[at] = describe(half, pairing, results_[first + at]);
        judged_links_[at].index = first + at;
      });
    });
    std::erase_if(judged_links_,
                  [&](const JudgedLink& judged) { return results_[judged.index].reason == DrainReason::not_adjacent; });
  }

  /// Calls visit(const ArcAt&) for each link, after prefetching what describe() reads.
  template <typename Visit>
  void for_each_prefetched(std::span<const ArcAt> links, Visit visit) const {
    stagger(
        links, [&](const ArcAt& half) { graph_.prefetch_link(half.id); },
        [&](const ArcAt& half) {
          graph_.prefetch_extent(graph_.arc(half.id).to);
          area_.notes().prefetch(half.from, graph_.link(half.id));
        },
        [&](const ArcAt& half) {
          graph_.prefetch_pair(graph_.arc(half.id).to, half.from);
          area_.notes().prefetch_entry(half.from, graph_.link(half.id));
        },
        visit);
  }

  /// Where parallel links cannot be told apart, any unpaired half of the same type at the neighbour may belong to this
  /// link. If any of those is used then the cheapest is, so the cheapest stands for them all.
  std::optional<Costs> cheapest_unpaired_far_half(const Pairing& pairing, tlv::LinkType type) const {
    std::optional<Costs> least;
    for (const Pairing::Half& half : pairing.far().halves) {
      const Arc& arc = graph_.arc(half.id);
      if (half.match != Pairing::Match::unknown || !arc.live || graph_.link(half.id).type != type) continue;
      least = cheaper(least.value_or(arc.cost), arc.cost);
    }
    return least;
  }

  /// When the last link in one direction goes, every link in the other direction fails the two-way check (RFC 2328
  /// §16.1 (2b)). The cheapest of those links then stands for that direction.
  void add_links_failing_two_way_check(const Pairing& pairing, const Pairing::Half& half, JudgedLink& judged) const {
    const auto is_live = [&](const Pairing::Half& other) { return graph_.arc(other.id).live; };
    const auto is_last = [&](const Pairing::Side& side) {
      const auto first = std::ranges::find_if(side.halves, is_live);
      return first != side.halves.end() && std::none_of(first + 1, side.halves.end(), is_live);
    };
    if (is_last(pairing.near())) judged.back = graph_.arc(half.id).back;
    if (half.match != Pairing::Match::found || !is_last(pairing.far())) return;
    const Arc& other = graph_.arc(pairing.far().halves[half.partner].id);
    if (other.live) judged.out = other.back;
  }

  /// Finds the link's costs in both directions, and fills in `drain` as if the link were unused. `pairing` is kept from
  /// the previous call, so that parallel links are paired only once.
  JudgedLink describe(ArcAt arc_at, Pairing& pairing, Drain& drain) {
    const Arc& arc = graph_.arc(arc_at.id);
    const Link& link = graph_.link(arc_at.id);
    drain = {area_.name_of(arc_at.from, link), DrainState::drained,
             arc.live ? DrainReason::unused : DrainReason::not_adjacent};
    JudgedLink judged{.half = arc_at, .far = arc.to, .lan = arc.to_network, .flagged = arc.flagged, .out = arc.cost};
    if (!arc.live) return judged;
    if (arc.to_network) {
      judged.back = area_.rules().cost_from_network(arc_at.from, arc_at.id);
      return judged;
    }
    if (pairing.near().router != arc_at.from || pairing.far().router != arc.to) {
      pairing.load(graph_, arc_at.from, arc.to);
      pairing.match(area_);
    }
    const Pairing::Half& half = *std::ranges::find(pairing.near().halves, arc_at.id, &Pairing::Half::id);
    drain.ambiguous = half.match == Pairing::Match::unknown;
    Cable cable{area_.index(),  arc_at.from, arc.to, raw(arc_at.id) - graph_.extent(arc_at.from).first, {},
                drain.ambiguous};
    if (drain.ambiguous) {
      judged.back = cheapest_unpaired_far_half(pairing, link.type);
    } else if (half.match == Pairing::Match::found) {
      const ArcId other = pairing.far().halves[half.partner].id;
      if (graph_.arc(other).live) judged.back = graph_.arc(other).cost;
      judged.flagged |= graph_.arc(other).flagged;
      cable.far_position = raw(other) - graph_.extent(arc.to).first;
    }
    if (pairing.near().halves.size() + pairing.far().halves.size() > 2 || half.match == Pairing::Match::absent) {
      add_links_failing_two_way_check(pairing, half, judged);
    }
    judged.routes_may_depend = routes_may_depend_on(sandbox_.original(), cable);
    return judged;
  }

  /// If a flagged link is used from its router at MaxLinkMetric, nothing else can change its state. Where most links
  /// cost too much to have a detour, asking that first saves three queries in four.
  void settle_last_resorts(Metrics view, DetourFinder& finder) {
    const auto is_raised = [&](const JudgedLink& judged) {
      return judged.flagged && !judged.lan && judged.out[view] == kMaxLinkMetric;
    };
    std::vector<DetourQuery> queries;
    for (const JudgedLink& judged : judged_links_) {
      if (is_raised(judged)) queries.push_back({judged.half.from, judged.far, kMaxLinkMetric});
    }
    // No path costs less as enforced than as advertised, so a link with no detour in this view has none once raised.
    const std::vector<Detour> detours = finder.find(view, queries);
    auto detour = detours.begin();
    std::size_t kept = 0;
    for (const JudgedLink& judged : judged_links_) {
      if (is_raised(judged) && *detour++ == Detour::none) {
        mark_last_resort(judged, {.out = true});
      } else {
        judged_links_[kept++] = judged;
      }
    }
    judged_links_.resize(kept);
  }

  /// Finds how each judged link is used in one view. A direction is used if it has no detour.
  std::vector<Use> uses(Metrics view, DetourFinder& finder) const {
    std::vector<DetourQuery> queries;
    queries.reserve(2 * judged_links_.size());
    for (const JudgedLink& judged : judged_links_) {
      queries.push_back({judged.half.from, judged.far, judged.out[view]});
      queries.push_back({judged.far, judged.half.from, judged.back.value_or(Costs{})[view]});
    }
    const std::vector<Detour> detours = finder.find(view, queries);
    std::vector<Use> used(judged_links_.size());
    DetourSearch search(graph_, view);
    for (std::size_t at = 0; at < judged_links_.size(); ++at) {
      const JudgedLink& judged = judged_links_[at];
      used[at] = {detours[2 * at] == Detour::none, judged.back && detours[2 * at + 1] == Detour::none};
      if (!judged.lan) continue;
      // A shortest path to or from the LAN is not enough: it must go on to, or come from, another router on the LAN.
      const auto crosses_lan = [&](bool outwards) {
        return std::ranges::any_of(graph_.arcs(judged.far), [&](const Arc& other) {
          if (!other.live || other.to == judged.half.from) return false;
          const std::uint32_t cost =
              outwards ? judged.out[view] + other.cost[view] : other.back[view] + (*judged.back)[view];
          return search.run(outwards ? DetourQuery{judged.half.from, other.to, cost}
                                     : DetourQuery{other.to, judged.half.from, cost}) == Detour::none;
        });
      };
      const bool enters = used[at].out;
      used[at] = {enters && crosses_lan(true), used[at].back && crosses_lan(false), enters,
                  enters && has_route_by_path_to_lan(area_, judged.half.from, judged.far, 1)};
    }
    return used;
  }

  Equipment equipment_of(const JudgedLink& judged) const { return {.links = {cable_of(area_, judged.half)}}; }

  /// How a link with no flag would be used at MaxLinkMetric. A direction stays in use unless it has a way round that
  /// costs less than that.
  Use use_once_raised(const JudgedLink& judged, Use now, Metrics view) const {
    // Raising an unused link changes nothing. On a LAN only the router's cost to the LAN can be raised, so traffic from
    // the LAN stays as it is.
    if (!now.any() || (judged.lan && judged.out[view] == kMaxLinkMetric)) return now;
    const Removal removal(area_, equipment_of(judged));
    const auto has_no_way_round = [&](VertexId from, VertexId to) {
      return find_way_round(removal, from, to, view, kMaxLinkMetric).cost.value_or(kMaxLinkMetric) >= kMaxLinkMetric;
    };
    if (judged.lan) return has_no_way_round(judged.half.from, judged.far) ? now : Use{.back = now.back};
    return {now.out && has_no_way_round(judged.half.from, judged.far),
            now.back && has_no_way_round(judged.far, judged.half.from)};
  }

  /// For a link that no path between routers takes in this view: makes it `last_resort` if a route depends on it.
  void check_prefixes(const JudgedLink& judged, Use use, Metrics view) {
    if (!judged.routes_may_depend && !use.enters_lan) return;
    const Equipment equipment = equipment_of(judged);
    PrefixCheck check(sandbox_, equipment, view, false);
    if (use.enters_lan) check.add_entered_lan(area_, judged.far);
    apply_objections(judged, check.run());
  }

  /// The same for a link that paths take now, and would not take with both ends raised.
  void check_prefixes_once_raised(const JudgedLink& judged, Use raised, Metrics view) {
    if (judged.flagged) return check_prefixes(judged, raised, Metrics::enforced);
    if (!judged.routes_may_depend) return;
    const Equipment equipment = equipment_of(judged);
    // Neither view raises this link, so it is shut down in a copy of the domain. That is costly, and is done only for a
    // forwarding address. A range's cost would depend on whether the routers raise the subnet's cost too.
    if (!has_forwarding_address(sandbox_.original(), equipment.links.front())) return;
    const ProposalEdits shutdown =
        edits_of(sandbox_.original(), {.links = {{equipment.links.front(), LinkAction::shut_down}}}, Stage::drained);
    std::vector<Objection> objections;
    sandbox_.follow(shutdown.alteration, {view, Metrics::enforced}, [&](const Domain& altered, const Alteration&) {
      Sandbox inner(altered);
      objections = PrefixCheck(inner, equipment, Metrics::enforced, false).run();
    });
    apply_objections(judged, objections);
  }

  void apply_objections(const JudgedLink& judged, std::span<const Objection> objections) {
    if (objections.empty()) return;
    Drain& drain = results_[judged.index];
    drain.state = DrainState::last_resort;
    drain.reason = DrainReason::route_depends_on_it;
    drain.objection = std::make_shared<const Objection>(objections.front());
  }

  void mark_in_use(const JudgedLink& judged, Use use) {
    Drain& drain = results_[judged.index];
    drain.state = DrainState::in_use;
    // On a LAN, only this router can act: it raises its cost to the LAN and, with the two-part metric, the LAN's cost
    // to it.
    drain.reason = judged.lan || !use.back ? DrainReason::router_not_raised
                   : use.out               ? DrainReason::neither_raised
                                           : DrainReason::neighbor_not_raised;
  }

  /// `use` is how the link is used once it is raised.
  void mark_last_resort(const JudgedLink& judged, Use use) {
    Drain& drain = results_[judged.index];
    drain.state = DrainState::last_resort;
    drain.reason = DrainReason::no_cheaper_path;
    if (use.out) return;
    if (!use.back) drain.reason = DrainReason::lan_prefix;
    if (!use.back) return;
    if (drain.ambiguous) drain.reason = DrainReason::remote_end_unknown;
    if (judged.lan && !area_.rules().two_part_in_force(judged.far)) {
      drain.reason = area_.protocol() == Protocol::ospfv2 ? DrainReason::no_two_part_metric
                                                          : DrainReason::no_two_part_metric_in_ospfv3;
    }
  }

  Sandbox& sandbox_;
  const Area& area_;
  const Graph& graph_;
  std::vector<Drain>& results_;
  std::vector<JudgedLink> judged_links_;
};

}  // namespace

std::vector<Drain> drains(Sandbox& sandbox, const Area& area, std::span<const ArcAt> links, Metrics view) {
  std::vector<Drain> results;
  AreaDrains(sandbox, area, results).run(links, view);
  return results;
}

std::vector<DrainBasis> add_drains(Sandbox& sandbox, const Area& area, std::span<const ArcAt> links,
                                   std::vector<Drain>& results) {
  std::vector<DrainBasis> bases;
  bases.reserve(links.size());
  if (!links.empty()) AreaDrains(sandbox, area, results).run(links, Metrics::advertised, &bases);
  return bases;
}

std::vector<Drain> drains(const Domain& domain) {
  Sandbox sandbox(domain);
  std::vector<Drain> results;
  for (const auto& area : domain.areas()) {
    AreaDrains(sandbox, *area, results).run(flagged_arcs(*area), Metrics::advertised);
    std::ranges::move(unmatched_flags(*area), std::back_inserter(results));
  }
  sort_by_link(results);
  return results;
}

void mark_far_side(const Domain& domain, std::span<const FullNeighbor> full_neighbors, std::span<Drain> drains) {
  std::map<AreaId, FarSide> far_sides;
  for (Drain& drain : drains) {
    const FarSide& far_side =
        far_sides.try_emplace(drain.link.area, *domain.find_area(drain.link.area), full_neighbors).first->second;
    if (!far_side.contains(drain.link)) continue;
    drain = {drain.link, DrainState::last_resort, DrainReason::may_be_old, false, drain.costed_out};
  }
}

void sort_by_link(std::vector<Drain>& drains) {
  tbb::parallel_sort(drains, [](const Drain& one, const Drain& other) {
    return std::tie(one.link, one.state, one.reason) < std::tie(other.link, other.state, other.reason);
  });
}

}  // namespace weir::spf
