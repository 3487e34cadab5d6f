// Helping a neighbour through its graceful restart. Router 1 is the helper, and router 2 restarts.
#include <gmock/gmock.h>

#include "speaker/authenticator.hpp"
#include "tests/speaker/pair.hpp"
#include "tests/speaker/scripted_lan.hpp"
#include "tlv/build_v2.hpp"
#include "tlv/build_v3.hpp"

namespace weir::speaker::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class Restart : public Pair {
 protected:
  static constexpr std::uint32_t kLan = 77;

  static Buffer grace_lsa(std::uint32_t period, std::uint32_t sequence = tlv::kInitialSequence) {
    Buffer body;
    tlv::append_tlv(body, tlv::grace::kPeriod, tlv::words({period}));
    tlv::append_tlv(body, tlv::grace::kReason, Buffer{1});
    if (v2()) tlv::append_tlv(body, tlv::grace::kInterfaceAddress, tlv::words({on(2, 0).address.words[0]}));
    return tlv::build_lsa(version(), v2() ? tlv::v2_type::kLinkOpaque : tlv::v3_type::kGrace,
                          {RouterId{2}, v2() ? std::uint32_t{tlv::opaque_type::kGrace} << 24 : 1, sequence, 0}, body);
  }

  void SetUp() override {
    // A restarting router neither replaces nor flushes the self-originated LSAs that it receives.
    two.config.originates_router_lsa = false;
    net.restart(two);
  }

  void announce_and_stop(std::uint32_t period) {
    net.inject(two, grace_lsa(period));
    net.run(100ms);
    two.speaker.reset();
  }
  void add_router_lsa(std::uint32_t router, tlv::LinkType type, std::uint32_t far_end) {
    const bool designated = far_end == router;
    const tlv::v2::LinkSpec v2_link{type, type == tlv::LinkType::transit ? kLan : far_end, designated ? kLan : 1};
    const tlv::v3::RouterSpec v3_router{.links = {{type, Metric{1}, kLan, kLan, RouterId{far_end}}}};
    net.inject(two, v2() ? tlv::v2::router_lsa({RouterId{router}, router}, 0, {&v2_link, 1})
                         : tlv::v3::router_lsa(tlv::v3::Form::legacy, {RouterId{router}, 0}, v3_router));
  }
  /// Puts routers 2 and 3 on a LAN.
  void add_lan(std::uint32_t designated) {
    for (const std::uint32_t router : {2, 3}) add_router_lsa(router, tlv::LinkType::transit, designated);
    const std::array routers{RouterId{2}, RouterId{3}};
    const tlv::LsaHeader header{RouterId{designated}, kLan};
    net.inject(two, v2() ? tlv::v2::network_lsa(header, ~0U << 8, routers)
                         : tlv::v3::network_lsa(tlv::v3::Form::legacy, header, routers));
  }
  /// Restarts router 2 with a grace period of a minute, and returns how long it takes to get the whole database back.
  Timestamp time_to_synchronise() {
    EXPECT_TRUE(net.settle());
    announce_and_stop(60);
    const Timestamp start = net.now;
    net.restart(two);
    EXPECT_TRUE(net.run_until([&] { return !two.lsa(router_type(), 2).empty(); }, 10s)) << "its own LSA comes at once";
    EXPECT_TRUE(net.run_until([&] { return two.synchronised(); }));
    EXPECT_EQ(two.database(), one.database());
    return net.now - start;
  }
  Buffer own_lsa() const { return one.lsa(router_type(), 1); }
};
WEIR_IN_BOTH_VERSIONS(Restart);

TEST_P(Restart, TheRouterLsaStaysAsItIsThroughout) {
  ASSERT_TRUE(net.settle());
  const Buffer before = own_lsa();
  ASSERT_THAT(one.linked_to(), ElementsAre(2));
  announce_and_stop(60);
  EXPECT_THAT(one.speaker->why_not_synchronised().value_or(""), HasSubstr("while 0.0.0.2 is restarting gracefully"));
  net.run(30s);
  EXPECT_EQ(one.state_of(2), NeighborState::down);
  EXPECT_TRUE(one.speaker->neighbors().at(0).restarting_until);
  EXPECT_THAT(one.speaker->disconnected_scopes(), IsEmpty());

  // Not even a change to the topology ends the help.
  net.inject(one, sample(5, 8));
  net.restart(two);
  ASSERT_TRUE(net.run_until([&] { return two.synchronised(); }));
  EXPECT_FALSE(one.synchronised());
  EXPECT_FALSE(two.lsa(tlv::Lsa{grace_lsa(1)}.type(version()), 2).empty()) << "it gets its grace-LSA back, to flush it";
  net.inject(two, tlv::flush_of(grace_lsa(60)));
  ASSERT_TRUE(net.settle());
  EXPECT_EQ(own_lsa(), before);
  EXPECT_FALSE(one.speaker->neighbors().at(0).restarting_until);
  EXPECT_THAT(one.notices, ElementsAre(HasSubstr("for up to 59 s"), HasSubstr("it has ended its graceful restart")));
}

