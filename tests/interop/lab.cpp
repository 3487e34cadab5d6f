#include "tests/interop/lab.hpp"

#include <fmt/format.h>

#include <filesystem>

namespace weir::test {
namespace {

constexpr std::size_t kLogTail = 3000;

std::string end_of(const Node& node, const Port& port) {
  return fmt::format("name {} index {} address {:02x} netns {}", port.name(), port.index(), fmt::join(port.mac(), ":"),
                     node.space().path());
}

Lines lines_of(const std::vector<RouteFacts>& routes) {
  Lines lines;
  for (RouteFacts route : routes) {
    // weir names no further hops to an attached network.
    if (route.hops.contains("direct")) route.hops = {"direct"};
    lines.insert(route.line());
  }
  return lines;
}

}  // namespace

INSTANTIATE_TEST_SUITE_P(With, EachDaemon, testing::Values(Daemon::frr, Daemon::bird),
                         testing::PrintToStringParamName());

void Lab::SetUp() {
  if (const auto reason = testbed::NetworkNamespace::why_unavailable()) GTEST_SKIP() << *reason;
  // FRRouting's user must reach its own directory.
  using std::filesystem::perms;
  std::filesystem::permissions(directory_.path(), perms::owner_all | perms::group_exec | perms::others_exec);
}

void Lab::TearDown() {
  for (Weir* weir : weirs_) weir->ask_to_stop();
  for (Weir* weir : weirs_) EXPECT_NO_THROW(weir->await_clean_exit());
  if (!HasFailure()) return;
  for (const auto& node : nodes_) {
    const std::string log = node->log();
    fmt::print("The log of {} ends:\n{}\n", node->id(), log.substr(log.size() - std::min(log.size(), kLogTail)));
  }
}

template <typename Kind>
Kind& Lab::keep(std::unique_ptr<Kind> node) {
  return static_cast<Kind&>(*nodes_.emplace_back(std::move(node)));
}

Router& Lab::add_router(Daemon daemon) {
  return *routers_.emplace_back(
      &keep((daemon == Daemon::frr ? make_frr : make_bird)(next_number(), directory_.path())));
}

Weir& Lab::add_weir() { return *weirs_.emplace_back(&keep(std::make_unique<Weir>(next_number(), directory_.path()))); }

Node& Lab::add_bare_node() { return keep(std::make_unique<Node>(next_number(), directory_.path())); }

unsigned Lab::add_network(const std::vector<Node*>& nodes, const PortSettings& settings) {
  ++networks_;
  for (Node* node : nodes) {
    Port& port = node->ports.emplace_back(Port{node->number(), networks_, settings});
    for (const Node* other : nodes) {
      if (other != node) port.others.push_back(other->number());
    }
  }
  return networks_;
}

unsigned Lab::link(Node& one, Node& other, const PortSettings& settings) {
  const unsigned network = add_network({&one, &other}, settings);
  plug_in(one, other, network);
  return network;
}

void Lab::plug_in(Node& one, Node& other, unsigned network) {
  one.space().run(fmt::format("ip link add {} type veth peer {}", end_of(one, one.port(network)),
                              end_of(other, other.port(network))));
  for (Node* node : {&one, &other}) node->bring_up(node->port(network));
}

std::string Lab::cable_to_closet(Node& node, unsigned network) {
  const Port& port = node.port(network);
  std::string name = fmt::format("to{}", port.index());
  // The kernel gives the peer the index that it asks for only if this end asks for one too.
  wiring_closet_->space().run(fmt::format("ip link add name {0} index 1{1} type veth peer {2}; ip link set {0} up",
                                          name, port.index(), end_of(node, port)));
  node.bring_up(port);
  return name;
}

unsigned Lab::lan(const std::vector<Node*>& nodes, const PortSettings& settings) {
  if (wiring_closet_ == nullptr) wiring_closet_ = &add_bare_node();
  const unsigned network = add_network(nodes, settings);
  wiring_closet_->space().run(fmt::format("ip link add hub{} up type bridge mcast_snooping 0 ageing_time 0", network));
  for (Node* node : nodes) {
    wiring_closet_->space().run(fmt::format("ip link set {} master hub{}", cable_to_closet(*node, network), network));
  }
  return network;
}

unsigned Lab::relayed_link(Node& one, Node& other, const PortSettings& settings, double loss) {
  if (wiring_closet_ == nullptr) wiring_closet_ = &add_bare_node();
  const unsigned network = add_network({&one, &other}, settings);
  relays_.emplace_back(wiring_closet_->space(), cable_to_closet(one, network), cable_to_closet(other, network),
                       settings.vlan, loss);
  return network;
}

void Lab::start_routers() {
  for (Router* router : routers_) router->start();
}

void Lab::set_ports(unsigned network, const std::string& state) {
  for (const auto& node : nodes_) {
    for (const Port& port : node->ports) {
      if (port.network == network) node->space().run("ip link set " + port.name() + ' ' + state);
    }
  }
}

void Lab::await_full(const Router& router, const Weir& weir) {
  for (const Version version : kVersions) {
    Lines routers_side;
    Lines weirs_side;
    for (const Port& port : weir.ports) {
      if (!port.settings.has(version) || std::ranges::count(port.others, router.number()) == 0) continue;
      routers_side.insert(port.name() + ' ' + weir.id_on(port, version));
      weirs_side.insert(port.name() + ' ' + router.id());
    }
    eventually(fmt::format("{} and {} are Full in OSPFv{}", router.id(), weir.id(), raw(version)), [&] {
      Lines full = router.full_neighbors(version);
      std::erase_if(
          full, [&](const std::string& line) { return !routers_side.contains(line) && !contains(line, weir.id()); });
      Obstacle obstacle = differences("wanted", routers_side, "the router has", full);
      if (!obstacle.empty()) return obstacle;
      return differences("wanted", weirs_side, "weir has", lines_with(weir.neighbors(version, "full"), router.id()));
    });
  }
}

void Lab::await_links_back(const Weir& weir) {
  eventually("weir's Router-LSAs have a link for each port", [&] {
    // A header, the flags, and the links.
    std::map<std::string, int> wanted;
    for (const Port& port : weir.ports) {
      for (const Version version : kVersions) {
        if (!port.settings.has(version)) continue;
        const std::string lsa = fmt::format("ospfv{} {} {}", raw(version), port.area(), weir.id_on(port, version));
        wanted.try_emplace(lsa, 24).first->second += version == Version::v2 ? 12 : 16;
      }
    }
    for (const Row& row : weir.rows("lsdb")) {
      const auto lsa = wanted.find(row.at("protocol") + ' ' + row.at("area") + ' ' + row.at("adv_router"));
      if (row.at("name") == "router" && lsa != wanted.end() && lsa->second <= std::stoi(row.at("length")))
        wanted.erase(lsa);
    }
    return wanted.empty() ? "" : wanted.begin()->first;
  });
}

void Lab::await_same_database(const Router& router, const Weir& weir) {
  for (const Version version : kVersions) {
    if (std::ranges::none_of(weir.ports, [&](const Port& port) { return port.settings.has(version); })) continue;
    eventually(fmt::format("{} and {} have one OSPFv{} database", router.id(), weir.id(), raw(version)), [&] {
      const Lines all = weir.database(version);
      Lines shared;
      for (const unsigned area : router.areas()) {
        shared.merge(lines_with(all, "area " + dotted_quad(area) + ' '));
        if (area != kStubArea && area != kNssa) shared.merge(lines_with(all, "area - "));
      }
      Lines in_router = router.database(version);
      // FRRouting inside an NSSA keeps an AS-external copy of each of its own externals, which it never floods.
      std::erase_if(in_router, [&](const std::string& line) {
        return router.areas() == std::set{kNssa} && line.starts_with("area - ") && contains(line, router.id());
      });
      return differences("the router", in_router, "weir", shared) + unless(!shared.empty());
    });
  }
}

/// When the cost of a summary changes, FRRouting 8.4's ospf6d now and then leaves the route with no next hop at all.
/// Only the type and the cost of such a route can be compared.
static void fill_in_lost_next_hops(std::vector<RouteFacts>& routes, const std::vector<RouteFacts>& weirs_routes) {
  for (RouteFacts& route : routes) {
    const RouteFacts* weirs = find_route(weirs_routes, route.prefix);
    if (route.type == "inter" && route.hops.empty() && weirs != nullptr) route.hops = weirs->hops;
  }
}

void Lab::await_same_routes(
    const Weir& weir, const std::function<Obstacle(const Router&, Version, const std::vector<RouteFacts>&)>& settled) {
  eventually("weir has each router's routes", [&]() -> Obstacle {
    for (const Router* router : routers_) {
      for (const Version version : kVersions) {
        if (std::ranges::none_of(weir.ports, [&](const Port& port) { return port.settings.has(version); })) continue;
        std::vector<RouteFacts> router_routes = router->routes(version);
        const std::vector<RouteFacts> weirs_routes = weir.routes(*router, version);
        if (version == Version::v3) fill_in_lost_next_hops(router_routes, weirs_routes);
        Obstacle obstacle = settled(*router, version, router_routes);
        if (obstacle.empty())
          obstacle = differences("the router", lines_of(router_routes), "weir", lines_of(weirs_routes));
        if (!obstacle.empty()) return fmt::format("{}, OSPFv{}: {}", router->id(), raw(version), obstacle);
      }
    }
    return "";
  });
}

void Lab::await_same_routes(const Weir& weir) {
  await_same_routes(weir, [&](const Router& router, Version version, const std::vector<RouteFacts>& routes) {
    for (const Router* other : routers_) {
      if (other != &router && find_route(routes, other->loopback(version)) == nullptr) {
        return "no route to " + other->id();
      }
    }
    return Obstacle();
  });
}

const RouteFacts* find_route(const std::vector<RouteFacts>& routes, const std::string& prefix) {
  const auto found = std::ranges::find(routes, prefix, &RouteFacts::prefix);
  return found == routes.end() ? nullptr : &*found;
}

Lines lines_with(const Lines& lines, const std::string& part) {
  Lines found = lines;
  std::erase_if(found, [&](const std::string& line) { return !contains(line, part); });
  return found;
}

}  // namespace weir::test
