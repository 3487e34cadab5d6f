// What a root loses across areas, once border routers have withdrawn their summaries (RFC 2328 §12.4.3).
#include <gtest/gtest.h>

#include "tests/spf/scenario.hpp"
#include "tests/support/addresses.hpp"

namespace weir::spf {
namespace {

using test::prefix;

/// 1 -(area 1)- 2 -(backbone)- 3 -(area 2)- 4 -(area 2)- 5. Area 2 has a range over a network of 4's and one of 5's,
/// and 5 has an external.
class Withdrawals : public testing::Test, public Scenario {
 protected:
  static constexpr AreaId kLeft{1}, kRight{2};

  Withdrawals() {
    connect(1, 2, 1, model::LinkKind::unnumbered, kLeft);
    connect(2, 3, 1, model::LinkKind::unnumbered);
    connect(3, 4, 1, model::LinkKind::unnumbered, kRight);
    connect(4, 5, 1, model::LinkKind::unnumbered, kRight);
    router(2).border = router(3).border = router(5).as_boundary = true;
    network.stubs[{kRight, RouterId{4}, prefix("172.16.4.0/24")}];
    network.stubs[{kRight, RouterId{5}, prefix("172.16.5.0/24")}];
    network.stubs[{kRight, RouterId{5}, prefix("198.51.100.0/24")}];
    network.externals[{{}, RouterId{5}, prefix("203.0.113.0/24")}];
    summarise({}, 3);
    summarise(kLeft, 2);
    network.summaries[{kLeft, RouterId{2}, prefix("0.0.0.0/0")}];
    network.summaries[{kLeft, RouterId{2}, prefix("192.0.2.0/24")}];
  }

  void summarise(AreaId into, std::uint32_t border) {
    for (const char* text : {"172.16.0.0/16", "198.51.100.0/24"})
      network.summaries[{into, RouterId{border}, prefix(text)}];
    network.asbr_summaries[{into, RouterId{border}, RouterId{5}}];
  }

  /// The routes that router 1 loses without the link between two routers, leaving out those to the routers' loopbacks.
  std::string lost_without(std::uint32_t one, std::uint32_t other) {
    flood();
    const std::vector<Route> before = table(1).routes();
    std::vector<LinkChange> pulled;
    for (const auto& area : domain().areas()) {
      const auto near = area->find_router(RouterId{one});
      const auto far = area->find_router(RouterId{other});
      if (near && far) pulled.push_back({cables_between(*area, *near, *far).at(0), LinkAction::shut_down});
    }
    WhatIf trial = what_if();
    trial.set_roots(std::array{RouterId{1}}, Metrics::enforced);
    const WhatIfResult result = trial.run({.links = pulled}, WhatIf::Depth::losses);
    EXPECT_EQ(table(1).routes(), before);
    EXPECT_TRUE(result.subnets.empty());
    std::string text;
    for (const Prefix& lost : result.roots.at(0).lost) text += lost.length() != 32 ? to_string(lost) + ' ' : "";
    return text;
  }
};

TEST_F(Withdrawals, ARangeStaysWhileAPartOfItDoes) {
  EXPECT_EQ(lost_without(4, 5), "198.51.100.0/24 203.0.113.0/24 ");
  EXPECT_EQ(lost_without(3, 4), "172.16.0.0/16 198.51.100.0/24 203.0.113.0/24 ");
}

TEST_F(Withdrawals, ARangeThatAnAreaGetsBesideItsNetworksGoesWithThem) {
  connect(1, 3, 1, model::LinkKind::unnumbered, kLeft);
  for (const char* text : {"172.16.0.0/16", "172.16.4.0/24", "172.16.5.0/24"}) {
    network.summaries[{kLeft, RouterId{3}, prefix(text)}];
  }
  EXPECT_EQ(lost_without(3, 4), "172.16.0.0/16 172.16.4.0/24 172.16.5.0/24 198.51.100.0/24 203.0.113.0/24 ");
}

TEST_F(Withdrawals, ACutBackboneLeavesTheDefaultAndWhatHasNoKnownSource) {
  EXPECT_EQ(lost_without(2, 3), "172.16.0.0/16 198.51.100.0/24 203.0.113.0/24 ");
}

TEST_F(Withdrawals, ABoundaryRouterInAnAreaThatIsNotHeldStays) {
  network.routers[RouterId{9}] = {.up = false, .lingers = true};
  network.externals[{{}, RouterId{9}, prefix("203.0.114.0/24")}];
  for (const auto& [area, border] : {std::pair(AreaId{}, 2U), {AreaId{}, 3U}, {kLeft, 2U}})
    network.asbr_summaries[{area, RouterId{border}, RouterId{9}}];
  EXPECT_EQ(lost_without(2, 3), "172.16.0.0/16 198.51.100.0/24 203.0.113.0/24 ");
  EXPECT_TRUE(route(1, prefix("203.0.114.0/24")).has_value());
}

TEST_F(Withdrawals, AnotherBorderRoutersSummaryInTheSameAreaIsNoGround) {
  connect(1, 7, 1, model::LinkKind::unnumbered, kLeft);
  connect(7, 8, 1, model::LinkKind::unnumbered, kLeft);
  for (const std::uint32_t border : {7, 8}) {
    router(border).border = true;
    network.summaries[{kLeft, RouterId{border}, prefix("203.0.115.0/24")}];
  }
  EXPECT_EQ(lost_without(7, 8), "");
}

TEST_F(Withdrawals, ASecondBorderRouterKeepsEverything) {
  connect(2, 6, 1, model::LinkKind::unnumbered);
  connect(6, 5, 1, model::LinkKind::unnumbered, kRight);
  router(6).border = true;
  summarise({}, 6);
  EXPECT_EQ(lost_without(3, 4), "");
  EXPECT_EQ(lost_without(2, 3), "");
}

}  // namespace
}  // namespace weir::spf
