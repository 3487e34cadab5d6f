// RFC 8379, section by section, as a receiver sees it.
#include <gtest/gtest.h>

#include "analysis/drain/drain_state.hpp"
#include "analysis/drain/drains.hpp"
#include "tests/spf/scenario.hpp"
#include "tlv/build_v2.hpp"

namespace weir::spf {
namespace {

using model::Encoding;
using model::End;
using model::Flag;
using model::Hint;
using model::LinkKind;
using enum DrainReason;
using enum DrainState;
using enum Metrics;
using States = std::vector<std::pair<DrainState, DrainReason>>;

class Rfc8379 : public testing::Test, public Scenario {
 protected:
  /// Link 0 joins routers 1 and 2 at cost 10. The way round, through router 3, costs 40.
  void triangle(LinkKind kind = LinkKind::numbered) {
    connect(1, 2, 10, kind);
    connect(1, 3, 20, kind);
    connect(2, 3, 20, kind);
  }

  /// Links 0 and 1 join routers 1 and 2, at costs 10 and 15.
  void parallel_links(LinkKind kind = LinkKind::numbered) {
    connect(1, 2, 10, kind);
    connect(1, 2, 15, kind);
  }

  /// Routers 1, 2 and 3 share a LAN at cost 10. Router 1 also has a link to router 2 at cost 50.
  End& lan_with_a_backup(bool two_part_metric) {
    connect(1, 2, 50);
    model::Lan& shared = lan({3, 2, 1}, 10);
    for (auto& [id, member] : network.routers) member.knows_two_part_metric = two_part_metric;
    return shared.members.back();
  }

  End& near() { return network.links[0].ends[0]; }
  End& far() { return network.links[0].ends[1]; }

  void shut_down(End& end, Flag flag = Flag::rfc8379) {
    end.flag = flag;
    flood();
  }

  void raise(End& end) {
    end.raised = true;
    flood();
  }

  /// From router 1 to router 2, and back.
  std::string both_ways(Metrics view = enforced) { return path(1, 2, view) + ", " + path(2, 1, view); }

  States states() {
    States found;
    for (const Drain& drain : drains(domain())) found.emplace_back(drain.state, drain.reason);
    return found;
  }

  /// Each end of link 0 gets a TE LSA with metric 7.
  void advertise_te() {
    for (const auto& [end, remote] : {std::pair(near(), far()), std::pair(far(), near())}) {
      tlv::TeLink te{.neighbor = raw(remote.router), .local_addresses = {network.address(end.address)}, .metric = 7};
      const tlv::LsaHeader header{end.router, end.serial};
      if (network.is_v2()) {
        hear(tlv::v2::opaque_lsa(tlv::v2_type::kAreaOpaque, tlv::opaque_type::kTe, header,
                                 te_link_body(Version::v2, te)));
      } else {
        te.neighbor_interface_id = remote.interface_id;
        hear(tlv::build_lsa(Version::v3, tlv::v3_type::kTe, header, te_link_body(Version::v3, te)));
      }
    }
  }

  std::pair<std::uint32_t, std::uint32_t> te_metrics(Metrics view) {
    return {status(near(), view).te.value().metric.value(), status(far(), view).te.value().metric.value()};
  }

