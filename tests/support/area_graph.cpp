#include "tests/support/area_graph.hpp"

namespace weir::model {

using tlv::LinkType;

AreaGraph::AreaGraph(const Network& network, AreaId area) : network_(network), area_(area) {
  bool all_know_host_bit = true;
  for (const auto& [id, router] : network.routers) {
    if (!router.up || !router.areas.contains(area)) continue;
    all_know_host_bit = all_know_host_bit && router.knows_host_bit;
    routers_.insert(id);
    if (router.host) hosts_.insert(id);
  }
  // The H bit counts only if every router in the area supports it (RFC 8770 §5).
  if (network.is_v2() && !all_know_host_bit) hosts_.clear();

  for (const Link& link : network.links) {
    if (link.area != area) continue;
    for (const int side : {0, 1}) {
      const End& remote = link.ends[1 - side];
      add_arc({.to = node_of(remote.router), .end = &link.ends[side], .link = &link, .true_remote = &remote},
              link.kind == LinkKind::virtual_link ? LinkType::virtual_link : LinkType::point_to_point,
              raw(remote.router));
    }
  }
  for (const Lan& lan : network.lans) {
    if (lan.area != area) continue;
    for (const End& member : lan.members) {
      const End& designated = lan.members.front();
      add_arc({.to = {&lan}, .end = &member}, LinkType::transit,
              network.is_v2() ? designated.address : raw(designated.router));
    }
  }

  for (Arc& arc : arcs_) arcs_by_ends_[{arc.name.router, arc.to}].push_back(&arc);
  std::set<std::tuple<RouterId, RouterId, LinkType>> bundles;
  for (Arc& arc : arcs_) {
    arc.adjacent = passes_two_way_check(arc);
    if (arc.link != nullptr && arc.name.router < arc.to.router) {
      bundles.emplace(arc.name.router, arc.to.router, arc.name.type);
    }
  }
  for (const auto& [a, b, type] : bundles) pair(arcs_between(a, b, type), arcs_between(b, a, type));
  for (const Lan& lan : network.lans) {
    if (network.is_v2() && lan.area == area && all_connected_know_two_part_metric(lan)) two_part_lans_.insert(&lan);
  }

  for (const Metrics view : {Metrics::advertised, Metrics::enforced}) {
    for (const Arc& arc : arcs_) {
      if (!arc.adjacent) continue;
      const Node from = node_of(arc.name.router);
      edges_[{view, from}].push_back({arc.to, arc.cost(view), &arc});
      if (arc.to.lan != nullptr) edges_[{view, arc.to}].push_back({from, cost_from_lan(arc, view), &arc});
    }
  }
}

void AreaGraph::add_arc(Arc arc, LinkType type, std::uint32_t neighbor) {
  const End& end = *arc.end;
  const Router& router = network_.routers.at(end.router);
  const bool numbered = network_.is_v2() && (arc.link == nullptr || arc.link->kind != LinkKind::unnumbered);
  arc.name = {area_, end.router, neighbor, {numbered ? end.address : end.interface_id, numbered}, type};
  arc.flagged = is_flagged(arc);
  const auto metric = end.metric.in(network_.options.topology);
  const bool excluded = network_.protocol == Protocol::ospfv3 && !router.v6_bit;
  if (router.up && end.listed && !excluded) {
    arc.in_topology = metric.has_value();
    arc.advertised = end.raised ? kMaxLinkMetric : metric.value_or(0);
    arcs_.push_back(arc);
    return;
  }
  // An OSPFv3 flag is part of its link's entry, and a link-scope one names no link.
  const bool flag_is_flooded = network_.is_v2() ? router.speaks() : router.up && end.listed;
  if (arc.flagged && flag_is_flooded && end.flag != Flag::draft05_link_scope) unlisted_flags_.push_back(arc.name);
}

bool AreaGraph::is_flagged(const Arc& arc) const {
  const Router& router = network_.routers.at(arc.end->router);
  if (arc.end->flag == Flag::draft05_link_scope) {
    // The link is found by the sender's address, so the database must tie that to an interface.
    return network_.options.dialect == Dialect::draft05 && arc.name.type == LinkType::point_to_point &&
           (network_.is_v2() ? arc.name.local.is_address : router.link_lsas);
  }
  return arc.end->flag != Flag::none && (network_.is_v2() || router.encoding != Encoding::legacy);
}

bool AreaGraph::passes_two_way_check(const Arc& arc) {
  if (!arc.in_topology) return false;
  if (arc.to.lan != nullptr) {
    return arc.end->in_network_lsa && network_.routers.at(arc.to.lan->members.front().router).speaks();
  }
  return std::ranges::any_of(arcs_by_ends_[{arc.to.router, node_of(arc.name.router)}], &Arc::in_topology);
}

std::vector<Arc*> AreaGraph::arcs_between(RouterId from, RouterId to, LinkType type) {
  std::vector<Arc*> found = arcs_by_ends_[{from, node_of(to)}];
  std::erase_if(found, [&](const Arc* arc) { return arc->name.type != type; });
  return found;
}

/// True if the arc's LSAs identify its other half. OSPFv2 needs the right sub-TLV for the kind of link.
bool AreaGraph::names_its_remote(const Arc& arc) const {
  if (!network_.is_v2()) return true;
  return arc.end->hint != Hint::none && (arc.end->hint == Hint::interface_ids) != arc.name.local.is_address;
}

/// True if the arc names an other half that the neighbour does not list, so that it may be paired with no other.
bool AreaGraph::names_a_missing_link(const Arc& arc, const std::vector<Arc*>& candidates) const {
  const auto same_kind = [&](const Arc* other) { return other->name.local.is_address == arc.name.local.is_address; };
  return arc.remote == nullptr && names_its_remote(arc) && std::ranges::any_of(candidates, same_kind);
}

bool AreaGraph::share_a_subnet(const Arc& a, const Arc& b) const {
  if (!a.name.local.is_address || !b.name.local.is_address) return false;
  return std::ranges::any_of(network_.stubs, [&](const auto& stub) {
    const Origin<Prefix>& origin = stub.first;
    return origin.area == area_ && (origin.router == a.name.router || origin.router == b.name.router) &&
           stub.second.metric.in(network_.options.topology) &&
           origin.destination.contains(Address::ipv4(a.end->address)) &&
           origin.destination.contains(Address::ipv4(b.end->address));
  });
}

/// Pairs the halves of all the links between two routers (RFC 8379 §4.6): first those that name each other, then a link
/// that is the only one each way, and then those that share a subnet.
void AreaGraph::pair(const std::vector<Arc*>& ours, const std::vector<Arc*>& theirs) const {
  std::set<const Arc*> without_partner;
  const auto is_free = [&](const Arc* arc) { return arc->remote == nullptr && !without_partner.contains(arc); };
  const auto pair_where = [&](auto belong_together) {
    for (Arc* a : ours) {
      for (Arc* b : theirs) {
        if (!is_free(a) || !is_free(b) || !belong_together(*a, *b)) continue;
        a->remote = b;
        b->remote = a;
      }
    }
  };
  pair_where([&](Arc& a, Arc& b) { return a.link == b.link && (names_its_remote(a) || names_its_remote(b)); });
  if (!network_.is_v2()) return;
  for (const Arc* a : ours) {
    if (names_a_missing_link(*a, theirs)) without_partner.insert(a);
  }
  for (const Arc* b : theirs) {
    if (names_a_missing_link(*b, ours)) without_partner.insert(b);
  }
  pair_where([&](Arc& /*a*/, Arc& /*b*/) { return ours.size() == 1 && theirs.size() == 1; });
  pair_where([&](Arc& a, Arc& b) { return share_a_subnet(a, b); });
  for (Arc* a : ours) {
    for (Arc* b : theirs) {
      if (!is_free(a) || !is_free(b)) continue;
      a->possible_remotes.push_back(b);
      b->possible_remotes.push_back(a);
    }
  }
}

/// The two-part metric is in force only if every router that can be reached from the LAN supports it (RFC 8042 §3.7).
bool AreaGraph::all_connected_know_two_part_metric(const Lan& lan) const {
  std::set<Node> connected{{&lan}};
  for (std::size_t before = 0; before != connected.size();) {
    before = connected.size();
    for (const Arc& arc : arcs_) {
      const Node from = node_of(arc.name.router);
      if (!arc.adjacent || (!connected.contains(from) && !connected.contains(arc.to))) continue;
      if (!network_.routers.at(from.router).knows_two_part_metric) return false;
      connected.insert({from, arc.to});
    }
  }
  return true;
}

Cost AreaGraph::cost_from_lan(const Arc& member, Metrics view) const {
  if (!two_part_metric(member.to.lan)) return 0;
  if (view == Metrics::enforced && member.flagged) return kMaxLinkMetric;
  const End& end = *member.end;
  const auto metric = end.from_network ? end.from_network->in(network_.options.topology) : std::nullopt;
  return !metric ? 0 : end.raised ? kMaxLinkMetric : *metric;
}

const std::vector<Edge>& AreaGraph::edges(RouterId root, Node node, Metrics view) const {
  static const std::vector<Edge> kNone;
  const bool no_transit = node.lan == nullptr && node.router != root && hosts_.contains(node.router);
  const auto found = edges_.find({view, node});
  return no_transit || found == edges_.end() ? kNone : found->second;
}

// Dijkstra's algorithm.
std::map<Node, Cost> AreaGraph::distances(RouterId root, Metrics view) const {
  std::map<Node, Cost> settled;
  std::multimap<Cost, Node> candidates{{0, node_of(root)}};
  while (!candidates.empty()) {
    const auto [cost, node] = *candidates.begin();
    candidates.erase(candidates.begin());
    if (!settled.emplace(node, cost).second) continue;
    for (const Edge& edge : edges(root, node, view)) {
      if (!settled.contains(edge.to)) candidates.emplace(cost + edge.cost, edge.to);
    }
  }
  return settled;
}

}  // namespace weir::model
