// The paths that only large networks take, each against the plain path: edits by ranges of vertices, the repair of a
// region, walks at high limits, and drain states that are kept current.
#include <gtest/gtest.h>

#include "analysis/drain/detours.hpp"
#include "analysis/drain/drain_tracker.hpp"
#include "analysis/inspect/link_listing.hpp"
#include "spf/routes/routing_table.hpp"
#include "tests/analysis/storm_network.hpp"
#include "tests/support/threads.hpp"

namespace weir::spf {
namespace {

using testbed::EndId;
using testbed::Shape;

constexpr RouterId kRoot = testbed::nth_router_id(0);

std::vector<Route> routes_in(const Domain& domain, Metrics view) {
  RoutingTable table(domain, kRoot, view);
  table.update();
  return table.routes();
}

class Storms : public testing::TestWithParam<unsigned> {
 protected:
  void with_threads(const std::function<void()>& test) { weir::test::with_threads(GetParam(), test); }
};
INSTANTIATE_TEST_SUITE_P(Threads, Storms, testing::Values(1, 2, 32), testing::PrintToStringParamName());

TEST_P(Storms, LeaveTheGraphThatAFreshStartGives) {
  with_threads([] {
    StormNetwork network(Shape::random, 5000, 100);
    const auto expect_as_fresh = [&](const char* step) {
      network.apply();
      EXPECT_TRUE(network.domain.areas()[0]->graph().journal_overflowed()) << step;
      const auto fresh = network.fresh_domain();
      for (const Metrics view : {Metrics::advertised, Metrics::enforced}) {
        const auto row = [](const LinkStatus& status) {
          return std::tie(status.link, status.metric, status.adjacent, status.shut_down);
        };
        EXPECT_TRUE(std::ranges::equal(links(network.domain, view), links(*fresh, view), {}, row, row)) << step;
        EXPECT_TRUE(routes_in(network.domain, view) == routes_in(*fresh, view)) << step;
      }
      EXPECT_TRUE(drains(network.domain) == drains(*fresh)) << step;
      EXPECT_EQ(network.domain.areas()[0]->graph().max_metric_link_count(),
                fresh->areas()[0]->graph().max_metric_link_count());
    };
    const std::vector<EndId> all = network.flood.random_links(6000);
    const std::span<const EndId> first = std::span(all).first(3000), second = std::span(all).last(3000);
    network.flood.shut_down(first);
    expect_as_fresh("one end flags");
    network.flood.follow(first, 0.3);
    expect_as_fresh("most remote ends follow");

    std::vector<EndId> far_ends;
    std::ranges::transform(all, std::back_inserter(far_ends), testbed::far_end);
    network.flood.shut_down(second);
    network.flood.shut_down(far_ends);
    expect_as_fresh("both ends flag at once");
    network.flood.restore(all);
    network.collect();
    network.flood.restore(std::span(far_ends).first(4000));
    network.flood.shut_down(std::span(all).first(1000));
    expect_as_fresh("the same LSAs change twice in one batch");
  });
}

TEST_P(Storms, ARegionIsRepairedLikeAFullRun) {
  with_threads([] {
    for (const auto& [shape, most_cost] : {std::pair(Shape::grid, 3), {Shape::grid, 65'000}, {Shape::random, 100}}) {
      StormNetwork network(shape, 10'000, most_cost, {.max_repair_steps = 0});
      RoutingTable table(network.domain, kRoot, Metrics::enforced);
      table.update();
      std::size_t most_repaired = 0;
      std::vector<EndId> shut;
      for (int step = 0; step < 16; ++step) {
        // Two batches in three also restore the links of the one before, which shortens paths.
        if (step % 3 != 0) network.flood.restore(shut);
        network.flood.shut_down(shut = network.flood.random_links(40));
        network.apply();
        table.update();
        ASSERT_TRUE(table.routes() == routes_in(network.domain, Metrics::enforced)) << most_cost << ", step " << step;
        most_repaired = std::max(most_repaired, table.last_update().vertices_repaired);
      }
      // No ordinary repair is allowed, so these were in a region.
      EXPECT_GT(most_repaired, 50) << most_cost;
    }
  });
}

TEST(WideCosts, GiveTheStatesThatEachLinkHasByItself) {
  StormNetwork network(Shape::random, 60'000, 65'000);
  network.flood.shut_down(network.flood.random_links(6000));
  network.apply();
  const Area& area = *network.domain.areas()[0];
  const std::vector<ArcAt> flagged = flagged_arcs(area);
  ASSERT_TRUE(DetourFinder(area.graph()).prefers_walks(Metrics::advertised, flagged.size()));
  Sandbox sandbox(network.domain);
  const std::vector<Drain> together = drains(sandbox, area, flagged);
  std::set<DrainState> states;
  for (std::size_t at = 0; at < flagged.size(); ++at) {
    ASSERT_EQ(drains(sandbox, area, {&flagged[at], 1}).front(), together[at]);
    states.insert(together[at].state);
  }
  EXPECT_GE(states.size(), 2);
}

struct Tracked {
  Shape shape;
  std::uint16_t most_cost;
  std::size_t search_budget;
  std::uint32_t routers = 1200;
  std::size_t flags = 1200;
};
class Tracking : public testing::TestWithParam<Tracked> {};
// The small budget leaves most limits beyond the searches' radius.
INSTANTIATE_TEST_SUITE_P(, Tracking,
                         testing::Values(Tracked{Shape::random, 100, 1 << 16},
                                         Tracked{Shape::random, 65'000, 1 << 16, 60'000, 5000},
                                         Tracked{Shape::random, 9000, 1 << 16}, Tracked{Shape::random, 100, 800},
                                         Tracked{Shape::grid, 4, 1 << 16}));

TEST_P(Tracking, JudgesFewFlagsAgainAndMissesNoChange) {
  StormNetwork network(GetParam().shape, GetParam().routers, GetParam().most_cost);
  const std::size_t flags = std::min(GetParam().flags, network.flood.network().links.size() / 4);
  const std::vector<EndId> ends = network.flood.random_links(flags + 150);
  network.flood.shut_down(std::span(ends).first(flags));
  network.flood.follow(std::span(ends).first(flags), 0.5);
  network.apply();
  DrainTracker tracker({.flags_for_each_change = 1, .search_budget = GetParam().search_budget});
  tracker.update(network.domain, {});
  std::size_t partial_updates = 0;
  for (std::size_t step = 0; step < 150; ++step) {
    step % 2 == 0 ? network.flood.shut_down({&ends[flags + step], 1}) : network.flood.restore({&ends[step], 1});
    network.apply();
    tracker.note_batch(network.domain);
    if (step % 7 == 0) continue;
    const DrainTracker::Changes changes = tracker.update(network.domain, {});
    ASSERT_TRUE(tracker.flagged().all() == drains(network.domain)) << "step " << step;
    ASSERT_TRUE(tracker.costed_out().links == costed_out(network.domain, {}).links) << "step " << step;
    partial_updates += !changes.judged_all && changes.after.size() < flags / 2 ? 1 : 0;
  }
  EXPECT_GT(partial_updates, 40);
}

TEST(DrainTracker, JudgesEveryFlagAfterABatchThatItMissed) {
  StormNetwork network(Shape::random, 500, 100);
  const std::vector<EndId> ends = network.flood.random_links(203);
  const auto shut_down = [&](std::size_t first, std::size_t count) {
    network.flood.shut_down(std::span(ends).subspan(first, count));
    network.apply();
  };
  DrainTracker tracker({.flags_for_each_change = 1});
  shut_down(0, 200);
  EXPECT_TRUE(tracker.update(network.domain, {}).judged_all);
  shut_down(200, 1);
  EXPECT_FALSE(tracker.update(network.domain, {}).judged_all);
  shut_down(201, 1);
  shut_down(202, 1);
  EXPECT_TRUE(tracker.update(network.domain, {}).judged_all);
  EXPECT_EQ(tracker.flagged().size(), 203);
}

}  // namespace
}  // namespace weir::spf
