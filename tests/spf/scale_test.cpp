// The route calculation at its extremes.
#include <gtest/gtest.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <numeric>

#include "analysis/drain/drain_state.hpp"
#include "analysis/drain/drains.hpp"
#include "analysis/inspect/paths.hpp"
#include "tests/spf/compare.hpp"
#include "tests/spf/scenario.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/oracle.hpp"

namespace weir::spf {
namespace {

using model::Flag;

class Extremes : public testing::Test, public Scenario {
 protected:
  std::size_t width(std::uint32_t from, std::uint32_t to) {
    return route(from, loopback(to)).value().next_hops->size();
  }
  Cost cost(std::uint32_t from, std::uint32_t to, Metrics view = Metrics::enforced) {
    return route(from, loopback(to), view).value().cost;
  }
};

TEST_F(Extremes, AChainOf100000ShutLinksCostsMoreThan32Bits) {
  constexpr std::uint32_t kLinks = 100000;
  for (std::uint32_t id = 1; id <= kLinks; ++id) connect(id, id + 1, 1).ends[0].flag = Flag::rfc8379;
  flood();
  EXPECT_EQ(cost(1, kLinks + 1), Cost{kLinks} * 0xffff);
  EXPECT_EQ(cost(1, kLinks + 1, Metrics::advertised), kLinks);
  network.links[kLinks - 10].ends[0].flag = Flag::none;
  flood();
  EXPECT_EQ(cost(1, kLinks + 1), Cost{kLinks - 1} * 0xffff + 1);
  EXPECT_EQ(table(1).deltas().size(), 10U);
  EXPECT_EQ(std::ranges::count(drains(domain()), DrainState::last_resort, &Drain::state), kLinks - 1);
}

TEST_F(Extremes, AGridOfEqualCosts) {
  constexpr std::uint32_t kSide = 200;
  for (std::uint32_t id = 1; id <= kSide * kSide; ++id) {
    if (id % kSide != 0) connect(id, id + 1, 1, model::LinkKind::unnumbered);
    if (id + kSide <= kSide * kSide) connect(id, id + kSide, 1, model::LinkKind::unnumbered);
  }
  flood();
  EXPECT_EQ(path(1, kSide * kSide), "398 via 2 201");
  // The number of shortest paths is astronomical, but there are only two next hops.
  EXPECT_EQ(
      find_path(domain(), {RouterId{1}, Address::ipv4(kSide * kSide)}, Metrics::enforced).path.value().hops.size(),
      network.links.size());
  network.links[0].ends[0].flag = Flag::rfc8379;
  flood();
  EXPECT_EQ(path(1, kSide * kSide), "398 via 201");
  EXPECT_EQ(path(1, kSide), "201 via 201");
}

TEST_F(Extremes, RouterIdsThatDifferOnlyInTheirHighBitsAreToldApart) {
  constexpr std::uint32_t kRouters = 30000;
  for (std::uint32_t at = 2; at <= kRouters; ++at) connect(at / 2 << 17, at << 17, 1, model::LinkKind::unnumbered);
  flood();
  EXPECT_EQ(table(1 << 17).routes().size(), kRouters);
}

TEST_F(Extremes, EcmpHasNoCap) {
  for (std::uint32_t id = 3; id < 3003; ++id) {
    connect(1, id, 1);
    connect(id, 2, 1);
  }
  flood();
  EXPECT_EQ(width(1, 2), 3000U);
  // Each round leaves a wide set unused, so that sets are collected and their numbers used again.
  for (std::size_t shut = 1; shut <= 12; ++shut) {
    const std::vector<Route> before = table(1).routes();
    network.links[2 * shut + 1].ends[1].flag = Flag::rfc8379;
    flood();
    EXPECT_EQ(width(1, 2), 3000 - shut);
    EXPECT_EQ(wrong_deltas(before, table(1).deltas(), table(1).routes()), "");
  }
  EXPECT_EQ(differences(table(1).routes(), model::Oracle(network).routes(RouterId{1}, Metrics::enforced)), "");
}

TEST_F(Extremes, ALanOf2000Routers) {
  std::vector<std::uint32_t> ids(2000);
  std::iota(ids.begin(), ids.end(), 1);
  model::Lan& shared = lan(ids, 10);
  for (auto& [id, member] : network.routers) member.knows_two_part_metric = true;
  flood();
  EXPECT_EQ(table(7).routes().size(), 2001U);
  EXPECT_EQ(path(7, 2000), "10 via 2000");
  shared.members.back().flag = Flag::rfc8379;
  flood();
  EXPECT_EQ(path(7, 2000), "65545 via 2000");
  EXPECT_EQ(table(7).deltas().size(), 1U);
  EXPECT_EQ(drains(domain()).at(0).reason, DrainReason::no_cheaper_path);
}

TEST_F(Extremes, AnOspfv3HubWith100000Spokes) {
  constexpr std::uint32_t kSpokes = 100000;
  network.protocol = Protocol::ospfv3;
  for (std::uint32_t id = 2; id < 2 + kSpokes; ++id) connect(1, id, 10);
  for (auto& [id, spoke] : network.routers) spoke.link_lsas = false;
  flood();
  EXPECT_EQ(table(1).routes().size(), kSpokes + 1);
  EXPECT_EQ(path(2, 70000), "20 via 1");
  network.links[70000 - 2].ends[0].flag = Flag::rfc8379;
  flood();
  EXPECT_EQ(path(2, 70000), "65545 via 1");
  for (const std::uint32_t root : {1, 2}) {
    EXPECT_EQ(table(root).last_update().full_runs, 0U);
    EXPECT_EQ(table(root).last_update().prefixes_recomputed, 1U);
  }
}

// So many routers are at each distance that threads share them, with ties and with links of cost 0 among them.
TEST_F(Extremes, ThreadsThatShareADistanceFindEveryNextHop) {
  constexpr std::uint32_t kFirstSpoke = 100, kSpokes = 45000;
  model::Dice dice(1);
  const auto any_hub = [&] { return 2 + dice.below(40); };
  for (std::uint32_t hub = 2; hub < 42; ++hub) connect(1, hub, 1);
  for (std::uint32_t spoke = kFirstSpoke; spoke < kFirstSpoke + kSpokes; ++spoke) {
    connect(any_hub(), spoke, spoke % 2 + 1);
    if (dice.one_in(3)) connect(any_hub(), spoke, 1 + dice.below(2));
    if (spoke != kFirstSpoke && dice.one_in(4))
      connect(kFirstSpoke + dice.below(spoke - kFirstSpoke), spoke, dice.below(2));
  }
  flood();
  const std::vector<Route> expected = model::Oracle(network).routes(RouterId{1}, Metrics::enforced);
  const tbb::global_control most(tbb::global_control::max_allowed_parallelism, 4);
  for (const int threads : {1, 2, 4}) {
    RoutingTable threaded(domain(), RouterId{1}, Metrics::enforced);
    tbb::task_arena(threads).execute([&] { threaded.update(false); });
    EXPECT_EQ(differences(threaded.routes(), expected), "") << threads << " threads";
  }
}

// The hubs are done long before the spokes, except for one whose links are all shut down.
TEST_F(Extremes, SpokesThatAreSweptUpGetEveryNextHop) {
  constexpr std::uint32_t kHubs = 50, kFirstSpoke = 100, kSpokes = 10000;
  model::Dice dice(1);
  for (std::uint32_t spoke = kFirstSpoke; spoke < kFirstSpoke + kSpokes; ++spoke) {
    for (std::uint32_t uplinks = 1 + dice.below(3); uplinks > 0; --uplinks) {
      const std::uint32_t hub = 1 + dice.below(kHubs);
      for (model::End& end : connect(hub, spoke, 1).ends) {
        end.metric = 1 + dice.below(20);
        end.listed = !dice.one_in(100);
        if (hub == kHubs) end.flag = Flag::rfc8379;
      }
    }
    if (dice.one_in(20)) connect(spoke, spoke + 1, dice.below(3));
  }
  lan({1, 2, kFirstSpoke, kFirstSpoke + 1}, 15);
  flood();
  const model::Oracle oracle(network);
  for (const std::uint32_t root : {1U, kFirstSpoke}) {
    EXPECT_EQ(differences(table(root).routes(), oracle.routes(RouterId{root}, Metrics::enforced)), "") << root;
  }
}

// No small search can decide these: both ends of every link are next to a hub.
TEST_F(Extremes, DrainsAmongLargeHubs) {
  model::Dice dice(1);
  for (std::uint32_t spoke = 10; spoke < 1210; ++spoke) {
    for (const std::uint32_t hub : {1, 2, 3}) {
      for (model::End& end : connect(hub, spoke, 1).ends) {
        end.metric = 10 + dice.below(hub == 1 ? 60 : 20);
        if (hub == 1 && spoke < 160 && dice.one_in(2)) end.flag = Flag::rfc8379;
      }
    }
  }
  connect(1, 2, 21).ends[0].flag = Flag::rfc8379;
  connect(2, 3, 20).ends[0].flag = Flag::rfc8379;
  flood();
  const std::vector<Drain> expected = model::Oracle(network).drains();
  EXPECT_EQ(differences(drains(domain()), expected), "");
  for (const DrainState state : {DrainState::drained, DrainState::in_use}) {
    EXPECT_GT(std::ranges::count(expected, state, &Drain::state), 5);
  }
}

TEST_F(Extremes, AChangeThatMovesMostOfALargeTreeTakesTheFullRun) {
  for (std::uint32_t id = 2; id <= 10000; ++id) connect(id / 2, id, 1);
  connect(20000, 1, 1);
  flood();
  EXPECT_EQ(cost(20000, 8192), 14U);
  network.links.back().ends[0].metric = 2;
  flood();
  EXPECT_EQ(table(20000).last_update().full_runs, 1U);
  EXPECT_EQ(table(20000).deltas().size(), 10000U);
  EXPECT_EQ(cost(20000, 8192), 15U);
}

TEST_F(Extremes, AThousandParallelLinks) {
  for (int i = 0; i < 1000; ++i) connect(1, 2, 10).ends[0].hint = model::Hint::remote_address;
  flood();
  EXPECT_EQ(width(2, 1), 1000U);
  for (int i = 0; i < 1000; ++i) network.links[i].ends[0].flag = i != 617 ? Flag::rfc8379 : Flag::none;
  flood();
  const auto& [near, far] = network.links[617].ends;
  const NextHop last{Address::ipv4(near.address), RouterId{1}, {far.address, true}};
  EXPECT_EQ(*route(2, loopback(1)).value().next_hops, std::vector{last});
  EXPECT_EQ(std::ranges::count(drains(domain()), DrainState::in_use, &Drain::state), 999);
}

}  // namespace
}  // namespace weir::spf
