#include "spf/tree/first_hops.hpp"

namespace weir::spf {

void FirstHops::over_links(VertexId neighbor, Cost cost, std::vector<NextHop>& out) {
  const Graph& graph = area_.graph();
  pairing_.load(graph, root_, neighbor);
  if (pairing_.parallel()) pairing_.match(area_);
  for (const Pairing::Half& half : pairing_.near().halves) {
    if (!graph.arc(half.id).live || graph.arc(half.id).cost[view_] != cost) continue;
    if (graph.link(half.id).type == tlv::LinkType::virtual_link) {
      out.push_back({{}, RouterId{graph.key(neighbor).id}, kVirtualInterface});
    } else {
      out.push_back(hop(far_address(half), neighbor, half.id));
    }
  }
}

void FirstHops::over_network(VertexId network, Cost cost_to_network, VertexId neighbor, Cost cost_from_network,
                             std::vector<NextHop>& out) const {
  const Graph& graph = area_.graph();
  graph.for_each_arc(root_, network, [&](ArcId root_link) {
    if (!graph.arc(root_link).live || graph.arc(root_link).cost[view_] != cost_to_network) return;
    graph.for_each_arc(neighbor, network, [&](ArcId neighbor_link) {
      if (!graph.arc(neighbor_link).live ||
          area_.rules().cost_from_network(neighbor, neighbor_link)[view_] != cost_from_network) {
        return;
      }
      out.push_back(hop(address_of(neighbor, graph.link(neighbor_link).local), neighbor, root_link));
    });
  });
}

Address FirstHops::address_of(VertexId router, std::uint32_t local) const {
  if (area_.protocol() != Protocol::ospfv2) return area_.notes().address(router, local);
  return interface_of(Protocol::ospfv2, local).is_address ? Address::ipv4(local) : Address{};
}

/// The neighbour's address on one of the root's links in pairing_. Empty if the database does not give it.
Address FirstHops::far_address(const Pairing::Half& half) const {
  const Graph& graph = area_.graph();
  const Pairing::Side& far = pairing_.far();
  const Link& link = graph.link(half.id);
  if (area_.protocol() != Protocol::ospfv2) return address_of(far.router, link.remote);
  if (half.match == Pairing::Match::found) return address_of(far.router, graph.link(far.halves[half.partner].id).local);
  if (pairing_.parallel() && !interface_of(Protocol::ospfv2, link.local).is_address) return {};
  // The halves are not paired, as on a point-to-multipoint network, which advertises no subnet. Take the neighbour's
  // address that shares the most leading bits with the root's.
  std::optional<std::uint32_t> nearest;
  for (const Pairing::Half& other : far.halves) {
    const Link& back = graph.link(other.id);
    if (back.type == link.type && (!nearest || (back.local ^ link.local) < (*nearest ^ link.local))) {
      nearest = back.local;
    }
  }
  return address_of(far.router, nearest.value_or(0));
}

NextHop FirstHops::hop(const Address& address, VertexId neighbor, ArcId root_link) const {
  const Graph& graph = area_.graph();
  return {address, RouterId{graph.key(neighbor).id}, interface_of(area_.protocol(), graph.link(root_link).local)};
}

}  // namespace weir::spf
