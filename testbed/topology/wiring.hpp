// A network as it stands: which links are up, which are shut down, and what each router therefore advertises.
#pragma once

#include <functional>

#include "base/memory.hpp"
#include "testbed/topology/network.hpp"

namespace weir::testbed {

/// What a router calls the far side of one of its links.
struct FarName {
  tlv::LinkType type = tlv::LinkType::point_to_point;
  /// The neighbour, or the designated router.
  RouterId router{};
  /// Its address or interface ID there.
  std::uint32_t local = 0;

  /// OSPFv2's Link ID.
  std::uint32_t link_id() const { return type == tlv::LinkType::transit ? local : raw(router); }
  bool operator==(const FarName&) const = default;
};

/// The emulator changes it, and everything else reads it. The network must outlive it.
class Wiring {
 public:
  struct EndState {
    /// The operator has asked for a shutdown here.
    bool wanted : 1 = false;
    bool broken : 1 = false;
    /// Its routers take the link to be up, which for a time they do after it has broken. Both ends agree.
    bool up : 1 = true;
    /// How many LSAs of the far end's flag it, of those that have reached this end.
    std::uint8_t heard = 0;
  };

  struct Lan {
    /// The designated router's end.
    EndId designated{};
    std::uint32_t members_up = 0;
  };

  explicit Wiring(const Network& network);

  const Network& network() const { return network_; }
  /// In the order of their numbers.
  std::span<const EndId> ends_of(NodeId node) const {
    return {ends_.data() + first_[raw(node)], first_[raw(node) + 1] - first_[raw(node)]};
  }
  NodeId far_node(EndId end) const { return network_[far_end(end)].node; }
  std::optional<NodeId> find_router(std::uint32_t customer, RouterId id) const;
  /// The router's ends of its links to that neighbour, without LANs, in time independent of its degree.
  void ends_towards(NodeId router, RouterId neighbor, std::vector<EndId>& out) const;

  /// Starts to fetch the node, and the position of its ends.
  void prefetch(NodeId node) const {
    prefetch_line(&network_[node]);
    prefetch_line(&first_[raw(node)]);
  }
  /// Starts to fetch the configuration and the state of this end's link.
  void prefetch(EndId end) const {
    prefetch_line(&network_[end]);
    prefetch_line(&network_[far_end(end)]);
    prefetch_line(&network_.link(end));
    prefetch_line(&states_[raw(end)]);
  }

  EndState& operator[](EndId end) { return states_[raw(end)]; }
  const EndState& operator[](EndId end) const { return states_[raw(end)]; }
  /// Of a router's end on it.
  Lan& lan_of(EndId end) { return lans_.at(far_node(end)); }
  const Lan& lan_of(EndId end) const { return lans_.at(far_node(end)); }
  bool has_lans() const { return !lans_.empty(); }
  /// The neighbour on the port, once there is one.
  FarName outside;

  bool broken(EndId end) const { return (*this)[end].broken || (*this)[far_end(end)].broken; }
  bool wanted(EndId end) const { return (*this)[end].wanted || (*this)[far_end(end)].wanted; }

  // For a router's end.
  /// Whether it is in the Router-LSA. A LAN with one router is a stub network.
  bool listed(EndId end) const {
    return (*this)[end].up && (!is_lan(network_.link(end).kind) || lan_of(end).members_up > 1);
  }
  /// Whether it advertises the sub-TLV: for itself, or in place of a legacy router at the far end.
  bool flagged(EndId end) const {
    if (!wanted(end) || network_.node(end).legacy) return false;
    return (*this)[end].wanted || network_.node(far_end(end)).legacy;
  }
  bool raised(EndId end) const { return (*this)[end].heard != 0 || flagged(end); }
  /// RFC 8379 §5.1 to §5.5.
  Metric metric(EndId end, Metric original) const { return raised(end) ? Metric::max_link : original; }
  Metric metric(EndId end) const { return metric(end, Metric{network_[end].cost}); }
  /// RFC 8379 §5.2.
  Metric network_to_router_metric(EndId end) const { return metric(end, Metric{network_[far_end(end)].cost}); }
  FarName far_name(EndId end) const;

  static constexpr std::uint32_t kNever = UINT32_MAX;
  /// The milliseconds that a flood takes from a node to each of its customer's, counted from the customer's first.
  /// It crosses a link if `passes` lets it.
  std::vector<std::uint32_t> flood_delays(NodeId from, const std::function<bool(EndId)>& passes) const;

 private:
  struct Neighbor {
    RouterId id;
    EndId end;
    auto operator<=>(const Neighbor&) const = default;
  };

  const Network& network_;
  std::vector<std::uint32_t> first_;
  std::vector<EndId> ends_;
  std::vector<EndState> states_;
  std::unordered_map<NodeId, Lan> lans_;
  /// The routers, sorted by customer and ID. The first call of find_router() builds it.
  mutable std::vector<std::tuple<std::uint32_t, RouterId, NodeId>> routers_;
  /// Sorted, and made when a hub is first asked.
  mutable std::unordered_map<NodeId, std::vector<Neighbor>> hub_neighbors_;
};

}  // namespace weir::testbed
