#include "tests/testbed/observed_emulator.hpp"

#include "analysis/drain/drains.hpp"
#include "spf/routes/routing_table.hpp"
#include "testbed/topology/random_source.hpp"
#include "tlv/validate.hpp"

namespace weir::testbed {

ObservedEmulator::ObservedEmulator(Network given, const Behaviour& behaviour)
    : network(std::move(given)),
      emulator(network, behaviour, [this](const Flooded& flooded) { on_flooded(flooded); }),
      domain_(network.protocol, {.dialect = behaviour.dialect}) {
  emulator.start();
}

void ObservedEmulator::on_flooded(const Flooded& flooded) {
  const tlv::Lsa lsa{flooded.lsa};
  if (tlv::validate(network.protocol, lsa) != tlv::LsaFault::none) {
    throw std::logic_error("a malformed LSA of " + to_string(lsa.advertising_router()));
  }
  received.push_back({flooded.time, {lsa.bytes.begin(), lsa.bytes.end()}, flooded.link});
  lsdb::Access(session_).install({{.protocol = network.protocol}, network.area, flooded.source, flooded.time}, lsa);
}

void ObservedEmulator::act(Step::Verb verb, const Target& target) {
  emulator.advance(emulator.now() + Behaviour().min_ls_interval);
  apply(verb, target, emulator);
  emulator.settle();
}

std::vector<tlv::Lsa> ObservedEmulator::lsas_of(NodeId router, std::uint16_t type) const {
  std::map<std::uint32_t, tlv::Lsa> newest;
  for (const Received& entry : received) {
    const tlv::Lsa lsa = entry.lsa();
    if (lsa.advertising_router() == network[router].id && lsa.type(network.version()) == type) newest[lsa.id()] = lsa;
  }
  std::vector<tlv::Lsa> live;
  for (const auto& [id, lsa] : newest) {
    if (!lsa.flushed()) live.push_back(lsa);
  }
  return live;
}

const spf::Domain& ObservedEmulator::domain() {
  domain_.apply(feed_.take(emulator.now()));
  return domain_;
}

ObservedEmulator::Tables ObservedEmulator::tables(Metrics metrics) {
  const spf::Domain& current = domain();
  Tables all;
  for (const Network::Node& node : network.nodes) {
    std::vector<Route>& routes = all.emplace_back();
    if (node.role != Network::Node::Role::router) continue;
    spf::RoutingTable table(current, node.id, metrics);
    table.update();
    routes = table.routes();
  }
  return all;
}

std::vector<Drain> ObservedEmulator::drains() { return spf::drains(domain()); }

Network random_network(std::uint64_t seed, Protocol protocol, bool with_lans) {
  RandomSource random({.seed = seed});
  Network network{.protocol = protocol, .traffic_engineering = random.chance(0.3)};
  network.add_customer();
  const std::uint32_t routers = 3 + random.below(10);
  for (std::uint32_t router = 0; router < routers; ++router) network.add_node(nth_router_id(router));
  const std::uint32_t segments = routers + random.below(routers);
  for (std::uint32_t segment = 1; segment < segments; ++segment) {
    // The first segments form a spanning tree, so that the network is connected.
    const std::uint32_t one = segment < routers ? segment : random.below(routers);
    std::vector<Network::Member> members{
        {NodeId{one}}, {NodeId{segment < routers ? random.below(segment) : random.below_except(routers, one)}}};
    const LinkKind kind{
        static_cast<std::uint8_t>(random.below(raw(with_lans ? LinkKind::nbma : LinkKind::hybrid) + 1))};
    for (std::uint32_t more = kind > LinkKind::point_to_point ? random.below(3) : 0; more != 0; --more) {
      const NodeId router{random.below(routers)};
      if (std::ranges::count(members, router, &Network::Member::router) == 0) members.push_back({router});
    }
    for (Network::Member& member : members) member.cost = random.up_to(6);
    network.add_segment(kind, members, random.up_to(40));
  }
  return network;
}

}  // namespace weir::testbed
