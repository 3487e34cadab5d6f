#include "testbed/topology/networks.hpp"

#include "base/memory.hpp"
#include "base/stagger.hpp"
#include "testbed/topology/random_source.hpp"

namespace weir::testbed {

Network network_of(std::uint32_t routers, const std::vector<Edge>& edges, const Recipe& recipe) {
  Network network{.protocol = recipe.protocol};
  network.nodes.reserve(routers);
  network.links.reserve(edges.size());
  network.ends.reserve(2 * edges.size());
  network.add_customer();
  for (std::uint32_t router = 0; router < routers; ++router) network.add_node(RouterId{raw(recipe.first_id) + router});
  RandomSource random(recipe);
  stagger(
      edges,
      [&](const Edge& edge) {
        prefetch_line(&network.nodes[edge.one]);
        prefetch_line(&network.nodes[edge.other]);
      },
      [&](const Edge& edge) {
        const std::array<Network::Member, 2> members{{{NodeId{edge.one}, edge.cost}, {NodeId{edge.other}, edge.cost}}};
        network.add_segment(recipe.link_kind, members, random.delay_ms());
      });
  return network;
}

void choose_legacy(Network& network, double share, std::uint64_t seed) {
  RandomSource random({.seed = ~seed});
  std::vector<bool> legacy_pes(network.pe_names.size() + 1);
  for (auto&& legacy : legacy_pes) legacy = random.chance(share);
  for (Network::Node& node : network.nodes) {
    if (node.role != Network::Node::Role::router) continue;
    node.legacy = node.pe != PeId::none ? legacy_pes[raw(node.pe)] : random.chance(share);
  }
}

}  // namespace weir::testbed
