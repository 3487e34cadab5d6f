#include "analysis/whatif/failure_plan.hpp"

#include <numeric>

#include "analysis/drain/prefix_dependencies.hpp"
#include "base/sort_unique.hpp"
#include "spf/routes/distance_probe.hpp"

namespace weir::spf {
namespace {

/// The LANs that advertise the prefix, and that some router is attached to.
std::vector<VertexId> lans_with(const Area& area, PrefixId id) {
  std::vector<VertexId> lans;
  area.context().prefixes.for_each_non_summary(id, [&](const Origin& origin) {
    if (origin.area != area.index() || !area.graph().extent(origin.vertex()).network) return;
    if (std::ranges::any_of(area.graph().arcs(origin.vertex()), [](const Arc& arc) { return arc.live; }))
      lans.push_back(origin.vertex());
  });
  sort_unique(lans);
  return lans;
}

}  // namespace

bool can_count_failures(const Domain& domain, Metrics view) {
  if (domain.areas().size() != 1) return false;
  const Area& area = *domain.areas().front();
  const Graph& graph = area.graph();
  // The counter gives each vertex a set of its own, and needs room for their unions.
  if (graph.size() >> (HopSets::kBits - 1) != 0) return false;
  for (std::uint32_t number = 0; number < graph.size(); ++number) {
    const VertexId vertex{number};
    if (graph.extent(vertex).network) continue;
    for (const Arc& arc : graph.arcs(vertex)) {
      const bool is_virtual = graph.link(graph.id_of(arc)).type == tlv::LinkType::virtual_link;
      if (arc.live && (arc.cost[view] == 0 || is_virtual || !graph.transits(vertex))) return false;
    }
  }
  for (std::uint32_t id = 0; id < domain.prefixes().size(); ++id) {
    if (lans_with(area, PrefixId{id}).size() > 1) return false;
  }
  return true;
}

FailurePlan::FailurePlan(const Domain& domain, Metrics view, std::span<const Failure> failures)
    : domain_(domain),
      area_(*domain.areas().front()),
      graph_(area_.graph()),
      view_(view),
      blocks_(area_),
      fails_routers_(!failures.empty() && failures.front().router),
      facts_(failures.size()),
      vertex_failures_(graph_.size(), kNone) {
  for (Index index = 0; index < failures.size(); ++index) {
    const Failure& failure = failures[index];
    failure.router ? add_router(index, *failure.router) : add_link(index, failure.links.front());
  }
  // Cutting off the routers that lack the two-part metric would bring it into force (RFC 8042 §3.7).
  for (Facts& facts : facts_)
    facts.needs_trial |= !area_.rules().all_two_part_lans_in_force() && (fails_routers_ || facts.is_bridge);
  find_owners(failures);
  list_arcs();
  for (std::uint32_t vertex = 0; !fails_routers_ && vertex < graph_.size(); ++vertex) {
    if (area_.is_router(VertexId{vertex})) find_twin_next_hops(VertexId{vertex});
  }
  for (std::uint32_t id = 0; id < domain.prefixes().size(); ++id) find_split_origins(PrefixId{id});
}

void FailurePlan::add_link(Index index, const Cable& cable) {
  const auto assign = [&](ArcId id) {
    if (raw(id) >= arc_failures_.size()) arc_failures_.resize(raw(id) + 1, kNone);
    arc_failures_[raw(id)] = index;
  };
  Facts& facts = facts_[index];
  facts.vertex = cable.router;
  assign(cable.arc(graph_));
  const bool is_alone =
      graph_.only_arc(cable.router, cable.far) != nullptr && graph_.only_arc(cable.far, cable.router) != nullptr;
  if (graph_.extent(cable.far).network) {
    graph_.for_each_arc(cable.far, cable.router, assign);
    facts.needs_trial = !is_alone;
  } else {
    if (cable.far_position) assign(graph_.arc_at(cable.far, *cable.far_position));
    const auto is_unclear = [&](const Cable& link) {
      return !link.far_position || !graph_.arc(link.arc(graph_)).live ||
             !graph_.arc(graph_.arc_at(link.far, *link.far_position)).live;
    };
    facts.needs_trial =
        is_alone ? is_unclear(cable) : std::ranges::any_of(cables_between(area_, cable.router, cable.far), is_unclear);
  }
  if (const auto sides = blocks_.sides_of_bridge(cable.router, cable.far)) {
    const auto [one, other] = *sides;
    facts.is_bridge = true;
    facts.cut_off = one.vertices < other.vertices ? one.routers : other.routers;
    // Between sides of one size, find_cut_off() decides by their IDs.
    facts.needs_trial |= one.vertices == other.vertices && one.routers != other.routers;
  }
}

void FailurePlan::add_router(Index index, RouterId router) {
  const VertexId vertex = area_.find_router(router).value();
  facts_[index] = {.vertex = vertex, .cut_off = blocks_.routers_cut_off_by(vertex)};
  vertex_failures_[raw(vertex)] = index;
}

void FailurePlan::find_owners(std::span<const Failure> failures) {
  const PrefixTable& prefixes = domain_.prefixes();
  std::vector<std::pair<PrefixId, Index>> owned;
  for (Index index = 0; index < failures.size(); ++index) {
    const ProposalEdits edits = edits_of(domain_, failures[index].proposal(), Stage::pulled);
    const std::vector<Prefix> own = own_addresses_of(domain_, edits);
    for (const Prefix& prefix : own) owned.emplace_back(prefixes.find(prefix).value(), index);
    for (const Alteration::AdvertEdit& edit : edits.alteration.adverts) {
      const Prefix& subnet = edit.advert.destination;
      facts_[index].needs_trial |=
          !std::ranges::binary_search(own, subnet) || holds_forwarding_address(prefixes, subnet);
    }
  }
  std::ranges::sort(owned);
  first_owners_.resize(prefixes.size() + 1);
  for (const auto& [id, index] : owned) {
    ++first_owners_[raw(id) + 1];
    owners_.push_back(index);
  }
  std::partial_sum(first_owners_.begin(), first_owners_.end(), first_owners_.begin());
}

void FailurePlan::list_arcs() {
  const auto for_each_live_arc = [&](auto visit) {
    for (std::uint32_t from = 0; from < graph_.size(); ++from) {
      for (const Arc& arc : graph_.arcs(VertexId{from})) {
        if (arc.live && arc.to != VertexId{from}) visit(VertexId{from}, arc);
      }
    }
  };
  first_arcs_.resize(graph_.size() + 1);
  for_each_live_arc([&](VertexId /*from*/, const Arc& arc) { ++first_arcs_[raw(VertexId{arc.to}) + 1]; });
  std::partial_sum(first_arcs_.begin(), first_arcs_.end(), first_arcs_.begin());
  arcs_.resize(first_arcs_.back());
  std::vector<std::uint32_t> next = first_arcs_;
  for_each_live_arc([&](VertexId from, const Arc& arc) {
    const std::uint32_t to = raw(VertexId{arc.to});
    arcs_[next[to]++] = {from, arc.cost[view_], fails_routers_ ? vertex_failures_[to] : failure_of(graph_.id_of(arc))};
  });
}

void FailurePlan::require_trial(ArcId id) {
  if (const Index failure = failure_of(id); failure != kNone) facts_[failure].needs_trial = true;
}

/// Two ways from a router to one neighbour give the same next hop if the database does not tell the router's interfaces
/// apart. Losing one of them then changes no route.
void FailurePlan::find_twin_next_hops(VertexId router) {
  struct Way {
    std::uint32_t local;
    VertexId neighbor;
    /// The router's arc and, over a LAN, the LAN's.
    std::array<ArcId, 2> arcs;
  };
  std::vector<Way> ways;
  for (const Arc& arc : graph_.arcs(router)) {
    const ArcId id = graph_.id_of(arc);
    if (!arc.live) continue;
    if (!arc.to_network) ways.push_back({graph_.link(id).local, arc.to, {id, id}});
    for (const Arc& onward : arc.to_network ? graph_.arcs(arc.to) : std::span<const Arc>()) {
      if (onward.live && onward.to != router)
        ways.push_back({graph_.link(id).local, onward.to, {id, graph_.id_of(onward)}});
    }
  }
  const auto next_hop = [](const Way& way) { return std::pair(way.local, way.neighbor); };
  std::ranges::sort(ways, {}, next_hop);
  for (std::size_t at = 1; at < ways.size(); ++at) {
    if (next_hop(ways[at]) != next_hop(ways[at - 1])) continue;
    for (const ArcId id : {ways[at].arcs[0], ways[at].arcs[1], ways[at - 1].arcs[0], ways[at - 1].arcs[1]})
      require_trial(id);
  }
}

void FailurePlan::find_split_origins(PrefixId id) {
  const PrefixTable& prefixes = domain_.prefixes();
  if (is_router_destination(prefixes.prefix(id))) return;
  std::vector<VertexId> anchors;
  for_each_anchor(prefixes, id, [&](AreaIndex /*area*/, VertexId vertex) { anchors.push_back(vertex); });
  sort_unique(anchors);
  if (anchors.size() < 2) return;

  // A router that is attached to the LAN keeps the forwarding address as its next hop while any such origin remains.
  if (holds_forwarding_address(prefixes, prefixes.prefix(id))) {
    for (const VertexId lan : lans_with(area_, id)) {
      for (const Arc& arc : graph_.arcs(lan)) require_trial(graph_.id_of(arc));
    }
  }
  const std::span<const Index> owners = owners_of(id);
  const auto splits = [&](Index failure) {
    if (failure != kNone && std::ranges::count(owners, failure) == 0) facts_[failure].needs_trial = true;
  };
  const auto visit_bridge = [&](VertexId one, VertexId other) {
    graph_.for_each_arc(one, other, [&](ArcId arc) { splits(failure_of(arc)); });
  };
  std::ranges::sort(anchors, {}, [&](VertexId vertex) { return blocks_.component_of(vertex); });
  for (std::size_t at = 1; at < anchors.size(); ++at) {
    if (blocks_.component_of(anchors[at]) != blocks_.component_of(anchors[at - 1])) continue;
    blocks_.for_each_separator(
        anchors[at - 1], anchors[at], [&](VertexId vertex) { splits(vertex_failures_[raw(vertex)]); }, visit_bridge);
  }
}

}  // namespace weir::spf
