// The wording of refusals, and the hard cases that the random networks do not produce.
#include "analysis/drain/check.hpp"

#include <gmock/gmock.h>

#include "analysis/drain/costed_out.hpp"
#include "analysis/drain/doubts.hpp"
#include "analysis/drain/drain_state.hpp"
#include "analysis/drain/drains.hpp"
#include "tests/spf/scenario.hpp"
#include "tests/support/addresses.hpp"

namespace weir::spf {
namespace {

using testing::HasSubstr;

class Check : public testing::Test, public Scenario {
 protected:
  Equipment links_between(std::uint32_t one, std::uint32_t other) {
    flood();
    const Area& area = domain().area(AreaIndex{});
    return {.links = cables_between(area, *area.find_router(RouterId{one}), *area.find_router(RouterId{other}))};
  }

  Equipment only_router(std::uint32_t id) {
    flood();
    return {.routers = {RouterId{id}}};
  }

  /// Checks the equipment, and returns one line for each objection.
  std::string refusal(const Equipment& equipment, bool accept_loss = false) {
    Sandbox sandbox(domain());
    std::string text;
    for (const Objection& objection : check(sandbox, equipment, Metrics::advertised, accept_loss).objections) {
      text += explain(objection) + '\n';
    }
    return text;
  }

  void raise(std::size_t link) { network.links[link].ends[0].raised = network.links[link].ends[1].raised = true; }
  void put_in_max_metric(std::uint32_t id) {
    for (model::Link& link : network.links) {
      for (model::End& end : link.ends) end.raised |= end.router == RouterId{id};
    }
  }
  void triangle() {
    connect(1, 2, 10);
    connect(2, 3, 10);
    connect(3, 1, 10);
  }
};

TEST_F(Check, NamesTheEndThatStillSendsItsCostAndARoute) {
  triangle();
  network.links[0].ends[0].raised = true;
  EXPECT_EQ(refusal(links_between(1, 2)),
            "0.0.0.2 still sends over 0.0.0.2:0.0.0.1:10.0.0.2 at cost 10, as on its route to 192.0.0.1/32. Raise the "
            "link's cost on 0.0.0.2 to 65535\n");
  raise(0);
  EXPECT_EQ(refusal(links_between(1, 2)), "");
}

TEST_F(Check, TellsNoWayRoundFromOneThatCostsTooMuch) {
  triangle();
  raise(0);
  network.links[1].ends[0].raised = true;
  EXPECT_THAT(
      refusal(links_between(1, 2)),
      HasSubstr("costs 65545, which is over 65535, because 0.0.0.2 has its link 0.0.0.2:0.0.0.3:10.0.0.5 at 65535"));
  network.links[1].ends[0] = {.router = RouterId{2}, .address = 0x0a000005, .metric = 65525};
  EXPECT_THAT(refusal(links_between(1, 2)), HasSubstr("costs 65535, which ties with the highest cost. Lower a cost"));
  network.links.pop_back();
  EXPECT_THAT(refusal(links_between(1, 2)), HasSubstr("There is no way round: it would cut off 0.0.0.1\n"));
}

TEST_F(Check, ARouterThatForbidsTransitIsNoWayRound) {
  triangle();
  raise(0);
  for (auto& entry : network.routers) entry.second.knows_host_bit = true;
  router(3).host = true;
  EXPECT_THAT(refusal(links_between(1, 2)),
              HasSubstr("no way round but through 0.0.0.3, whose R or H bit forbids transit"));
  // One router that does not know the bit turns it off.
  router(1).knows_host_bit = false;
  EXPECT_EQ(refusal(links_between(1, 2)), "");
}

TEST_F(Check, LinksThatAreEachOthersWayRoundAreRefusedTogether) {
  connect(1, 2, 10);
  connect(1, 2, 20);
  EXPECT_THAT(refusal({.links = {links_between(1, 2).links[1]}}), HasSubstr("No LSA pairs the ends"));
  EXPECT_THAT(refusal(links_between(1, 2)), HasSubstr("There is no way round"));
  for (model::Link& link : network.links) link.ends[0].hint = model::Hint::remote_address;
  EXPECT_EQ(refusal({.links = {links_between(1, 2).links[1]}}), "");
  EXPECT_THAT(refusal(links_between(1, 2)), HasSubstr("There is no way round"));
}

TEST_F(Check, TheLastLinkBackHoldsUpAParallelLinkThatOnlyOneEndLists) {
  triangle();
  raise(0);
  connect(1, 2, 1).ends[1].listed = false;
  network.links[0].ends[0].hint = model::Hint::remote_address;
  EXPECT_THAT(refusal({.links = {links_between(1, 2).links[0]}}), HasSubstr("0.0.0.1 still sends over"));
}

TEST_F(Check, AHubInMaxMetricIsSafeUnlessASpokeHasNoOtherWay) {
  connect(1, 2, 10);
  for (std::uint32_t spoke = 3; spoke < 200; ++spoke) {
    connect(1, spoke, 10);
    connect(2, spoke, 10);
  }
  EXPECT_THAT(refusal(only_router(1)), HasSubstr("Put 0.0.0.1 in max-metric"));
  put_in_max_metric(1);
  EXPECT_EQ(refusal(only_router(1)), "");
  network.links.pop_back();
  EXPECT_THAT(refusal(only_router(1)), HasSubstr("it would cut off 0.0.0.199\n"));
}

TEST_F(Check, SaysWhomARouterWouldCutOffBeforeItIsDrained) {
  connect(1, 2, 1);
  connect(1, 3, 1);
  connect(2, 3, 10);
  connect(1, 4, 1);
  EXPECT_THAT(refusal(only_router(1)), HasSubstr("it would cut off 0.0.0.4\n"));
}

TEST_F(Check, ALanOutlivesItsDesignatedRouter) {
  lan({1, 2, 3}, 10).members[0].raised = true;
  EXPECT_EQ(refusal(only_router(1)), "");
}

TEST_F(Check, InOspfv3ALanThatTwoRoutersShareDoesNotPassForTheirLinksSubnet) {
  network.protocol = Protocol::ospfv3;
  triangle();
  put_in_max_metric(1);
  for (const std::uint32_t id : {1, 2}) network.stubs[{{}, RouterId{id}, test::prefix("2001:db8:12::/64")}].metric = 10;
  EXPECT_EQ(refusal(only_router(1), true), "");
  for (const std::uint32_t id : {1, 2}) network.stubs[{{}, RouterId{id}, test::prefix("2001:db8:99::/64")}].metric = 10;
  EXPECT_THAT(refusal(only_router(1), true), HasSubstr("would move: it prefers what 0.0.0.1 advertises"));
}

TEST_F(Check, ListsWhatIsCostedOutWithItsState) {
  triangle();
  connect(3, 4, 10);
  connect(4, 1, 10);
  network.links[0].ends[0].raised = true;
  put_in_max_metric(4);
  network.links[1].ends[0].flag = model::Flag::rfc8379;
  network.links[1].ends[1].raised = true;
  flood();
  const CostedOut found = costed_out(domain(), {});
  std::string rows;
  for (const Drain& drain : found.links)
    rows += link_text(drain.link) + ' ' + std::string(to_string(drain.state)) + '\n';
  // The link from 2 to 3 has a flag. Without the link from 1, 2 is reached only at 65535.
  EXPECT_EQ(rows,
            "0.0.0.1:0.0.0.2:10.0.0.1 last-resort\n0.0.0.4:0.0.0.1:10.0.0.17 last-resort\n0.0.0.4:0.0.0.3:10.0.0.14 "
            "last-resort\n");
  EXPECT_THAT(found.routers, testing::ElementsAre(RouterDrain{RouterId{4}, DrainState::drained}));
}

TEST_F(Check, ALinkThatIsCostedOutAtOneEndIsInUseUntilTheOtherFollows) {
  triangle();
  network.links[0].ends[0].raised = true;
  flood();
  EXPECT_EQ(explain(costed_out(domain(), {}).links.at(0)), "0.0.0.2 has not raised its metric");
  raise(0);
  flood();
  EXPECT_THAT(costed_out(domain(), {}).links,
              testing::AllOf(testing::SizeIs(2), testing::Each(testing::Field(&Drain::state, DrainState::drained))));
}

TEST_F(Check, TheSideThatStillListsABrokenLinkIsTheOldOne) {
  triangle();
  connect(4, 5, 10);
  connect(3, 4, 10);
  const auto old = [&](std::uint32_t id, const std::vector<FullNeighbor>& full_neighbors = {}) {
    return !find_stale_equipment(domain(), only_router(id), full_neighbors).empty();
  };
  flood();
  EXPECT_FALSE(old(5));
  network.links.back().ends[0].listed = false;
  EXPECT_TRUE(old(5));
  EXPECT_FALSE(old(1));
  // A Full neighbour of weir's overrules what the LSAs suggest.
  EXPECT_TRUE(old(1, {{{}, RouterId{5}}}));
  EXPECT_FALSE(old(4, {{{}, RouterId{5}}}));
}

}  // namespace
}  // namespace weir::spf
