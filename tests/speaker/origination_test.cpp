// The self-originated LSAs, from the speaker's start to its departure.
#include "tests/speaker/pair.hpp"
#include "tlv/build_v2.hpp"
#include "tlv/build_v3.hpp"

namespace weir::speaker::test {
namespace {

using tlv::PacketType;

class OwnLsas : public Pair {
 protected:
  static std::uint32_t sequence_at(const Node& node, std::uint32_t router) {
    return tlv::Lsa{node.lsa(router_type(), router)}.sequence();
  }
  /// Router 1's Router-LSA, as a real router with that ID might have left it.
  static Buffer router_lsa_with_a_link(std::uint32_t sequence) {
    const tlv::LsaHeader header{RouterId{1}, 0, sequence};
    if (v2()) return tlv::v2::router_lsa(header, 0, std::vector<tlv::v2::LinkSpec>(1));
    return tlv::v3::router_lsa(tlv::v3::Form::legacy, header, {.links = {{}}});
  }
};
WEIR_IN_BOTH_VERSIONS(OwnLsas);

TEST_P(OwnLsas, OriginatesNothingThatAttractsTraffic) {
  add_third([](auto& interface) { interface.area = AreaId{1}; });
  ASSERT_TRUE(net.settle());
  std::map<std::uint16_t, Buffer> bodies;
  for (const auto& [key, bytes] : one.database(true)) {
    if (key.router == RouterId{2}) append(bodies[key.type], slice(bytes, tlv::Lsa::kHeaderSize - 2));
  }
  // OSPFv2: H alone and one link; capability bits 1, 6 and 7. OSPFv3: AF, DC, E and V6 but not R; no prefixes.
  using Bodies = decltype(bodies);
  EXPECT_EQ(bodies, v2() ? (Bodies{{1, tlv::words({0x80000001, 1, 0x0a000002, 0x0100ffff})},
                                   {10, tlv::words({0x10004, 0x43000000, 0x20004, 0x02000000})}})
                         : (Bodies{{0x2001, tlv::words({0x123, 0x0100ffff, 0x77650001, 0x77650001, 1})},
                                   {8, tlv::words({0x123, 0xfe800000, 0, 0, 2, 0})}}));
}

TEST_P(OwnLsas, ReplacesOrFlushesWhatAnEarlierLifeLeft) {
  net.inject(two, router_lsa_with_a_link(40));
  net.inject(two, sample(5, 1));
  ASSERT_TRUE(net.settle());
  EXPECT_EQ(sequence_at(two, 1), 41);
  EXPECT_EQ(two.linked_to(1), std::vector{2U});
  EXPECT_TRUE(two.lsa(type_of(5), 1).empty());
  EXPECT_TRUE(one.warnings.empty());

  // The store may outlive a speaker too.
  net.inject(one, sample(3, 1));
  ASSERT_TRUE(net.settle());
  EXPECT_FALSE(two.lsa(type_of(3), 1).empty());
  net.restart(one, true);
  ASSERT_TRUE(net.settle());
  EXPECT_EQ(sequence_at(two, 1), 43) << "one without the link, and one with it";
  EXPECT_TRUE(two.lsa(type_of(3), 1).empty());
}

TEST_P(OwnLsas, WrapsItsSequenceThroughAFlush) {
  ASSERT_TRUE(net.settle());
  net.inject(two, router_lsa_with_a_link(tlv::kMaxSequence));
  ASSERT_TRUE(net.run_until([&] { return two.lsa(router_type(), 1).empty(); }));
  net.run(10s);
  EXPECT_EQ(sequence_at(two, 1), tlv::kInitialSequence);
  EXPECT_EQ(one.database(), two.database());
}

TEST_P(OwnLsas, WarnsOfADistantRouterWithItsId) {
  ASSERT_TRUE(net.settle());
  for (std::uint32_t round = 1; round < 4; ++round) {
    net.inject(two, router_lsa_with_a_link(100 * round));
    net.run(6s);
  }
  EXPECT_TRUE(one.warned({"duplicate router ID"}));
}

TEST_P(OwnLsas, RefreshesItsOwnForHoursAndLetsOthersAgeOut) {
  configure([](auto& first, auto& second) { first.hello = second.hello = 60s, first.dead = second.dead = 240s; });
  net.inject(two, sample(5, 9));
  int flushes = 0;
  net.tap = [&](Datagram& datagram) {
    if (datagram.packet().type() != PacketType::ls_update) return true;
    for (const tlv::Lsa lsa : datagram.packet().lsas()) flushes += lsa.flushed() ? 1 : 0;
    return true;
  };
  net.run(59min);
  EXPECT_FALSE(one.lsa(type_of(5), 9).empty());
  net.run(2h + 2min);
  EXPECT_TRUE(one.lsa(type_of(5), 9).empty());
  EXPECT_EQ(sequence_at(two, 1), tlv::kInitialSequence + 1 + 6) << "the link, and six refreshes";
  EXPECT_EQ(two.database(true).size(), 4);
  EXPECT_EQ(flushes + one.resets(), 0);
}

TEST_P(OwnLsas, LeavesWithItsOwnLsasAndNoOthers) {
  net.inject(one, sample(5, 8));
  ASSERT_TRUE(net.settle());
  one.speaker->leave(net.now);
  EXPECT_FALSE(one.synchronised());
  ASSERT_TRUE(net.run_until([&] { return one.speaker->has_left(); }, 100ms));
  net.run(100ms);
  EXPECT_EQ(two.state_of(1), NeighborState::init);
  for (const auto& [key, bytes] : two.database(true)) EXPECT_NE(key.router, RouterId{1});
  EXPECT_FALSE(two.lsa(type_of(5), 8).empty());
  const auto sent = one.speaker->counters().packets_sent;
  net.run(10s);
  EXPECT_EQ(one.speaker->counters().packets_sent, sent);

  net.restart(one);
  ASSERT_TRUE(net.settle());
  EXPECT_FALSE(two.lsa(router_type(), 1).empty()) << "the flush that the neighbour still holds does not win";
  EXPECT_EQ(one.database(true), two.database(true));
}

TEST_P(OwnLsas, LeavesAfterASecondTryAndTwoSeconds) {
  ASSERT_TRUE(net.settle());
  net.tap = [](Datagram& datagram) { return datagram.packet().type() != PacketType::ls_ack; };
  const auto updates = [&] { return one.speaker->counters().packets_sent[raw(PacketType::ls_update) - 1]; };
  const auto before = updates();
  one.speaker->leave(net.now);
  net.run(1990ms);
  EXPECT_FALSE(one.speaker->has_left());
  EXPECT_EQ(updates(), before + 2);
  net.run(20ms);
  EXPECT_TRUE(one.speaker->has_left());
}

}  // namespace
}  // namespace weir::speaker::test
