// After every random batch, the incremental results equal the oracle's.
#include <gtest/gtest.h>

#include "analysis/drain/drain_state.hpp"
#include "tests/spf/first_seed.hpp"
#include "tests/spf/trial.hpp"
#include "tests/support/threads.hpp"

namespace weir::spf {
namespace {

using model::Recipe;
using enum DrainReason;

/// The networks take turns at 1, 2 and 32 threads.
std::string trial_with_threads(const Recipe& recipe, std::uint32_t seed, unsigned batches, Coverage& coverage,
                               Editing editing) {
  constexpr std::array kThreads{1U, 2U, 1U, 32U, 1U};
  std::string disagreement;
  test::with_threads(kThreads.at(seed % kThreads.size()),
                     [&] { disagreement = run_trial(recipe, seed, batches, coverage, editing); });
  return disagreement;
}

Coverage check(const Recipe& recipe, std::uint32_t networks, unsigned batches_each = 50) {
  Coverage coverage;
  for (std::uint32_t i = 0; i < networks && !testing::Test::HasFailure(); ++i) {
    EXPECT_EQ(trial_with_threads(recipe, first_seed() + i, batches_each, coverage, Editing::usual), "");
  }
  // A zero-cost link on a shortest path makes a repair give way to the full run.
  EXPECT_GT(coverage.repairs, recipe.zero_costs ? coverage.full_runs / 2 : 5 * coverage.full_runs)
      << "most changes must take the repair path";
  EXPECT_GT(coverage.repairs, coverage.batches);
  EXPECT_GT(coverage.deltas, coverage.batches);
  EXPECT_GT(coverage.multipath_routes, coverage.batches);
  testing::Test::RecordProperty("batches", std::to_string(coverage.batches));
  testing::Test::RecordProperty("repairs", std::to_string(coverage.repairs));
  testing::Test::RecordProperty("full_runs", std::to_string(coverage.full_runs));
  return coverage;
}

Recipe everything(Protocol protocol, RoutingOptions options = {}) {
  return {.protocol = protocol,
          .options = options,
          .routers = 30,
          .areas = true,
          .externals = true,
          .two_part_metric = true,
          .hosts = true,
          .topologies = true};
}

TEST(RandomOspfv2, OneArea) {
  const Coverage coverage = check({}, 30);
  EXPECT_EQ(coverage.drain_reasons,
            (std::set{unused, not_adjacent, router_not_raised, neighbor_not_raised, neither_raised, no_cheaper_path,
                      remote_end_unknown, no_two_part_metric, flag_matches_no_link, lan_prefix}));
  EXPECT_GT(coverage.ambiguous_drains, 0U);
  EXPECT_GT(coverage.partial_drain_updates, coverage.batches / 5);
}

TEST(RandomOspfv2, FewRoutersWithManyParallelLinks) { check({.routers = 8}, 20); }
TEST(RandomOspfv2, ZeroCosts) { check({.zero_costs = true}, 12); }
TEST(RandomOspfv2, ZeroCostsUnderManyPrefixes) { check({.zero_costs = true, .areas = true, .externals = true}, 8); }
TEST(RandomOspfv2, HubsAndALargeLan) { check({.routers = 60, .hubs = 2}, 1, 250); }
TEST(RandomOspfv2, DeepTrees) { check({.routers = 200}, 1, 30); }
TEST(RandomOspfv2, TwoPartMetric) { check({.two_part_metric = true}, 10); }
TEST(RandomOspfv2, HostBit) { check({.hosts = true}, 6); }
TEST(RandomOspfv2, Areas) { check({.routers = 30, .areas = true}, 15); }
TEST(RandomOspfv2, Externals) { check({.externals = true}, 6); }
TEST(RandomOspfv2, Draft05) { check({.options = {.dialect = Dialect::draft05}, .two_part_metric = true}, 10); }
TEST(RandomOspfv2, Everything) { EXPECT_EQ(check(everything(Protocol::ospfv2), 15).route_types.size(), 4U); }
TEST(RandomOspfv2, Rfc1583Compatibility) { check(everything(Protocol::ospfv2, {.rfc1583_compatibility = true}), 8); }
TEST(RandomOspfv2, AnotherTopology) { check(everything(Protocol::ospfv2, {.topology = model::kOtherTopology}), 10); }

TEST(RandomStorms, AreEditedInBulk) {
  for (const Recipe& recipe :
       {Recipe{.routers = 8}, Recipe{.routers = 40, .hubs = 1}, everything(Protocol::ospfv2),
        everything(Protocol::ospfv2, {.dialect = Dialect::draft05, .topology = model::kOtherTopology}),
        everything(Protocol::ospfv3)}) {
    Coverage coverage;
    for (std::uint32_t seed = 0; seed < 4; ++seed)
      EXPECT_EQ(trial_with_threads(recipe, first_seed() + seed, 50, coverage, Editing::in_bulk), "");
    EXPECT_GT(coverage.full_runs, coverage.batches / 2);
  }
}

TEST(RandomOspfv3, OneArea) {
  EXPECT_TRUE(
      check({.protocol = Protocol::ospfv3, .hosts = true}, 10).drain_reasons.contains(no_two_part_metric_in_ospfv3));
}

TEST(RandomOspfv3, HubsAndALargeLan) { check({.protocol = Protocol::ospfv3, .routers = 60, .hubs = 2}, 1, 80); }
TEST(RandomOspfv3, Draft16) { check({.protocol = Protocol::ospfv3, .options = {.dialect = Dialect::draft16}}, 4); }
TEST(RandomOspfv3, Draft05) { check({.protocol = Protocol::ospfv3, .options = {.dialect = Dialect::draft05}}, 6); }
TEST(RandomOspfv3, Everything) { EXPECT_EQ(check(everything(Protocol::ospfv3), 10).route_types.size(), 4U); }
TEST(RandomOspfv3, Ipv4Family) { check(everything(Protocol::ospfv3_ipv4, {.rfc1583_compatibility = true}), 6); }

}  // namespace
}  // namespace weir::spf
