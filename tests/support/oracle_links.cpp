// The oracle's answers about links: their metrics and their drain states.
#include "tests/support/oracle.hpp"

namespace weir::model {
namespace {

/// The directions of a link that some shortest path between routers takes.
struct Use {
  bool outward = false;
  bool inward = false;
  explicit operator bool() const { return outward || inward; }
};

/// An area's shortest paths between all pairs, in one view.
class Paths {
 public:
  Paths(const AreaGraph& graph, Metrics view) : graph_(graph), view_(view) {}

  Use use_of(const Arc& arc) {
    Use use;
    if (arc.to.lan == nullptr) {
      use.outward = takes(arc);
      use.inward = arc.remote != nullptr && takes(*arc.remote);
      for (const Arc* remote : arc.possible_remotes) use.inward = use.inward || takes(*remote);
      return use;
    }
    for (const Arc& other : graph_.arcs()) {
      if (other.to != arc.to || !other.adjacent || other.name.router == arc.name.router) continue;
      use.outward = use.outward || crosses_lan(arc, other);
      use.inward = use.inward || crosses_lan(other, arc);
    }
    return use;
  }

 private:
  bool takes(const Arc& arc) { return arc.adjacent && arc.cost(view_) == distance(arc.name.router, arc.to.router); }

  bool crosses_lan(const Arc& from, const Arc& to) {
    return from.cost(view_) + graph_.cost_from_lan(to, view_) == distance(from.name.router, to.name.router);
  }

  Cost distance(RouterId from, RouterId to) {
    if (!distances_.contains(from)) distances_[from] = graph_.distances(from, view_);
    return distances_[from].at(node_of(to));
  }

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
  if (arc.to.lan == nullptr)
    return arc.remote != nullptr ? DrainReason::no_cheaper_path : DrainReason::remote_end_unknown;
  if (graph.two_part_metric(arc.to.lan)) return DrainReason::no_cheaper_path;
  return network.is_v2() ? DrainReason::no_two_part_metric : DrainReason::no_two_part_metric_in_ospfv3;
}

}  // namespace

std::vector<Drain> Oracle::drains() const {
  std::vector<Drain> drains;
  for (const auto& [area, graph] : graphs_) {
    Paths advertised(graph, Metrics::advertised), enforced(graph, Metrics::enforced);
    for (const LinkName& name : graph.unlisted_flags()) {
      drains.push_back({name, DrainState::drained, DrainReason::not_adjacent});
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