TEST_P(Restart, TheLinkGoesWhenTheGracePeriodRunsOut) {
  ASSERT_TRUE(net.settle());
  net.inject(two, grace_lsa(10));
  net.run(2s);
  net.inject(two, grace_lsa(20, tlv::kInitialSequence + 1));
  net.run(100ms);
  two.speaker.reset();
  net.run(18s);
  EXPECT_THAT(one.linked_to(), ElementsAre(2)) << "the second grace-LSA has extended the first";
  net.run(2s);
  EXPECT_THAT(one.linked_to(), IsEmpty());
  EXPECT_THAT(one.speaker->neighbors(), IsEmpty());
  const DomainId domain = on(1, 0).domain;
  EXPECT_EQ(one.speaker->disconnected_scopes(),
            (std::set<FloodingScope>{{domain, std::nullopt}, {domain, AreaId::backbone}}));
}

TEST_P(Restart, AnotherNeighbourIsLeftToDescribeItselfForHalfTheGracePeriod) {
  add_router_lsa(2, tlv::LinkType::point_to_point, 3);
  add_router_lsa(3, tlv::LinkType::point_to_point, 2);
  const Timestamp waited = time_to_synchronise();
  EXPECT_GT(waited, 28s);
  EXPECT_LT(waited, 40s);
}

TEST_P(Restart, SoIsARouterOnItsLan) {
  add_lan(2);
  EXPECT_GT(time_to_synchronise(), 28s);
}

TEST_P(Restart, SoIsItsDesignatedRouter) {
  add_lan(3);
  EXPECT_GT(time_to_synchronise(), 28s);
}

TEST_P(Restart, WithNoOtherNeighbourItGetsEverythingAtOnce) {
  add_router_lsa(2, tlv::LinkType::point_to_point, 1);
  add_router_lsa(3, tlv::LinkType::point_to_point, 4);
  EXPECT_LT(time_to_synchronise(), 10s);
}

TEST_P(Restart, TheHelpOutlastsALostCarrier) {
  ASSERT_TRUE(net.settle());
  const Buffer before = own_lsa();
  announce_and_stop(60);
  one.speaker->link_down(0, net.now);
  net.run(1s);
  EXPECT_EQ(one.state_of(2), NeighborState::down);
  net.restart(two);
  ASSERT_TRUE(net.run_until([&] { return two.synchronised(); }));
  net.run(10s);
  EXPECT_EQ(own_lsa(), before);
}

TEST_P(Restart, ANewAdjacencyGivesNoLinkUntilTheRestartIsOver) {
  // The router's LSA from before its restart has no link to this speaker, so one back would be inconsistent too.
  net.inject(two, grace_lsa(60));
  net.run(20s);
  ASSERT_EQ(one.state_of(2), NeighborState::full);
  EXPECT_THAT(one.linked_to(), IsEmpty());
  net.inject(two, tlv::flush_of(grace_lsa(60)));
  ASSERT_TRUE(net.settle());
  EXPECT_THAT(one.linked_to(), ElementsAre(2));
}

TEST_P(Restart, ADesignatedRouterStaysSoWhileItNamesNobody) {
  const std::uint32_t name = v2() ? on(2, 0).address.words[0] : 2;
  std::uint32_t claimed = name;
  std::uint32_t named_by_one = 0;
  net.tap = [&](Datagram& datagram) {
    send_to_all(datagram);
    if (datagram.packet().router() == RouterId{2}) claim_designated(datagram, claimed);
    if (datagram.packet().router() == RouterId{1} && datagram.packet().type() == tlv::PacketType::hello) {
      named_by_one = tlv::Hello::read(datagram.packet()).designated;
    }
    return true;
  };
  two.config.interfaces[0].network_type = NetworkType::point_to_multipoint;
  net.restart(two);
  ASSERT_TRUE(net.settle());
  const Buffer before = own_lsa();
  ASSERT_THAT(one.linked_to(), ElementsAre(name));
  EXPECT_EQ(tlv::LinkType{before.at(v2() ? 32 : 24)}, tlv::LinkType::transit);

  announce_and_stop(60);
  net.run(10s);
  claimed = 0;
  net.restart(two);
  net.run(10s);
  EXPECT_EQ(named_by_one, name) << "that is how it learns that it was the designated router (RFC 3623 §2 (3))";
  EXPECT_EQ(one.state_of(2), NeighborState::full);
  EXPECT_EQ(own_lsa(), before);
}

TEST_P(Restart, SequenceNumbersMayStartAgainAfterTheDeadInterval) {
  const std::vector<Key> keys{{1, Algorithm::hmac_sha256, "secret"}};
  configure([&](auto& first, auto& second) { first.keys = second.keys = keys; });
  ASSERT_TRUE(net.settle());
  announce_and_stop(60);
  std::uint64_t sequence = 0;
  net.tap = [&](Datagram& datagram) {
    if (datagram.packet().router() != RouterId{2}) return true;
    datagram.rebuild(datagram.packet().body());
    Authenticator(keys).sign(datagram.bytes, datagram.ends, ++sequence, net.now);
    return true;
  };
  net.restart(two);
  net.run(3s);
  EXPECT_GT(one.speaker->counters().refused["replay"], 0);
  EXPECT_TRUE(net.run_until([&] { return two.synchronised(); }, 10s));
  EXPECT_THAT(one.linked_to(), ElementsAre(2));
}

}  // namespace
}  // namespace weir::speaker::test
