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
  graph.for_each_arc(root_, network, [&](ArcId own) {
    if (!graph.arc(own).live || graph.arc(own).cost[view_] != cost_to_network) return;
    graph.for_each_arc(neighbor, network, [&](ArcId theirs) {
      if (!graph.arc(theirs).live || area_.rules().cost_from_network(neighbor, theirs)[view_] != cost_from_network) {
        return;
      }
      out.push_back(hop(address_of(neighbor, graph.link(theirs).local), neighbor, own));
    });
  });
}

Address FirstHops::address_of(VertexId router, std::uint32_t local) const {
  if (area_.protocol() != Protocol::ospfv2) return area_.notes().address(router, local);
  return interface_of(Protocol::ospfv2, local).is_address ? Address::ipv4(local) : Address{};
}

Address FirstHops::far_address(const Pairing::Half& half) const {
  const Graph& graph = area_.graph();
  const Pairing::Side& far = pairing_.far();
  const Link& link = graph.link(half.id);
  if (area_.protocol() != Protocol::ospfv2) return address_of(far.router, link.remote);
  if (half.match == Pairing::Match::found) return address_of(far.router, graph.link(far.halves[half.partner].id).local);
  if (pairing_.parallel() && !interface_of(Protocol::ospfv2, link.local).is_address) return {};
  // Point-to-multipoint networks advertise no subnet. The address that agrees in the most leading bits is on ours.
  std::optional<std::uint32_t> nearest;
  for (const Pairing::Half& other : far.halves) {
    const Link& back = graph.link(other.id);
    if (back.type == link.type && (!nearest || (back.local ^ link.local) < (*nearest ^ link.local))) {
      nearest = back.local;
    }
  }
  return address_of(far.router, nearest.value_or(0));
}

NextHop FirstHops::hop(const Address& address, VertexId neighbor, ArcId own) const {
  const Graph& graph = area_.graph();
  return {address, RouterId{graph.key(neighbor).id}, interface_of(area_.protocol(), graph.link(own).local)};
}

}  // namespace weir::spf
