// The oracle's graph of one area of a model network, with RFC 8379 applied. It is plain rather than fast.
#pragma once

#include "tests/support/network.hpp"

namespace weir::model {

/// A router or a LAN.
struct Node {
  const Lan* lan = nullptr;
  RouterId router{};
  bool operator==(const Node&) const = default;
  auto operator<=>(const Node&) const = default;
};

inline Node node_of(RouterId router) { return {nullptr, router}; }

/// One entry of a Router-LSA.
struct Arc {
  LinkName name;
  Node to;
  const End* end = nullptr;
  /// Null for a link to a LAN.
  const Link* link = nullptr;
  /// The other end according to the model, whether or not the LSAs reveal it.
  const End* true_remote = nullptr;
  Cost advertised = 0;
  /// A link outside the topology carries nothing, but it still helps to tell parallel links apart.
  bool in_topology = false;
  bool flagged = false;
  /// The link passes the two-way check.
  bool adjacent = false;
  /// The other half, if the LSAs identify it. If they leave it open, `possible_remotes` has the candidates.
  const Arc* remote = nullptr;
  std::vector<const Arc*> possible_remotes;

  bool shut_down() const { return flagged || (remote != nullptr && remote->flagged); }
  Cost cost(Metrics view) const { return view == Metrics::enforced && shut_down() ? kMaxLinkMetric : advertised; }
};

/// A step that a path can take. From a LAN, `arc` is the router's link to it.
struct Edge {
  Node to;
  Cost cost = 0;
  const Arc* arc = nullptr;
};

class AreaGraph {
 public:
  AreaGraph(const Network& network, AreaId area);
  AreaGraph(const AreaGraph&) = delete;

  bool has(RouterId router) const { return routers_.contains(router); }
  const std::vector<Arc>& arcs() const { return arcs_; }
  /// The flagged links that are in no Router-LSA, or in that of an OSPFv3 router with its V6 bit clear.
  const std::vector<LinkName>& unlisted_flags() const { return unlisted_flags_; }
  bool two_part_metric(const Lan* lan) const { return two_part_lans_.contains(lan); }
  Cost cost_from_lan(const Arc& member, Metrics view) const;

  /// The steps by which a path that began at `root` can continue from `node`.
  const std::vector<Edge>& edges(RouterId root, Node node, Metrics view) const;
  std::map<Node, Cost> distances(RouterId root, Metrics view) const;

 private:
  void add_arc(Arc arc, tlv::LinkType type, std::uint32_t neighbor);
  bool is_flagged(const Arc& arc) const;
  bool passes_two_way_check(const Arc& arc);
  std::vector<Arc*> arcs_between(RouterId from, RouterId to, tlv::LinkType type);
  bool names_its_remote(const Arc& arc) const;
  bool names_a_missing_link(const Arc& arc, const std::vector<Arc*>& candidates) const;
  bool share_a_subnet(const Arc& a, const Arc& b) const;
  void pair(const std::vector<Arc*>& ours, const std::vector<Arc*>& theirs) const;
  bool all_connected_know_two_part_metric(const Lan& lan) const;

  const Network& network_;
  AreaId area_;
  std::set<RouterId> routers_;
  std::set<RouterId> hosts_;
  std::vector<Arc> arcs_;
  std::map<std::pair<RouterId, Node>, std::vector<Arc*>> arcs_by_ends_;
  std::vector<LinkName> unlisted_flags_;
  std::set<const Lan*> two_part_lans_;
  std::map<std::pair<Metrics, Node>, std::vector<Edge>> edges_;
};

}  // namespace weir::model
