// How little of the route calculation a small change repeats.
#include <gtest/gtest.h>

#include "tests/spf/scenario.hpp"

namespace weir::spf {
namespace {

class Incremental : public testing::Test, public Scenario {
 protected:
  /// Router 1 is the hub of routers 2 to 200. Routers 2 and 3 each have 100 summaries and 100 externals.
  Incremental() {
    for (std::uint32_t id = 2; id <= 200; ++id) connect(1, id, 10);
    for (const std::uint32_t id : {2, 3}) {
      router(id).border = router(id).as_boundary = true;
      for (std::uint32_t i = 0; i < 100; ++i) {
        network.summaries[{{}, RouterId{id}, summary(id, i)}].metric = 5;
        network.externals[{{}, RouterId{id}, external(id, i)}].metric = 5;
      }
    }
    flood();
    table(1);
  }

  Prefix summary(std::uint32_t id, std::uint32_t i) const { return network.prefix(40 << 24 | id << 16 | i << 8, 24); }
  Prefix external(std::uint32_t id, std::uint32_t i) const { return network.prefix(50 << 24 | id << 16 | i << 8, 24); }

  void expect_one_prefix_recomputed(const Prefix& prefix, std::string_view new_path) {
    flood();
    const auto work = table(1).last_update();
    EXPECT_EQ(work.full_runs + work.repairs, 0U);
    EXPECT_EQ(work.prefixes_recomputed, 1U);
    EXPECT_EQ(table(1).deltas().size(), 1U);
    EXPECT_EQ(path(1, prefix), new_path);
  }
};

TEST_F(Incremental, OnePrefixChangeRecomputesOnePrefix) {
  network.stubs.at({{}, RouterId{2}, loopback(2)}).metric = 7;
  expect_one_prefix_recomputed(loopback(2), "17 via 2");
  network.summaries.at({{}, RouterId{2}, summary(2, 50)}).metric = 8;
  expect_one_prefix_recomputed(summary(2, 50), "18 via 2");
  network.externals[{{}, RouterId{3}, external(2, 50)}].metric = 5;
  expect_one_prefix_recomputed(external(2, 50), "15 via 2 3");
  network.externals.erase({{}, RouterId{2}, external(2, 51)});
  expect_one_prefix_recomputed(external(2, 51), "none");
}

TEST_F(Incremental, AMovedBorderRouterRecomputesOnlyWhatHangsOnIt) {
  network.links[0].ends[0].metric = 11;
  flood();
  const auto work = table(1).last_update();
  EXPECT_EQ(work.full_runs, 0U);
  EXPECT_EQ(work.vertices_repaired, 1U);
  EXPECT_EQ(work.prefixes_recomputed, 202U) << "its prefixes, and its own entry as a boundary router";
  EXPECT_EQ(table(1).deltas().size(), 201U);
  EXPECT_EQ(path(1, external(2, 0)), "16 via 2");
}

TEST_F(Incremental, AChangeOffTheTreeRecomputesNothing) {
  connect(2, 3, 50);
  flood();
  const auto work = table(1).last_update();
  EXPECT_EQ(work.full_runs + work.vertices_repaired + work.prefixes_recomputed, 0U);
  EXPECT_TRUE(table(1).deltas().empty());
}

}  // namespace
}  // namespace weir::spf
