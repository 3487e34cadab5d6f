#include "testbed/topology/wiring.hpp"

#include <queue>

namespace weir::testbed {

using NodeRole = Network::Node::Role;

Wiring::Wiring(const Network& network)
    : network_(network), first_(network.nodes.size() + 1), ends_(network.ends.size()), states_(network.ends.size()) {
  for (std::size_t node = 0; node < network.nodes.size(); ++node) {
    first_[node + 1] = first_[node] + network.nodes[node].degree;
  }
  for (std::uint32_t end = 0; end < network.ends.size(); ++end) {
    ends_[first_[raw(network.ends[end].node)] + network.ends[end].number - 1] = EndId{end};
  }
  for (std::uint32_t number = 0; number < network.nodes.size(); ++number) {
    const NodeId node{number};
    const Network::Node& record = network[node];
    if (record.degree == 0) continue;
    const EndId first = ends_of(node).front();
    if (record.role == NodeRole::lan) lans_[node] = {far_end(first), record.degree};
    if (record.role == NodeRole::outside) (*this)[first].up = (*this)[far_end(first)].up = false;
  }
}

std::optional<NodeId> Wiring::find_router(std::uint32_t customer, RouterId id) const {
  if (routers_.empty()) {
    for (std::uint32_t number = 0; number < network_.nodes.size(); ++number) {
      const Network::Node& node = network_.nodes[number];
      if (node.role == NodeRole::router) routers_.emplace_back(node.customer, node.id, NodeId{number});
    }
    if (!std::ranges::is_sorted(routers_)) std::ranges::sort(routers_);
  }
  const auto found = std::ranges::lower_bound(routers_, std::tuple(customer, id, NodeId{}));
  if (found == routers_.end() || std::get<0>(*found) != customer || std::get<1>(*found) != id) return std::nullopt;
  return std::get<2>(*found);
}

void Wiring::ends_towards(NodeId router, RouterId neighbor, std::vector<EndId>& out) const {
  constexpr std::size_t kMostScanned = 32;
  out.clear();
  const std::span<const EndId> ends = ends_of(router);
  if (ends.empty()) return;
  if (network_.node(far_end(ends.front())).role == NodeRole::outside && neighbor == outside.router &&
      outside.type == tlv::LinkType::point_to_point) {
    return out.push_back(ends.front());
  }
  if (ends.size() <= kMostScanned) {
    for (const EndId end : ends) {
      const Network::Node& far = network_.node(far_end(end));
      if (far.id == neighbor && far.role == NodeRole::router) out.push_back(end);
    }
    return;
  }
  const auto [entry, fresh] = hub_neighbors_.try_emplace(router);
  std::vector<Neighbor>& sorted = entry->second;
  if (fresh) {
    for (const EndId end : ends) {
      if (network_.is_router(far_node(end))) sorted.push_back({network_.node(far_end(end)).id, end});
    }
    std::ranges::sort(sorted);
  }
  auto neighbor_entry = std::ranges::lower_bound(sorted, neighbor, {}, &Neighbor::id);
  for (; neighbor_entry != sorted.end() && neighbor_entry->id == neighbor; ++neighbor_entry)
    out.push_back(neighbor_entry->end);
}

FarName Wiring::far_name(EndId end) const {
  const Network::End& far = network_[far_end(end)];
  const Network::Node& node = network_[far.node];
  if (node.role == NodeRole::router) return {tlv::LinkType::point_to_point, node.id, far.local};
  if (node.role == NodeRole::outside) return outside;
  const EndId designated = lan_of(end).designated;
  return {tlv::LinkType::transit, network_.node(designated).id, network_[designated].local};
}

std::vector<std::uint32_t> Wiring::flood_delays(NodeId from, const std::function<bool(EndId)>& passes) const {
  const std::uint32_t customer = network_[from].customer;
  const std::uint32_t first = network_.customers[customer].first_node;
  std::vector<std::uint32_t> delays(network_.end_of(customer).first_node - first, kNever);
  // This is Dijkstra's algorithm. A queue entry has the delay in its high half and the node in its low half.
  std::priority_queue<std::uint64_t, std::vector<std::uint64_t>, std::greater<>> queue;
  delays[raw(from) - first] = 0;
  for (queue.push(raw(from)); !queue.empty();) {
    const NodeId node(static_cast<NodeId>(queue.top()));
    const std::uint64_t delay = queue.top() >> 32;
    queue.pop();
    if (delay != delays[raw(node) - first]) continue;
    for (const EndId end : ends_of(node)) {
      const std::uint64_t further = delay + network_.link(end).delay_ms;
      std::uint32_t& known = delays[raw(far_node(end)) - first];
      if (further >= known || !passes(end)) continue;
      known = static_cast<std::uint32_t>(further);
      queue.push(further << 32 | raw(far_node(end)));
    }
  }
  return delays;
}

}  // namespace weir::testbed
