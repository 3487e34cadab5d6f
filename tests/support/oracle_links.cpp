// The oracle's answers about links: their metrics and their drain states.
#include "analysis/drain/drain_state.hpp"
#include "tests/support/oracle.hpp"

namespace weir::model {
namespace {

/// The directions of a link that some shortest path between routers takes.
struct Use {
  bool outward = false;
  bool inward = false;
  /// The router's route to the LAN's prefix takes the link.
  bool to_lan = false;
  explicit operator bool() const { return outward || inward || to_lan; }
};

/// An area's shortest paths between all pairs, in one view.
class Paths {
 public:
  Paths(const Network& network, const AreaGraph& graph, Metrics view) : network_(network), graph_(graph), view_(view) {}

  Use use_of(const Arc& arc) {
    Use use;
    if (arc.to.lan == nullptr) {
      use.outward = takes(arc);
      use.inward = arc.remote != nullptr && takes(*arc.remote);
      for (const Arc* remote : arc.possible_remotes) use.inward = use.inward || takes(*remote);
      // When the last link in one direction goes, those in the other direction fail the two-way check.
      const auto there = between(arc.name.router, arc.to.router), back = between(arc.to.router, arc.name.router);
      const auto taken = [&](const Arc* other) { return takes(*other); };
      if (there.size() == 1) use.inward = use.inward || std::ranges::any_of(back, taken);
      if (back == std::vector{arc.remote}) use.outward = use.outward || std::ranges::any_of(there, taken);
      return use;
    }
    use.to_lan = has_prefix_to_itself(*arc.to.lan) && arc.cost(view_) == distances_from(arc.name.router).at(arc.to);
    for (const Arc& other : graph_.arcs()) {
      if (other.to != arc.to || !other.adjacent || other.name.router == arc.name.router) continue;
      use.outward = use.outward || crosses_lan(arc, other);
      use.inward = use.inward || crosses_lan(other, arc);
    }
    return use;
  }

 private:
  /// True if the arc is a shortest path between its two routers.
  bool takes(const Arc& arc) { return arc.adjacent && arc.cost(view_) == distance(arc.name.router, arc.to.router); }

  bool crosses_lan(const Arc& from, const Arc& to) {
    return from.cost(view_) + graph_.cost_from_lan(to, view_) == distance(from.name.router, to.name.router);
  }

  std::vector<const Arc*> between(RouterId from, RouterId to) const {
    std::vector<const Arc*> arcs;
    for (const Arc& arc : graph_.arcs()) {
      if (arc.adjacent && arc.name.router == from && arc.to == node_of(to)) arcs.push_back(&arc);
    }
    return arcs;
  }

  /// True if no other LAN and no stub network is advertised with the LAN's prefix.
  bool has_prefix_to_itself(const Lan& lan) const {
    const auto is_duplicate = [&](const Lan& other) {
      return &other != &lan && other.prefix == lan.prefix && !other.members.empty() &&
             network_.routers.at(other.members.front().router).speaks();
    };
    const auto is_stub_on_it = [&](const auto& stub) {
      const Router& router = network_.routers.at(stub.first.router);
      const bool sent = network_.is_v2() ? router.up : router.speaks() && !stub.second.no_unicast;
      return stub.first.destination == lan.prefix && sent && stub.second.metric.in(network_.options.topology);
    };
    return std::ranges::none_of(network_.lans, is_duplicate) && std::ranges::none_of(network_.stubs, is_stub_on_it);
  }

  const std::map<Node, Cost>& distances_from(RouterId router) {
    if (!distances_.contains(router)) distances_[router] = graph_.distances(router, view_);
    return distances_[router];
  }
  Cost distance(RouterId from, RouterId to) { return distances_from(from).at(node_of(to)); }

  const Network& network_;
  const AreaGraph& graph_;
  Metrics view_;
  std::map<RouterId, std::map<Node, Cost>> distances_;
};

/// Only an end that still sends over the link is named. On a LAN, both costs are the flagged router's to raise.
DrainReason who_has_not_raised(const Arc& arc, Use use) {
  if (arc.to.lan != nullptr || !use.inward) return DrainReason::router_not_raised;
  return use.outward ? DrainReason::neither_raised : DrainReason::neighbor_not_raised;
}

DrainReason why_last_resort(const Network& network, const AreaGraph& graph, const Arc& arc, Use use) {
  if (use.outward) return DrainReason::no_cheaper_path;
  if (!use.inward) return DrainReason::lan_prefix;
  if (arc.to.lan == nullptr)
    return arc.possible_remotes.empty() ? DrainReason::no_cheaper_path : DrainReason::remote_end_unknown;
  if (graph.two_part_metric(arc.to.lan)) return DrainReason::no_cheaper_path;
  return network.is_v2() ? DrainReason::no_two_part_metric : DrainReason::no_two_part_metric_in_ospfv3;
}

}  // namespace

std::vector<Drain> Oracle::drains() const {
  std::vector<Drain> drains;
  for (const auto& [area, graph] : graphs_) {
    Paths advertised(network_, graph, Metrics::advertised), enforced(network_, graph, Metrics::enforced);
    for (const LinkName& name : graph.unlisted_flags()) {
      drains.push_back({name, DrainState::last_resort, DrainReason::flag_matches_no_link});
    }
    for (const Arc& arc : graph.arcs()) {
      if (!arc.flagged) continue;
      const bool ambiguous = !arc.possible_remotes.empty();
      if (!arc.adjacent) {
        drains.push_back({arc.name, DrainState::drained, DrainReason::not_adjacent});
      } else if (!advertised.use_of(arc)) {
        drains.push_back({arc.name, DrainState::drained, DrainReason::unused, ambiguous});
      } else if (const Use use = enforced.use_of(arc)) {
        drains.push_back({arc.name, DrainState::last_resort, why_last_resort(network_, graph, arc, use), ambiguous});
      } else {
        drains.push_back({arc.name, DrainState::in_use, who_has_not_raised(arc, advertised.use_of(arc)), ambiguous});
      }
    }
  }
  std::ranges::sort(drains, {}, &Drain::link);
  return drains;
}

std::vector<LinkStatus> Oracle::links(Metrics view) const {
  std::vector<LinkStatus> links;
  for (const auto& [area, graph] : graphs_) {
    for (const Arc& arc : graph.arcs()) {
      if (!arc.in_topology) continue;
      links.push_back({arc.name, static_cast<weir::Metric>(arc.cost(view)), arc.adjacent, arc.shut_down()});
    }
  }
  return links;
}

}  // namespace weir::model
