// Checks the assessment of a pulled link against worked examples.
#include "testbed/emulation/assessment.hpp"

#include <gmock/gmock.h>

#include "testbed/emulation/forwarding.hpp"
#include "testbed/emulation/targets.hpp"
#include "testbed/topology/networks.hpp"
#include "tests/testbed/observed_emulator.hpp"

namespace weir::testbed {
namespace {

using namespace std::chrono_literals;

/// Five routers in a ring of equal costs, and a sixth that hangs on the first. Every link takes 10 ms.
Scenario ring_with_a_step(std::string_view name) {
  const std::vector<Edge> ring{{0, 1, 1}, {1, 2, 1}, {2, 3, 1}, {3, 4, 1}, {4, 0, 1}, {0, 5, 1}};
  Scenario scenario{network_of(6, ring, {.delay_ms = 10})};
  scenario.steps.push_back({.verb = Step::Verb::shut_down, .target = Targets(scenario.network, {}).any(name)});
  return scenario;
}

TEST(Assessment, AGracefulShutdownSavesTheBlackHoleOfAHardFailure) {
  const Assessment found = assess(ring_with_a_step("10.0.0.3:10.0.0.4"), 0);
  EXPECT_EQ(found.pairs, 30);
  EXPECT_EQ(found.examined, 30);
  EXPECT_THAT(found.cut_off, testing::IsEmpty());
  // Routers 3 and 4, 2 and 4, and 3 and 5 use the link, in both directions.
  EXPECT_EQ(found.hard.black_holed, 6);
  EXPECT_EQ(found.hard.longest_black_hole, 40s + Forwarding::kSpfDelay);
  EXPECT_EQ(found.graceful.black_holed, 0);
  // Each end reroutes one link delay before its neighbour learns of the shutdown, so packets loop for that long.
  EXPECT_EQ(found.graceful.looping, 4);
  EXPECT_EQ(found.graceful.longest_loop, 10ms);
}

TEST(Assessment, ALegacyEndBlackHolesItsOwnDirection) {
  Scenario scenario = ring_with_a_step("10.0.0.3:10.0.0.4");
  scenario.network.nodes[3].legacy = true;
  EXPECT_EQ(assess(scenario, 0).graceful.black_holed, 3);
}

TEST(Assessment, NamesTheSitesThatLoseTheirLastPath) {
  const Assessment found = assess(ring_with_a_step("10.0.0.1"), 0);
  EXPECT_THAT(found.cut_off, testing::ElementsAre(NodeId{5}));
  EXPECT_EQ(found.pairs, 20);
  EXPECT_EQ(found.pairs_cut_off, 8);
}

TEST(Assessment, TakesASampleWhenItsBudgetIsShort) {
  Scenario scenario{overlay({.sites = 200}, {})};
  scenario.steps.push_back({.target = Targets(scenario.network, {}).equipment("pe1")});
  const Assessment sample = assess(scenario, 0, 1'000'000);
  const Assessment exact = assess(scenario, 0);
  EXPECT_EQ(exact.examined, exact.pairs);
  EXPECT_EQ(sample.pairs, exact.pairs);
  EXPECT_THAT(sample.examined, testing::AllOf(testing::Gt(0), testing::Lt(exact.pairs)));
  EXPECT_EQ(sample.cut_off, exact.cut_off);
}

}  // namespace
}  // namespace weir::testbed
