// What the RIB owes each peer.
#include "bgp/rib.hpp"

#include <gtest/gtest.h>

namespace weir::bgp {
namespace {

void put(Rib& rib, std::uint32_t group, const std::vector<Route>& routes) { rib.replace({0, group}, routes); }

TEST(BgpRib, APeerThatIsBehindGetsOnlyTheDifferenceAndCostsNoMore) {
  Rib rib(2);
  put(rib, 1, {{{1}, {10}}, {{2}, {10}}, {{3}, {10}}});
  for (const std::size_t peer : {0, 1}) {
    rib.attach(peer, true);
    EXPECT_EQ(rib.take(peer, 100).announced.size(), 3);
  }
  for (std::uint8_t round = 4; round < 200; ++round) {
    put(rib, 1, {{{1}, {round}}, {{round}, {10}}});
    rib.take(0, 100);
  }
  put(rib, 1, {{{1}, {10}}, {{2}, {11}}});
  rib.take(0, 100);
  EXPECT_EQ(rib.size(), 3);

  const Changes changes = rib.take(1, 5);
  EXPECT_FALSE(rib.has_work(1));
  ASSERT_EQ(changes.announced.size(), 1);
  EXPECT_EQ(changes.announced[0].nlri, Buffer{2});
  EXPECT_EQ(changes.announced[0].attribute, Buffer{11});
  ASSERT_EQ(changes.withdrawn.size(), 1);
  EXPECT_EQ(changes.withdrawn[0].nlri, Buffer{3});
  EXPECT_EQ(rib.size(), 2);
  EXPECT_EQ(rib.held_by(1), 2);
}

TEST(BgpRib, AnNlriThatMovesToAnotherGroupStays) {
  Rib rib(1);
  rib.attach(0, true);
  put(rib, 1, {{{1}, {10}}});
  rib.take(0, 100);
  put(rib, 2, {{{1}, {10}}});
  put(rib, 1, {});
  EXPECT_FALSE(rib.has_work(0));
  put(rib, 2, {});
  EXPECT_EQ(rib.size(), 1);
  rib.detach(0);
  EXPECT_EQ(rib.size(), 0);
}

TEST(BgpWorklist, SingleNumbersGoFirstAndARepeatedSweepGoesOn) {
  Worklist list;
  list.add_all(3);
  EXPECT_EQ(list.take(), 0);
  list.add_all(4);
  list.add(9);
  list.add(9);
  std::vector<std::uint32_t> taken;
  while (!list.empty()) taken.push_back(list.take());
  EXPECT_EQ(taken, (std::vector<std::uint32_t>{9, 1, 2, 3, 0}));
}

}  // namespace
}  // namespace weir::bgp
