// The costs that a route reflector gets for its groups of clients.
#include "bgp/costs.hpp"
#include "testbed/lab/cost_sink.hpp"
#include "tests/service/bgp/source.hpp"
#include "tests/support/addresses.hpp"

namespace weir::test {
namespace {

using testbed::CostSink;

//   1 --10-- 2 --20-- 3 --30-- 4      The group "west" is at 1, or else at 2. The group "east" is at 4.
class BgpCosts : public testing::Test {
 protected:
  void SetUp() override {
    for (model::Network* network : {&v2, &v3}) {
      network->protocol = network == &v2 ? Protocol::ospfv2 : Protocol::ospfv3;
      for (const std::uint32_t router : {1, 2, 3})
        network->connect(RouterId{router}, RouterId{router + 1}, 10 * router);
      for (const std::uint32_t router : {2, 3}) add_loopback(*network, router);
    }
    config = config_for({sink.port()});
    config.peers[0].role = bgp::Role::reflector;
    config.reflection = {.groups = {{"west", {RouterId{1}, RouterId{2}}}, {"east", {RouterId{4}}}},
                         .addresses = {loopback(v3, 2).address(), loopback(v3, 3).address()},
                         .prefixes = {prefix("192.168.0.0/24")}};
    for (const Protocol protocol : {Protocol::ospfv2, Protocol::ospfv3}) {
      for (const std::uint32_t router : {1, 2, 4}) source.engine.watch({RouterId{router}, {{}, protocol}});
    }
    announce();
    service.emplace(config, source.engine, service::BgpSources{[this] { return synchronised.load(); }});
  }

  static Prefix loopback(const model::Network& network, std::uint32_t router) {
    return network.prefix(0xc0a80000 + router, 32);
  }
  static void add_loopback(model::Network& network, std::uint32_t router) {
    network.stubs[{{}, RouterId{router}, loopback(network, router)}] = {0};
  }
  void announce() {
    source.announce(v2);
    source.flood(v3_originator.update(v3), Protocol::ospfv3);
  }

  /// Each group's cost to each router's loopback.
  using Table = std::map<std::pair<std::string, std::uint32_t>, std::uint32_t>;
  void expect_costs(const Table& in_v2, const Table& in_v3) {
    CostSink::Costs wanted;
    for (const auto& [network, table] : {std::pair(&v2, &in_v2), std::pair(&v3, &in_v3)}) {
      for (const auto& [key, cost] : *table) {
        const Address next_hop = loopback(*network, key.second).address();
        wanted[{bgp::community_of_group(kAs, key.first).back(), {next_hop, address_bits(next_hop.family)}}] = cost;
      }
    }
    eventually([&] { return sink.costs() == wanted; });
    EXPECT_EQ(sink.costs(), wanted);
  }

  const Table at_first{{{"west", 2}, 10}, {{"west", 3}, 30}, {{"east", 2}, 50}, {{"east", 3}, 30}};
  model::Network v2;
  model::Network v3;
  model::Originator v3_originator;
  Source source;
  CostSink sink;
  bgp::Config config;
  std::atomic<bool> synchronised = true;
  std::optional<service::BgpService> service;
};

TEST_F(BgpCosts, OnlyWhatChangesIsSent) {
  expect_costs(at_first, at_first);
  EXPECT_TRUE(eventually([&] { return sink.counts().ends_of_rib == 2; }));
  // Router 4 still advertises its own cost, but must use MaxLinkMetric.
  v2.links[2].ends[0].flag = model::Flag::rfc8379;
  announce();
  Table shut = at_first;
  shut[{"east", 2}] = 65555;
  shut[{"east", 3}] = 65535;
  expect_costs(shut, at_first);
  // A new next hop comes first in the order of the prefix's next hops.
  add_loopback(v2, 1);
  announce();
  shut.insert({{{"west", 1}, 0}, {{"east", 1}, 65565}});
  expect_costs(shut, at_first);
  EXPECT_EQ(sink.counts().announced, 8U + 2 + 2);
  EXPECT_EQ(sink.counts().withdrawn, 0U);
}

TEST_F(BgpCosts, AnUnreachableNextHopIsWithdrawnEvenBesideADefaultRoute) {
  expect_costs(at_first, at_first);
  for (model::Network* network : {&v2, &v3}) {
    network->stubs[{{}, RouterId{4}, {network->address(0), 0}}];
    network->links[1].ends[0].listed = false;
  }
  announce();
  // weir cannot know which side of the cut it is on, so it goes by the larger part, or the first.
  EXPECT_TRUE(eventually([&] { return sink.costs().size() <= 4; }));
  for (const auto& [key, cost] : sink.costs()) EXPECT_TRUE(cost == 10 || cost == 30) << to_string(key.second);
  for (model::Network* network : {&v2, &v3}) {
    network->links[1].ends[0].listed = true;
    network->stubs.erase({{}, RouterId{2}, loopback(*network, 2)});
  }
  announce();
  const Table rest{{{"west", 3}, 30}, {{"east", 3}, 30}};
  expect_costs(rest, rest);
}

TEST_F(BgpCosts, ABackupRootStandsInWhileTheRootHasNoLink) {
  expect_costs(at_first, at_first);
  // Router 1 has died, and its LSAs are still there.
  v2.links[0].ends[1].listed = false;
  announce();
  expect_costs({{{"west", 2}, 0}, {{"west", 3}, 20}, {{"east", 2}, 50}, {{"east", 3}, 30}}, at_first);
  v2.links[0].ends[1].listed = true;
  v2.routers[RouterId{4}].up = false;
  announce();
  expect_costs({{{"west", 2}, 10}, {{"west", 3}, 30}}, at_first);
}

TEST_F(BgpCosts, AllAreWithdrawnWhileWeirIsNotSynchronised) {
  expect_costs(at_first, at_first);
  synchronised = false;
  expect_costs({}, {});
  synchronised = true;
  expect_costs(at_first, at_first);
}

TEST(BgpCostCommunity, NeverChanges) {
  // FNV-1a's published value for "foobar".
  EXPECT_EQ(bgp::community_of_group(65000, "foobar"), (std::array<std::uint32_t, 3>{65000, 9107, 0xbf9cf968}));
}

}  // namespace
}  // namespace weir::test
