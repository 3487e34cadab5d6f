// Routes worked out from the RFCs, and the cases that the random networks do not reach.
#include <gmock/gmock.h>

#include "tests/spf/scenario.hpp"
#include "tlv/build_v2.hpp"

namespace weir::spf {
namespace {

using model::LinkKind;
using tlv::LinkType;

constexpr AreaId kArea1{1};

class Routes : public testing::Test, public Scenario {
 protected:
  const Prefix destination = Prefix::parse("198.51.100.0/24").value();
};

TEST_F(Routes, ATransitAreaOffersABetterPathAsInRfc2328Figure17) {
  for (const auto& [a, b] : {std::pair(1, 2), {2, 4}, {1, 3}, {3, 5}}) connect(a, b, 1, LinkKind::numbered, kArea1);
  connect(1, 4, 2, LinkKind::virtual_link).transit_area = kArea1;
  for (const std::uint32_t id : {1, 4, 5}) router(id).border = true;
  network.stubs[{{}, RouterId{4}, destination}].metric = 100;
  flood();
  EXPECT_EQ(path(1, destination), "102 via 2");
  network.summaries[{kArea1, RouterId{5}, destination}].metric = 20;
  flood();
  EXPECT_EQ(path(1, destination), "22 via 3");
  EXPECT_EQ(route(1, destination).value().type, RouteType::intra);
}

TEST_F(Routes, AVirtualLinkGivesNoRouteWithoutItsTransitArea) {
  flood();
  for (const std::uint32_t id : {1, 2}) {
    const std::vector<tlv::v2::LinkSpec> links{{LinkType::virtual_link, 3 - id, id, Metric{5}},
                                               tlv::v2::stub_link(loopback(id), {})};
    hear(tlv::v2::router_lsa({RouterId{id}}, tlv::router_flag::kBorder, links));
  }
  EXPECT_EQ(path(1, 1), "0 direct");
  EXPECT_EQ(path(1, 2), "none");
}

TEST_F(Routes, Rfc1583CompatibilityIgnoresWhichAreaLeadsToTheAsbr) {
  connect(1, 2, 1);
  connect(1, 3, 50, LinkKind::numbered, kArea1);
  for (const std::uint32_t id : {2, 3}) {
    router(id).as_boundary = true;
    network.externals[{{}, RouterId{id}, destination}].metric = 5;
  }
  flood();
  EXPECT_EQ(path(1, destination), "55 via 3");
  network.options.rfc1583_compatibility = true;
  restart();
  EXPECT_EQ(path(1, destination), "6 via 2");
}

TEST_F(Routes, AForwardingAddressOnAnAttachedLanIsTheNextHop) {
  const Address gateway = Address::ipv4(lan({1, 2}, 10).members[0].address + 100);
  router(2).as_boundary = true;
  network.externals[{{}, RouterId{2}, destination}] = {.metric = 7, .type2 = true, .forwarding_address = gateway};
  flood();
  const auto hops = std::make_shared<std::vector<NextHop>>(1, NextHop{gateway});
  EXPECT_EQ(route(1, destination), (Route{destination, RouteType::ext2, 10, 7, hops}));
}

TEST_F(Routes, EachOfARoutersLinksToALanIsANextHop) {
  lan({1, 2, 2}, 10);
  flood();
  EXPECT_EQ(path(1, 2), "10 via 2 2");
  EXPECT_EQ(path(2, 1), "10 via 1 1");
}

TEST_F(Routes, OfTwoNetworkLsasWithOneIdTheYoungerCounts) {
  const std::uint32_t id = lan({1, 2, 3}, 10).members[0].address;
  flood();
  tlv::LsaHeader header{.router = RouterId{9}, .id = id, .age = 500};
  const std::array members{RouterId{1}, RouterId{2}};
  hear(tlv::v2::network_lsa(header, 0xfffff000, members));
  EXPECT_EQ(path(1, 3), "10 via 3");
  ++header.sequence;
  header.age = 0;
  hear(tlv::v2::network_lsa(header, 0xfffff000, members));
  EXPECT_EQ(path(1, 3), "none");
}

TEST_F(Routes, TheTwoPartCapabilityMayHaveAsScope) {
  lan({1, 2}, 10).members[1].from_network = 5;
  router(1).knows_two_part_metric = true;
  flood();
  const Buffer claim = tlv::v2::opaque_lsa(tlv::v2_type::kAsOpaque, tlv::opaque_type::kRouterInfo, {RouterId{2}},
                                           tlv::router_info_body(tlv::router_info::kTwoPartMetric));
  hear(claim);
  EXPECT_EQ(path(1, 2), "15 via 2");
  hear(tlv::flush_of(claim));
  EXPECT_EQ(path(1, 2), "10 via 2");
}

TEST_F(Routes, DefaultExclusionNeedsAMetricForTopologyZero) {
  network.options.default_exclusion = true;
  flood();
  const std::vector<tlv::v2::TopologySpec> in_default{{0, Metric{3}}};
  for (const std::uint32_t id : {1, 2}) {
    std::vector<tlv::v2::LinkSpec> links{{LinkType::point_to_point, 3 - id, 1, Metric{1}},
                                         {LinkType::point_to_point, 3 - id, 2, Metric::max_link, in_default},
                                         tlv::v2::stub_link(loopback(id), {})};
    links.back().topologies = in_default;
    hear(tlv::v2::router_lsa({RouterId{id}}, 0, links));
  }
  EXPECT_EQ(path(1, 2), "6 via 2");
}

TEST_F(Routes, ARouterIsGoneIfItsNewMetricAgesOutInTheSameBatch) {
  const auto lsa_of = [&](const tlv::LsaHeader& header, Metric metric) {
    const std::vector<tlv::v2::LinkSpec> links{{LinkType::point_to_point, 3 - raw(header.router), 1, metric},
                                               tlv::v2::stub_link(loopback(raw(header.router)), {})};
    return model::Flooded{.lsa = tlv::v2::router_lsa(header, 0, links)};
  };
  tlv::LsaHeader first{RouterId{1}}, second{RouterId{2}};
  Listener listener(network);
  listener.hear(std::array{lsa_of(first, Metric{1}), lsa_of(second, Metric{1})});
  ++first.sequence;
  ++second.sequence;
  second.age = tlv::kMaxAge - 1;
  // The listener edits in halves, and the second half has both of router 2's changes.
  listener.hear(std::array{lsa_of(first, Metric{5}), lsa_of(second, Metric{5})}, std::chrono::seconds(1));
  EXPECT_EQ(listener.domain().routers(), std::vector{RouterId{1}});
  EXPECT_EQ(listener.table(RouterId{1}, Metrics::enforced).size(), 1U);
}

TEST_F(Routes, LookUpsSkipPrefixesWithNoRoute) {
  connect(1, 2, 10);
  connect(3, 4, 10);
  const Prefix wide = Prefix::parse("198.0.0.0/8").value();
  network.stubs[{{}, RouterId{2}, wide}];
  network.stubs[{{}, RouterId{3}, destination}];
  flood();
  EXPECT_FALSE(table(1).find(destination));
  EXPECT_EQ(table(1).longest_match(destination.address()), table(1).find(wide).value());
  EXPECT_EQ(table(4).longest_match(destination.address()).value().prefix, destination);
  EXPECT_EQ(table(1).size(), 3U);
}

TEST_F(Routes, ARouterThatNeverSpokeIsAGapAndOneThatLeftIsNot) {
  connect(1, 2, 10);
  router(2).up = false;
  flood();
  EXPECT_THAT(gaps(), testing::ElementsAre(testing::HasSubstr("1 router is named but missing (0.0.0.2)")));
  for (const bool up : {true, false}) {
    router(2).up = up;
    flood();
    EXPECT_TRUE(gaps().empty());
  }
  EXPECT_EQ(domain().routers(), std::vector{RouterId{1}});
}

TEST_F(Routes, AZeroCostCycleSharesItsHopsAndDoesNotKeepThemAlive) {
  connect(1, 2, 5);
  connect(1, 3, 5);
  connect(2, 3, 0);
  connect(3, 4, 0);
  connect(4, 2, 0);
  flood();
  for (const std::uint32_t id : {2, 3, 4}) EXPECT_EQ(path(1, id), "5 via 2 3");
  network.links[0].ends[1].listed = false;
  flood();
  for (const std::uint32_t id : {2, 3, 4}) EXPECT_EQ(path(1, id), "5 via 3");
  network.links[1].ends[1].listed = false;
  flood();
  for (const std::uint32_t id : {2, 3, 4}) EXPECT_EQ(path(1, id), "none");
}

TEST_F(Routes, AZeroCostLinkToALanDoesNotHoldItsRouterUp) {
  connect(1, 2, 5);
  lan({2, 3}, 0);
  flood();
  EXPECT_EQ(path(1, 3), "5 via 2");
  network.links[0].ends[0].flag = model::Flag::rfc8379;
  flood();
  EXPECT_EQ(path(1, 3), "65535 via 2");
}

}  // namespace
}  // namespace weir::spf
