// The exporter's sessions with a mock peer and with GoBGP, on loopback.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <future>

#include "service/bgp/withdrawals.hpp"
#include "testbed/topology/flood.hpp"
#include "tests/service/bgp/gobgp.hpp"
#include "tests/service/bgp/source.hpp"
#include "tests/support/own_namespace.hpp"
#include "tests/support/own_process.hpp"

namespace weir::test {
namespace {

using service::BgpService;
using Kind = LsRoute::Kind;

TEST(BgpExporter, AStalledPeerHoldsUpNobodyAndThenGetsOnlyTheResult) {
  Source source;
  const testbed::Network grid = testbed::generate(testbed::Shape::grid, 4000, 1);
  testbed::Flood flood(grid, 1, [&](const Frame& frame) { source.engine.feed(frame); });
  BgpPeer slow(kAs);
  const BgpPeer quick(kAs);
  slow.stall(true);
  const BgpService exporter(config_for({slow.port(), quick.port()}), source.engine, {always});
  ASSERT_TRUE(eventually([&] { return quick.counts().end_of_rib && exporter.status()[0].updates_sent == 1; }));
  flood.come_up();
  source.engine.sync();
  const std::size_t all = 2 * (grid.router_count() + grid.links.size());
  ASSERT_TRUE(eventually([&] { return quick.counts().held == all; }));

  const auto links = flood.random_links(100);
  for (std::size_t round = 1; round <= 21; ++round) {
    round % 2 == 1 ? flood.shut_down(links) : flood.restore(links);
    source.engine.sync();
    ASSERT_TRUE(eventually([&] { return quick.counts().announced == all + round * links.size(); }));
  }
  EXPECT_EQ(exporter.status()[0].state, "established");
  EXPECT_LT(exporter.status()[0].advertised, all / 2);

  slow.stall(false);
  const LsTable wanted = quick.table();
  EXPECT_EQ(std::ranges::count_if(wanted, [](const auto& entry) { return entry.second.shut_down(); }), links.size());
  ASSERT_TRUE(eventually([&] { return slow.counts().held == all && slow.table() == wanted; }));
  EXPECT_LE(slow.counts().announced, all + links.size());
  EXPECT_EQ(slow.counts().sessions, 1);
  EXPECT_EQ(slow.counts().error + quick.counts().error, "");
}

TEST(BgpExporter, WaitsForSynchronisationWithoutMissingAKeepalive) {
  Source source;
  source.read_case("v2-p2p");
  const BgpPeer peer(kAs, 3);
  std::promise<void> release;
  std::atomic<int> asked = 0;
  // The callback blocks the reader thread, as the engine does during a long batch.
  const auto is_synchronised = [&, released = release.get_future().share()] {
    if (++asked < 3) return false;
    released.wait();
    return true;
  };
  const BgpService exporter(config_for({peer.port()}), source.engine, {is_synchronised});
  EXPECT_TRUE(eventually([&] { return asked == 3 && peer.counts().keepalives >= 3; }));
  EXPECT_EQ(peer.counts().updates, 0);
  release.set_value();
  EXPECT_TRUE(eventually([&] { return peer.counts().end_of_rib; }));
  EXPECT_EQ(peer.table(), source.fresh_table());
}

TEST(BgpExporter, ReconnectsSendsEverythingAgainAndEndsWithACease) {
  Source source;
  source.read_case("v2-multiarea");
  BgpPeer peer(4'200'000'000);
  {
    const BgpService exporter(config_for({peer.port()}, 4'200'000'000), source.engine, {always});
    ASSERT_TRUE(eventually([&] { return peer.counts().end_of_rib; }));
    const std::size_t before = peer.counts().held;
    testing::internal::CaptureStderr();
    peer.drop();
    EXPECT_TRUE(eventually([&] { return exporter.status()[0].advertised == 0; }));
    source.read_case("v3-multiarea");
    EXPECT_TRUE(eventually([&] { return peer.counts().sessions == 2 && peer.counts().end_of_rib; }));
    EXPECT_THAT(testing::internal::GetCapturedStderr(), testing::HasSubstr("session lost: the "));
    const LsTable wanted = source.fresh_table();
    EXPECT_TRUE(eventually([&] { return peer.table() == wanted; }));
    EXPECT_GT(wanted.size(), before);
    EXPECT_TRUE(eventually([&] { return exporter.status()[0].advertised == wanted.size(); }));
  }
  EXPECT_TRUE(eventually([&] { return peer.counts().notification == 0x0602; }));
  EXPECT_EQ(peer.counts().error, "");
}

TEST(BgpExporter, WithdrawsWhatItNoLongerHearsAndBringsItBack) {
  Source source;
  source.read_case("v2-multiarea");
  source.read_case("v2-p2p", InstanceId{1});
  const BgpPeer peer(kAs);
  std::mutex mutex;
  std::set<speaker::FloodingScope> unheard;
  const auto set_unheard = [&](std::set<speaker::FloodingScope> scopes) {
    const std::lock_guard lock(mutex);
    unheard = std::move(scopes);
  };
  bgp::Config config = config_for({peer.port()});
  config.withdraw_after = {};
  const auto get_unheard = [&] {
    const std::lock_guard lock(mutex);
    return unheard;
  };
  const BgpService exporter(config, source.engine, {always, get_unheard});
  const LsTable whole = source.fresh_table();
  ASSERT_TRUE(eventually([&] { return peer.table() == whole; }));

  LsTable rest = whole;
  std::set<speaker::FloodingScope> scopes;
  for (const std::optional<AreaId> area : {std::optional(AreaId::backbone), std::optional<AreaId>()}) {
    scopes.emplace(DomainId{}, area);
    set_unheard(scopes);
    const auto is_withdrawn = [&](const auto& entry) {
      return entry.second.identifier == 0 && entry.second.area == (area ? to_string(*area) : "");
    };
    EXPECT_GT(std::erase_if(rest, is_withdrawn), 0);
    EXPECT_TRUE(eventually([&] { return peer.table() == rest; }));
  }
  set_unheard({});
  EXPECT_TRUE(eventually([&] { return peer.table() == whole; }));
  EXPECT_EQ(peer.counts().sessions, 1);
  EXPECT_EQ(peer.counts().error, "");
}

TEST(BgpWithdrawals, WaitForTheWholeGrace) {
  using namespace std::chrono_literals;
  service::BgpWithdrawals withdrawals(30s);
  const speaker::FloodingScope scope{{}, AreaId{1}};
  for (const auto& [time, is_unheard] :
       {std::pair(100s, true), {129s, true}, {130s, false}, {131s, true}, {160s, true}}) {
    EXPECT_THAT(withdrawals.update(is_unheard ? std::set{scope} : std::set<speaker::FloodingScope>(), time),
                testing::IsEmpty());
    EXPECT_FALSE(withdrawals.contains(scope));
  }
  EXPECT_EQ(withdrawals.update({scope}, 161s), std::set{DomainId{}});
  EXPECT_TRUE(withdrawals.contains(scope));
}

TEST(BgpExporter, LeavesOutDefaultRoutesForAPeerThatAsks) {
  Source source;
  source.read_case("v2-multiarea");
  const BgpPeer peer(kAs);
  bgp::Config config = config_for({peer.port()});
  config.peers[0].default_routes = false;
  const BgpService exporter(config, source.engine, {always});
  ASSERT_TRUE(eventually([&] { return peer.counts().end_of_rib; }));
  LsTable wanted = source.fresh_table();
  EXPECT_GT(std::erase_if(wanted, [](const auto& entry) { return entry.second.prefix == "0.0.0.0/0"; }), 0);
  EXPECT_EQ(peer.table(), wanted);
}

TEST(BgpExporter, LogsAWrongAsOnceAndGoesOnTrying) {
  Source source;
  const BgpPeer peer(65001);
  testing::internal::CaptureStderr();
  {
    const BgpService exporter(config_for({peer.port()}), source.engine, {always});
    EXPECT_TRUE(eventually([&] { return peer.counts().sessions >= 2 && peer.counts().notification == 0x0202; }));
  }
  const std::string log = testing::internal::GetCapturedStderr();
  EXPECT_THAT(log, testing::HasSubstr("the peer is in AS 65001, but is configured as 65000")) << log;
  EXPECT_EQ(std::ranges::count(log, '\n'), 1) << log;
}

class BgpInNamespace : public InOwnNamespace {
 protected:
  static void enter() {
    enter_namespace();
    if (!ip("link set lo up")) throw std::runtime_error("no loopback");
  }
};

TEST_F(BgpInNamespace, ConnectsOverIpv6FromAGivenAddress) {
  in_own_process([] {
    enter();
    Source source;
    source.read_case("v3-bird");
    const BgpPeer peer(kAs, 90, true);
    bgp::Config config = config_for({peer.port()});
    config.peers[0].address = config.peers[0].local_address = Address::parse("::1").value();
    const BgpService exporter(config, source.engine, {always});
    EXPECT_TRUE(eventually([&] { return peer.counts().end_of_rib; }));
    EXPECT_EQ(peer.table(), source.fresh_table());
  });
}

/// Returns the names that GoBGP gives to these NLRI. Default routes are left out, since GoBGP cannot parse them.
std::set<std::string> gobgp_names_of(const LsTable& table) {
  constexpr std::array kTypes{"", "INTRA-AREA", "INTER-AREA", "EXTERNAL1", "EXTERNAL2", "NSSA1", "NSSA2"};
  std::set<std::string> names;
  for (const auto& [nlri, route] : table) {
    if (route.kind == Kind::node) {
      names.insert(fmt::format("NLRI {{ NODE {{ AS:{} BGP-LS ID:0 {} OSPFv{}:{} }} }}", kAs, route.local,
                               route.protocol == LsRoute::kOspfv2 ? 2 : 3, route.identifier));
    } else if (route.kind == Kind::link) {
      names.insert(fmt::format("NLRI {{ LINK {{ LOCAL_NODE: {} REMOTE_NODE: {} LINK: {}->{}}} }}", route.local,
                               route.remote, route.local_interface,
                               route.remote_interface.empty() ? "UNKNOWN" : route.remote_interface));
    } else if (!route.prefix.ends_with("/0")) {
      names.insert(fmt::format("NLRI {{ PREFIXv{} {{ LOCAL_NODE: {} PREFIX: [{}] OSPF_ROUTE_TYPE:{} }} }}",
                               route.kind == Kind::ipv4_prefix ? 4 : 6, route.local, route.prefix,
                               kTypes.at(route.route_type)));
    }
  }
  return names;
}

void check_with_gobgp(std::uint32_t as) {
  Source source;
  // The exporter starts first, so its connections are refused until GoBGP listens.
  const BgpService exporter(config_for({GoBgp::kPort}, as), source.engine, {always});
  const GoBgp gobgp(as, kAs);
  const auto agree = [&] {
    const std::set<std::string> wanted = gobgp_names_of(source.fresh_table());
    eventually([&] { return gobgp.routes() == wanted; });
    EXPECT_EQ(gobgp.routes(), wanted) << gobgp.log();
    return wanted.size();
  };
  std::uint32_t instance = 0;
  for (const char* name : {"v2-te-sr", "v2-multiarea", "v3-multiarea", "shutdown-lan", "shutdown-v3"}) {
    source.read_case(name, InstanceId{++instance});
  }
  const std::size_t from_cases = agree();
  EXPECT_GT(from_cases, 900);

  model::Network network;
  network.connect(RouterId{1}, RouterId{2}, 1);
  for (const unsigned length : {0, 8}) network.stubs[{{}, RouterId{1}, network.prefix(0x0b000000, length)}];
  source.announce(network);
  // The five new NLRI are two nodes, two links and the /8.
  EXPECT_EQ(agree(), from_cases + 5);
  source.announce({});
  EXPECT_EQ(agree(), from_cases);
  EXPECT_TRUE(gobgp.established());
  EXPECT_THAT(gobgp.log(), testing::Not(testing::HasSubstr("Peer Down"))) << gobgp.log();
}

TEST_F(BgpInNamespace, GoBgpListsTheTopologyOverIbgp) {
  in_own_process([] {
    enter();
    check_with_gobgp(kAs);
  });
}

TEST_F(BgpInNamespace, GoBgpListsTheTopologyOverEbgp) {
  in_own_process([] {
    enter();
    check_with_gobgp(4'200'000'000);
  });
}

}  // namespace
}  // namespace weir::test