  static constexpr std::string_view kOverTheLink = "10 via 2, 10 via 1";
  static constexpr std::string_view kTheWayRound = "40 via 3, 40 via 3";
  static constexpr std::string_view kOverTheParallelLink = "15 via 2, 15 via 1";
};

TEST_F(Rfc8379, Section4_1_SubTlv7MarksTheLink) {
  triangle();
  shut_down(near());
  const LinkName name{{}, RouterId{1}, 2, {near().address, true}, tlv::LinkType::point_to_point};
  EXPECT_EQ(drains(domain()), (std::vector<Drain>{{name, in_use, neither_raised}}));
  EXPECT_EQ(both_ways(enforced), kTheWayRound);
  EXPECT_EQ(both_ways(advertised), kOverTheLink);
}

TEST_F(Rfc8379, Section4_1_MaxLinkMetricAloneIsNoShutdown) {
  triangle();
  raise(near());
  EXPECT_EQ(states(), States{});
  EXPECT_EQ(both_ways(), "40 via 3, 10 via 1");
}

TEST_F(Rfc8379, Section4_1_TheLowestOpaqueIdSpeaksForALink) {
  triangle();
  near().keeps_lsa = near().contradicted = true;
  flood();
  EXPECT_EQ(both_ways(), kOverTheLink);
  hear(tlv::flush_of(tlv::v2::extended_link_lsa({RouterId{1}, near().serial, tlv::kMaxSequence}, {})));
  EXPECT_EQ(both_ways(), kTheWayRound);
}

TEST_F(Rfc8379, Section4_2_RemoteAddressPicksTheParallelLink) {
  parallel_links();
  for (const Hint hint : {Hint::remote_address, Hint::frr_remote_address}) {
    near().hint = hint;
    shut_down(near());
    EXPECT_EQ(both_ways(), kOverTheParallelLink);
  }
}

TEST_F(Rfc8379, Section4_3_InterfaceIdsPickTheParallelLink) {
  connect(2, 9, 1);
  network.links.clear();  // The two ends' IDs now differ.
  parallel_links(LinkKind::unnumbered);
  near().hint = Hint::interface_ids;
  shut_down(near());
  EXPECT_EQ(both_ways(), kOverTheParallelLink);
}

TEST_F(Rfc8379, Section4_4_Ospfv3SubTlv8InFullAndSparseMode) {
  network.protocol = Protocol::ospfv3;
  parallel_links();
  for (const Encoding encoding : {Encoding::full, Encoding::sparse}) {
    router(1).encoding = encoding;
    shut_down(near());
    EXPECT_EQ(both_ways(enforced), kOverTheParallelLink);
    EXPECT_EQ(both_ways(advertised), kOverTheLink);
    EXPECT_EQ(drains(domain()).at(0).link.local, Interface{near().interface_id});
    shut_down(near(), Flag::none);
    EXPECT_EQ(both_ways(enforced), kOverTheLink);
  }
}

TEST_F(Rfc8379, Section4_6_AmbiguousParallelLinksForceOnlyTheFlaggedDirection) {
  parallel_links();
  shut_down(near());
  EXPECT_EQ(both_ways(), "15 via 2, 10 via 1");
  EXPECT_EQ(states(), (States{{last_resort, remote_end_unknown}}));
  EXPECT_TRUE(drains(domain()).at(0).ambiguous);

  // Either remote link may be the other half, so the link is drained only when neither is used.
  near().raised = far().raised = true;
  flood();
  EXPECT_EQ(states(), (States{{last_resort, remote_end_unknown}}));
  connect(2, 3, 1);
  connect(3, 1, 1);
  flood();
  EXPECT_EQ(states(), (States{{drained, unused}}));
}

TEST_F(Rfc8379, Section4_6_ALinkWithAKnownOtherHalfIsNoCandidate) {
  parallel_links();
  network.links[1].ends[0].hint = Hint::remote_address;
  near().raised = far().raised = true;
  shut_down(near());
  EXPECT_EQ(states(), (States{{drained, unused}}));
}

TEST_F(Rfc8379, Section4_6_AVirtualLinkIsNoCandidate) {
  parallel_links();
  for (const AreaId transit : {AreaId{1}, AreaId{2}}) {
    connect(1, 2, 1, LinkKind::numbered, transit);
    connect(1, 2, 1, LinkKind::virtual_link).transit_area = transit;
  }
  shut_down(near());
  EXPECT_EQ(states(), (States{{drained, unused}}));
  EXPECT_TRUE(drains(domain()).at(0).ambiguous);
}

TEST_F(Rfc8379, Section4_6_TheOnlyLinkBackMayBelongToAnother) {
  parallel_links();
  far().listed = network.links[1].ends[0].listed = false;
  network.links[1].ends[1].hint = Hint::remote_address;
  shut_down(near());
  EXPECT_EQ(both_ways(), "65535 via 2, 15 via 1");
}

TEST_F(Rfc8379, Section4_6_ALaterFlagMayNameAnotherLinkBack) {
  parallel_links();
  far().listed = network.links[1].ends[0].listed = false;
  flood();
  near().hint = Hint::remote_address;
  shut_down(near());
  EXPECT_EQ(both_ways(), "65535 via 2, 15 via 1");
}

TEST_F(Rfc8379, Section4_6_ACommonSubnetTellsParallelLinksApart) {
  parallel_links();
  shut_down(near());
  for (const End& end : network.links[0].ends) network.stubs[{{}, end.router, network.subnet_of(network.links[0])}];
  flood();
  EXPECT_EQ(both_ways(), kOverTheParallelLink);
  EXPECT_FALSE(drains(domain()).at(0).ambiguous);
}

TEST_F(Rfc8379, Section4_6_TheRemoteEndsSubTlvServesToo) {
  parallel_links();
  far().hint = Hint::remote_address;
  shut_down(near());
  EXPECT_EQ(both_ways(), kOverTheParallelLink);
}

TEST_F(Rfc8379, Section5_1_PointToPointDrainsWhenBothEndsHaveRaised) {
  triangle();
  shut_down(near());
  raise(far());
  EXPECT_EQ(states(), (States{{in_use, router_not_raised}}));
  raise(near());
  EXPECT_EQ(states(), (States{{drained, unused}}));
  EXPECT_EQ(both_ways(advertised), kTheWayRound);
}

TEST_F(Rfc8379, Section5_1_TheLinkRemainsALastResort) {
  connect(1, 2, 10);
  network.stubs[{{}, RouterId{1}, network.subnet_of(network.links[0])}].metric = 10;
  shut_down(near());
  EXPECT_EQ(both_ways(), "65535 via 2, 65535 via 1");
  EXPECT_EQ(states(), (States{{last_resort, no_cheaper_path}}));
  EXPECT_EQ(path(1, network.subnet_of(network.links[0])), "10 direct") << "a stub keeps its cost";
}

TEST_F(Rfc8379, Section5_1_RestoreByPurgeOrByReorigination) {
  triangle();
  for (const bool reoriginate : {false, true}) {
    near().keeps_lsa = reoriginate;
    shut_down(near());
    EXPECT_EQ(both_ways(), kTheWayRound);
    shut_down(near(), Flag::none);
    EXPECT_EQ(both_ways(), kOverTheLink);
    EXPECT_EQ(states(), States{});
  }
}

TEST_F(Rfc8379, Section5_1_TheFlagMayArriveBeforeItsLink) {
  triangle();
  near().listed = false;
  shut_down(near());
  EXPECT_EQ(states(), (States{{last_resort, flag_matches_no_link}}));
  near().listed = true;
  flood();
  EXPECT_EQ(both_ways(), kTheWayRound);
}

TEST_F(Rfc8379, Section5_1_EveryTopologyIsCovered) {
  network.options.topology = model::kOtherTopology;
  triangle();
  for (model::Link& link : network.links) link.ends[0].metric.other = link.ends[1].metric.other = 3;
  shut_down(near());
  EXPECT_EQ(both_ways(advertised), "3 via 2, 3 via 1");
  EXPECT_EQ(both_ways(enforced), "6 via 3, 6 via 3");
}

TEST_F(Rfc8379, Section5_1_TeMetricIsRaisedAtBothEnds) {
  parallel_links();
  near().hint = Hint::remote_address;
  near().flag = Flag::rfc8379;
  for (const Protocol protocol : {Protocol::ospfv2, Protocol::ospfv3}) {
    network.protocol = protocol;
    network.stubs.clear();
    restart();
    advertise_te();
    EXPECT_EQ(te_metrics(advertised), std::pair(7U, 7U));
    EXPECT_EQ(te_metrics(enforced), std::pair(0xffffffffU, 0xffffffffU));
    EXPECT_FALSE(status(network.links[1].ends[0]).te) << "the TE LSA is not the parallel link's";
  }
}

TEST_F(Rfc8379, Section5_2_BroadcastWithTheTwoPartMetric) {
  End& member = lan_with_a_backup(true);
  member.from_network = 2;
  shut_down(member);
  EXPECT_EQ(both_ways(advertised), "10 via 2, 12 via 1");
  EXPECT_EQ(both_ways(enforced), "50 via 2, 50 via 1");
  EXPECT_EQ(path(2, 3), "10 via 3") << "the other routers keep the LAN";
  EXPECT_EQ(states(), (States{{in_use, router_not_raised}}));
  raise(member);
  EXPECT_EQ(states(), (States{{drained, unused}}));
}

TEST_F(Rfc8379, Section5_2_BroadcastWithoutItDrainsOneWay) {
  shut_down(lan_with_a_backup(false));
  EXPECT_EQ(both_ways(), "50 via 2, 10 via 1");
  EXPECT_EQ(states(), (States{{last_resort, no_two_part_metric}}));
}

TEST_F(Rfc8379, Section5_2_Ospfv3HasNoTwoPartMetric) {
  network.protocol = Protocol::ospfv3;
  shut_down(lan_with_a_backup(true));
  EXPECT_EQ(both_ways(), "50 via 2, 10 via 1");
  EXPECT_EQ(states(), (States{{last_resort, no_two_part_metric_in_ospfv3}}));
}

TEST_F(Rfc8379, Section5_3_PointToMultipointShutsOneNeighbour) {
  triangle(LinkKind::multipoint);
  shut_down(near());
  EXPECT_EQ(both_ways(), kTheWayRound);
  EXPECT_EQ(path(3, 1), "20 via 1");
}

TEST_F(Rfc8379, Section5_4_UnnumberedLinkIsNamedByItsInterfaceId) {
  triangle(LinkKind::unnumbered);
  shut_down(near());
  EXPECT_EQ(both_ways(), kTheWayRound);
  EXPECT_EQ(drains(domain()).at(0).link.local, Interface{near().interface_id});
  EXPECT_EQ(to_string(route(1, loopback(2)).value().next_hops), "0.0.0.3%2");
}

TEST_F(Rfc8379, Section5_5_HybridInterfaceShutsEveryNeighbour) {
  triangle(LinkKind::multipoint);
  connect(1, 4, 100);
  connect(4, 2, 100);
  near().flag = Flag::rfc8379;
  shut_down(network.links[1].ends[0]);
  EXPECT_EQ(both_ways(), "200 via 4, 200 via 4");
  EXPECT_EQ(path(3, 1), "220 via 2");
  EXPECT_EQ(states(), States(2, {in_use, neither_raised}));
}

TEST_F(Rfc8379, Section6_ALegacyRemoteEndGoesOnSending) {
  triangle();
  shut_down(near());
  raise(near());
  EXPECT_EQ(both_ways(advertised), "40 via 3, 10 via 1");
  EXPECT_EQ(both_ways(enforced), kTheWayRound);
  EXPECT_EQ(states(), (States{{in_use, neighbor_not_raised}}));
  EXPECT_EQ(explain(drains(domain()).at(0)), "0.0.0.2 has not raised its metric");
}

TEST_F(Rfc8379, Section6_OneReachableLegacyRouterTurnsTheTwoPartMetricOff) {
  shut_down(lan_with_a_backup(true));
  EXPECT_EQ(path(2, 1), "50 via 1");
  End& legacy_end = connect(3, 4, 10).ends[1];
  flood();
  EXPECT_EQ(path(2, 1), "10 via 1");
  legacy_end.listed = false;
  flood();
  EXPECT_EQ(path(2, 1), "50 via 1") << "it is no longer reachable";
  legacy_end.listed = true;
  flood();
  EXPECT_EQ(path(2, 1), "10 via 1");
  router(4).knows_two_part_metric = true;
  flood();
  EXPECT_EQ(path(2, 1), "50 via 1") << "it has been upgraded";
  EXPECT_EQ(table(2).last_update().full_runs, 0U);
}

class Drafts : public Rfc8379 {
 protected:
  /// Link 0 is flagged in a way that only `dialect` can read.
  void expect_shutdown_only_in(Dialect dialect) {
    network.options.dialect = dialect;
    restart();
    EXPECT_EQ(both_ways(), kOverTheParallelLink);
    EXPECT_EQ(states(), (States{{in_use, neither_raised}}));

    model::Network standard = network;
    standard.options = {};
    Listener listener(standard);
    listener.hear(model::lsas_of(network));
    EXPECT_TRUE(drains(listener.domain()).empty());
  }
};

TEST_F(Drafts, Draft16UsesSubTlv7InOspfv3) {
  network.protocol = Protocol::ospfv3;
  parallel_links();
  near().flag = Flag::draft;
  expect_shutdown_only_in(Dialect::draft16);
}

TEST_F(Drafts, Draft05SubTlv4CarriesTheRemoteAddress) {
  parallel_links();
  near().flag = Flag::draft;
  near().hint = Hint::remote_address;
  expect_shutdown_only_in(Dialect::draft05);
  advertise_te();
  EXPECT_EQ(te_metrics(enforced), std::pair(0xfffffffeU, 0xfffffffeU));
}

TEST_F(Drafts, Draft05SubTlv4CarriesTheRemoteInterfaceId) {
  parallel_links(LinkKind::unnumbered);
  near().flag = Flag::draft;
  near().hint = Hint::interface_ids;
  expect_shutdown_only_in(Dialect::draft05);
}

TEST_F(Drafts, Draft05LinkScopeInOspfv2) {
  parallel_links();
  near().flag = Flag::draft05_link_scope;
  far().hint = Hint::remote_address;
  expect_shutdown_only_in(Dialect::draft05);
}

TEST_F(Drafts, Draft05LinkScopeInOspfv3) {
  network.protocol = Protocol::ospfv3;
  parallel_links();
  near().flag = Flag::draft05_link_scope;
  expect_shutdown_only_in(Dialect::draft05);
}

TEST_F(Drafts, Draft05NeverFlagsALan) {
  network.options.dialect = Dialect::draft05;
  End& member = lan_with_a_backup(true);
  member.from_network = 2;
  shut_down(member, Flag::draft05_link_scope);
  EXPECT_EQ(states(), States{});
  EXPECT_EQ(both_ways(), "10 via 2, 12 via 1");
}

}  // namespace
}  // namespace weir::spf
