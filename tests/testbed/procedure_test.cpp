// What emulated routers send, read from the bytes: RFC 8379 §5 and §6, and the drafts.
#include <gmock/gmock.h>

#include "analysis/drain/drain_state.hpp"
#include "testbed/emulation/targets.hpp"
#include "testbed/topology/networks.hpp"
#include "tests/testbed/observed_emulator.hpp"
#include "tlv/lsa_v2.hpp"
#include "tlv/lsa_v3.hpp"

namespace weir::testbed {
namespace {

using namespace std::chrono_literals;
using enum Step::Verb;
using testing::ElementsAre;
using testing::IsEmpty;
using Numbers = std::vector<std::uint32_t>;

constexpr NodeId kA{0}, kB{1}, kC{2};
constexpr std::uint32_t kHigh = 0xffff, kHighTe = 0xffffffff;

/// Three routers. Each one's cost on a segment is 10, 20 or 30.
class Routers : public testing::Test {
 protected:
  explicit Routers(Protocol protocol = Protocol::ospfv2) : plan{.protocol = protocol} {
    plan.add_customer();
    for (const NodeId router : {kA, kB, kC}) {
      plan.add_node(nth_router_id(raw(router)));
      plan.names[router] = std::string(1, static_cast<char>('a' + raw(router)));
    }
  }

  void join(LinkKind kind, std::initializer_list<NodeId> routers, std::uint16_t delay_ms = 1) {
    std::vector<Network::Member> members;
    for (const NodeId router : routers) members.push_back({router, static_cast<std::uint16_t>(10 + 10 * raw(router))});
    plan.add_segment(kind, members, delay_ms);
  }
  void start() { observed.emplace(plan, behaviour); }
  Target target(std::string_view name) const { return Targets(plan, behaviour).any(name); }
  void act(Step::Verb verb, std::string_view name) { observed->act(verb, target(name)); }
  bool v2() const { return plan.version() == Version::v2; }

  /// Returns the metrics of the router's links, in order, without stub networks.
  Numbers metrics(NodeId router) const {
    Numbers found;
    for (const tlv::Lsa lsa : observed->lsas_of(router, v2() ? tlv::v2_type::kRouter : tlv::v3_type::kRouter)) {
      if (!v2()) {
        tlv::v3::RouterLsa{lsa}.for_each_link([&](tlv::v3::RouterLink link) { found.push_back(raw(link.metric())); });
        continue;
      }
      for (const auto link : tlv::v2::RouterLsa{lsa}.links()) {
        if (link.type() == tlv::LinkType::stub) continue;
        found.push_back(raw(link.metric()));
        for (const auto topology : link.topologies()) found.push_back(raw(topology.link_metric()));
      }
    }
    return found;
  }

  Numbers te_metrics(NodeId router) const {
    Numbers found;
    for (const tlv::Lsa lsa : observed->lsas_of(router, v2() ? tlv::v2_type::kAreaOpaque : tlv::v3_type::kTe)) {
      if (v2() && lsa.opaque_type() != tlv::opaque_type::kTe) continue;
      if (const auto link = tlv::read_te_link(plan.version(), lsa)) found.push_back(link->metric.value());
    }
    return found;
  }

  std::vector<tlv::ExtendedLink> extended_links(NodeId router) const {
    std::vector<tlv::ExtendedLink> found;
    for (const tlv::Lsa lsa : observed->lsas_of(router, tlv::v2_type::kAreaOpaque)) {
      if (lsa.opaque_type() == tlv::opaque_type::kExtendedLink) found.push_back(tlv::ExtendedLink::of(lsa).value());
    }
    return found;
  }

  /// Returns the types of the sub-TLVs in each of the router's Extended Link TLVs or Router-Link TLVs.
  std::vector<Numbers> sub_tlvs(NodeId router) const {
    std::vector<Numbers> found;
    const auto add = [&](const tlv::Tlvs& tlvs) {
      Numbers& types = found.emplace_back();
      for (const tlv::Tlv sub : tlvs) types.push_back(sub.type());
    };
    for (const tlv::ExtendedLink link : extended_links(router)) add(link.sub_tlvs());
    for (const tlv::Lsa lsa : observed->lsas_of(router, 0xa021)) {
      tlv::v3::RouterLsa{lsa}.for_each_link([&](tlv::v3::RouterLink link) { add(link.sub_tlvs()); });
    }
    return found;
  }

  /// Returns when the listener, which is attached to A, received each instance of the router's Router-LSA.
  std::vector<Millis> router_lsa_times(NodeId router) const {
    std::vector<Millis> times;
    for (const ObservedEmulator::Received& entry : observed->received) {
      const bool fits = entry.lsa().type(plan.version()) == (v2() ? tlv::v2_type::kRouter : tlv::v3_type::kRouter);
      if (fits && entry.lsa().advertising_router() == plan[router].id) times.push_back(entry.time);
    }
    return times;
  }

  Network plan;
  Behaviour behaviour;
  std::optional<ObservedEmulator> observed;
};

class Procedure : public testing::WithParamInterface<Protocol>, public Routers {
 protected:
  Procedure() : Routers(GetParam()) {}
  std::uint32_t shutdown_type() const { return v2() ? 7 : 8; }
};
INSTANTIATE_TEST_SUITE_P(In, Procedure, testing::Values(Protocol::ospfv2, Protocol::ospfv3),
                         [](const auto& tested) { return std::string(to_string(tested.param)); });

TEST_P(Procedure, Section5_TheInitiatorAloneAdvertisesTheSubTlv) {
  join(LinkKind::point_to_point, {kA, kB});
  join(LinkKind::point_to_point, {kA, kC});
  start();
  EXPECT_THAT(sub_tlvs(kA), IsEmpty());
  act(shut_down, "a:c");
  EXPECT_THAT(sub_tlvs(kA), ElementsAre(Numbers{shutdown_type()}));
  EXPECT_THAT(sub_tlvs(kC), IsEmpty());
  ASSERT_EQ(observed->drains().size(), 1);
  EXPECT_EQ(observed->drains()[0].link.neighbor, raw(plan[kC].id));
}

TEST_P(Procedure, Section5_ARestoreRemovesTheSubTlvAndTheMetrics) {
  plan.traffic_engineering = true;
  join(LinkKind::point_to_point, {kA, kB});
  for (const bool purges : {false, true}) {
    behaviour.purges = purges;
    start();
    act(shut_down, "a:b");
    act(restore, "a:b");
    EXPECT_EQ(sub_tlvs(kA), std::vector<Numbers>(purges ? 0 : 1));
    EXPECT_EQ(metrics(kA), Numbers{10});
    EXPECT_EQ(te_metrics(kA), Numbers{10});
    // §5.1: the remote end follows a purge as it does a re-origination.
    EXPECT_EQ(metrics(kB), Numbers{20});
    EXPECT_EQ(te_metrics(kB), Numbers{20});
    EXPECT_EQ(router_lsa_times(kB).size(), 3);
  }
}

TEST_P(Procedure, Section5_1_BothEndsRaiseTheMetricOfThatLinkAlone) {
  join(LinkKind::point_to_point, {kA, kB});
  join(LinkKind::point_to_point, {kB, kC});
  join(LinkKind::point_to_point, {kA, kC});
  start();
  act(shut_down, "a:b");
  EXPECT_EQ(metrics(kA), (Numbers{kHigh, 10}));
  EXPECT_EQ(metrics(kB), (Numbers{kHigh, 20}));
  EXPECT_EQ(router_lsa_times(kC).size(), 1);
}

TEST_P(Procedure, Section5_1_BothEndsRaiseTheTeMetric) {
  plan.traffic_engineering = true;
  join(LinkKind::point_to_point, {kB, kC});
  join(LinkKind::point_to_point, {kA, kB});
  start();
  act(shut_down, "a:b");
  EXPECT_EQ(te_metrics(kA), Numbers{kHighTe});
  EXPECT_EQ(te_metrics(kB), (Numbers{20, kHighTe}));
}

TEST_F(Routers, Section5_1_BothEndsRaiseEveryTopology) {
  join(LinkKind::point_to_point, {kA, kB});
  for (const EndId end : {EndId{0}, EndId{1}}) plan.attributes[end].topologies = {{32, Metric{5}}, {33, Metric{6}}};
  start();
  act(shut_down, "a:b");
  for (const NodeId router : {kA, kB}) EXPECT_EQ(metrics(router), (Numbers{kHigh, kHigh, kHigh}));
  act(restore, "a:b");
  EXPECT_EQ(metrics(kB), (Numbers{20, 5, 6}));
}

TEST_P(Procedure, Section5_1_ALinkShutAtBothEndsStaysSoUntilBothRestoreIt) {
  join(LinkKind::point_to_point, {kA, kB});
  for (const auto& [first, second] : {std::pair("a:b", "b:a"), {"b:a", "a:b"}}) {
    start();
    act(shut_down, "a:b");
    act(shut_down, "b:a");
    act(restore, first);
    for (const NodeId router : {kA, kB}) EXPECT_EQ(metrics(router), Numbers{kHigh});
    act(restore, second);
    EXPECT_EQ(metrics(kA), Numbers{10});
    EXPECT_EQ(metrics(kB), Numbers{20});
  }
}

TEST_P(Procedure, Section5_2_OnALanOnlyTheInitiatorRaisesItsMetrics) {
  plan.traffic_engineering = true;
  join(LinkKind::broadcast, {kB, kA, kC});
  join(LinkKind::nbma, {kA, kB, kC});
  start();
  act(maintain, "a");
  EXPECT_EQ(metrics(kA), (Numbers{kHigh, kHigh}));
  EXPECT_EQ(te_metrics(kA), (Numbers{kHighTe, kHighTe}));
  EXPECT_EQ(observed->drains().size(), 2);
  EXPECT_EQ(metrics(kB), (Numbers{20, 20}));
  EXPECT_EQ(te_metrics(kC), (Numbers{30, 30}));
}

TEST_F(Routers, Section5_2_TheNetworkToRouterMetricIsRaisedAndRestored) {
  plan.add_segment(LinkKind::broadcast, std::array<Network::Member, 3>{{{kB}, {.router = kA, .input_cost = 7}, {kC}}},
                   1);
  join(LinkKind::unnumbered, {kA, kB});
  start();
  const auto input_cost = [&] { return raw(extended_links(kA).at(0).network_to_router_metric(0).value()); };
  EXPECT_EQ(input_cost(), 7);
  observed->act(shut_down, {.ends = {EndId{2}}});
  EXPECT_EQ(input_cost(), kHigh);
  EXPECT_EQ(observed->drains().at(0).state, DrainState::drained);
  observed->act(restore, {.ends = {EndId{2}}});
  EXPECT_EQ(input_cost(), 7);
}

TEST_F(Routers, Section5_2_ALegacyRouterTurnsTheTwoPartMetricOff) {
  join(LinkKind::broadcast, {kA, kB});
  join(LinkKind::unnumbered, {kA, kC});
  join(LinkKind::unnumbered, {kB, kC});
  plan.nodes[raw(kC)].legacy = true;
  start();
  const tlv::RouterInfo capabilities{observed->lsas_of(kB, tlv::v2_type::kAreaOpaque).at(0)};
  EXPECT_NE(capabilities.informational() & capabilities.functional() & 0x02000000, 0);
  EXPECT_THAT(observed->lsas_of(kC, tlv::v2_type::kAreaOpaque), IsEmpty());
  act(shut_down, "a:b");
  EXPECT_EQ(observed->drains().at(0).reason, DrainReason::no_two_part_metric);
}

TEST_P(Procedure, Section5_3_OnlyTheFlaggedNeighbourOfAMultipointInterfaceActs) {
  join(LinkKind::point_to_multipoint, {kA, kB, kC});
  start();
  act(shut_down, "c:a");
  EXPECT_EQ(metrics(kA), (Numbers{10, kHigh}));
  EXPECT_EQ(metrics(kB), Numbers{20});
  act(restore, "c:a");
  act(shut_down, "a:b");
  EXPECT_EQ(metrics(kA), (Numbers{kHigh, 10}));
  EXPECT_EQ(metrics(kB), Numbers{kHigh});
  EXPECT_EQ(metrics(kC), Numbers{30});
}

TEST_P(Procedure, Section5_4_ParallelUnnumberedLinksAreToldApartByInterfaceIds) {
  join(LinkKind::unnumbered, {kB, kC});
  for (int link = 0; link < 3; ++link) join(LinkKind::unnumbered, {kA, kB});
  start();
  act(shut_down, "a:b:2");
  EXPECT_EQ(metrics(kA), (Numbers{10, kHigh, 10}));
  EXPECT_EQ(metrics(kB), (Numbers{20, 20, kHigh, 20}));
  if (!v2()) return;
  EXPECT_EQ(extended_links(kA).at(0).data(), 2);
  EXPECT_EQ(extended_links(kA).at(0).interface_ids(), (tlv::InterfaceIds{2, 3}));
}

TEST_F(Routers, Section4_6_ParallelNumberedLinksAreToldApartByTheRemoteAddress) {
  for (int link = 0; link < 2; ++link) join(LinkKind::point_to_point, {kA, kB});
  start();
  act(shut_down, "a:b:100.64.0.5");
  EXPECT_THAT(sub_tlvs(kA), ElementsAre(Numbers{7, 8}));
  EXPECT_EQ(extended_links(kA).at(0).remote_address(), parse_dotted_quad("100.64.0.6"));
  EXPECT_EQ(metrics(kB), (Numbers{20, kHigh}));
}

TEST_P(Procedure, Section5_5_AHybridInterfaceFlagsEveryNeighbour) {
  join(LinkKind::hybrid, {kA, kB, kC});
  start();
  act(shut_down, "a:b");
  EXPECT_EQ(sub_tlvs(kA), std::vector(2, Numbers{shutdown_type()}));
  EXPECT_EQ(metrics(kA), (Numbers{kHigh, kHigh}));
  EXPECT_EQ(metrics(kB), (Numbers{kHigh, 20}));
  EXPECT_EQ(metrics(kC), (Numbers{kHigh, 30}));
}

TEST_P(Procedure, Section6_ALegacyRemoteEndDoesNothing) {
  join(LinkKind::unnumbered, {kA, kB});
  plan.nodes[raw(kB)].legacy = true;
  start();
  act(shut_down, "a:b");
  EXPECT_EQ(metrics(kA), Numbers{kHigh});
  EXPECT_EQ(router_lsa_times(kB).size(), 1);
}

TEST_P(Procedure, TheRemoteEndActsWhenTheLsaReachesIt) {
  join(LinkKind::unnumbered, {kA, kB}, 70);
  start();
  act(shut_down, "a:b");
  EXPECT_THAT(router_lsa_times(kA), ElementsAre(0ms, 5000ms));
  EXPECT_THAT(router_lsa_times(kB), ElementsAre(0ms, 5140ms));
}

TEST_P(Procedure, AFlagTakesTheWayRoundALinkThatHasFailedUnnoticed) {
  join(LinkKind::unnumbered, {kA, kB}, 1);
  join(LinkKind::unnumbered, {kA, kC}, 100);
  join(LinkKind::unnumbered, {kC, kB}, 100);
  start();
  observed->emulator.advance(10s);
  apply(fail, target("a:b"), observed->emulator);
  apply(shut_down, target("a:b"), observed->emulator);
  observed->emulator.settle();
  EXPECT_THAT(router_lsa_times(kB), ElementsAre(0ms, 10'201ms, 50'001ms));
  EXPECT_EQ(metrics(kB), Numbers{20});
}

TEST_P(Procedure, ChangesWaitForMinLsInterval) {
  join(LinkKind::unnumbered, {kA, kB});
  join(LinkKind::unnumbered, {kA, kC});
  start();
  for (const auto& [time, verb, link] :
       {std::tuple(6s, shut_down, "a:b"), {7s, shut_down, "a:c"}, {8s, restore, "a:b"}}) {
    observed->emulator.advance(time);
    apply(verb, target(link), observed->emulator);
  }
  observed->emulator.settle();
  EXPECT_THAT(router_lsa_times(kA), ElementsAre(0s, 6s, 11s));
  EXPECT_EQ(metrics(kA), (Numbers{10, kHigh}));
}

TEST_P(Procedure, EveryLsaIsRefreshedAndAShutdownOutlastsThat) {
  join(LinkKind::unnumbered, {kA, kB});
  start();
  act(shut_down, "a:b");
  observed->emulator.advance(4000s);
  EXPECT_THAT(router_lsa_times(kA), ElementsAre(0s, 5s, 1805s, 3605s));
  EXPECT_EQ(observed->drains().size(), 1);
  EXPECT_EQ(metrics(kB), Numbers{kHigh});
}

TEST_P(Procedure, LeavingFlushesEveryLsa) {
  plan.traffic_engineering = true;
  join(LinkKind::broadcast, {kA, kB, kC});
  start();
  act(maintain, "a");
  observed->emulator.withdraw();
  ASSERT_FALSE(observed->received.empty());
  for (const ObservedEmulator::Received& entry : observed->received) {
    for (const NodeId router : {kA, kB, kC})
      EXPECT_THAT(observed->lsas_of(router, entry.lsa().type(plan.version())), IsEmpty());
  }
}

TEST_P(Procedure, ARouterOutbidsANewerLsaInItsName) {
  join(LinkKind::unnumbered, {kA, kB});
  start();
  const std::uint16_t type = v2() ? tlv::v2_type::kRouter : tlv::v3_type::kRouter;
  for (const auto& [theirs, ours] : {std::pair(0x80000100U, 0x80000101U), {0x7fffffffU, 0x80000001U}}) {
    const tlv::Lsa current = observed->lsas_of(kA, type).at(0);
    EXPECT_FALSE(observed->emulator.receive_self_originated(kA, current));
    const Buffer stale =
        tlv::build_lsa(plan.version(), type, {current.advertising_router(), current.id(), theirs}, Buffer(4));
    EXPECT_TRUE(observed->emulator.receive_self_originated(kA, {stale}));
    observed->emulator.settle();
    EXPECT_EQ(observed->lsas_of(kA, type).at(0).sequence(), ours);
    EXPECT_EQ(metrics(kA), Numbers{10});
  }
}

TEST_P(Procedure, Draft16HasItsOwnCodePointInOspfv3) {
  behaviour.dialect = Dialect::draft16;
  join(LinkKind::unnumbered, {kA, kB});
  start();
  act(shut_down, "a:b");
  EXPECT_THAT(sub_tlvs(kA), ElementsAre(Numbers{7}));
  EXPECT_EQ(metrics(kB), Numbers{kHigh});
}

TEST_F(Routers, Draft05NamesTheRemoteEndInSubTlv4) {
  behaviour.dialect = Dialect::draft05;
  plan.traffic_engineering = true;
  for (int link = 0; link < 2; ++link) join(LinkKind::point_to_point, {kA, kB});
  start();
  act(shut_down, "a:b:100.64.0.5");
  EXPECT_THAT(sub_tlvs(kA), ElementsAre(Numbers{4}));
  EXPECT_EQ(extended_links(kA).at(0).draft05_overload(), parse_dotted_quad("100.64.0.6"));
  EXPECT_EQ(te_metrics(kB), (Numbers{20, 0xfffffffe}));
}

TEST_P(Procedure, Draft05sLinkScopeLsaGoesOnlyOnItsLink) {
  behaviour = {.dialect = Dialect::draft05, .link_scope = true};
  for (int link = 0; link < 2; ++link) join(LinkKind::point_to_point, {kA, kB});
  start();
  const std::size_t before = observed->received.size();
  observed->act(shut_down, {.ends = {EndId{2}}});
  const ObservedEmulator::Received& flag = observed->received.at(before);
  EXPECT_EQ(tlv::scope_of(plan.version(), flag.lsa().type(plan.version())), tlv::Scope::link);
  EXPECT_EQ(flag.link, EndId{2});
  EXPECT_THAT(sub_tlvs(kA), IsEmpty());
  EXPECT_EQ(metrics(kB), (Numbers{20, kHigh}));
  EXPECT_EQ(observed->drains().at(0).link.local.value, plan[EndId{2}].local);
}

TEST(Hubs, Ospfv2RefusesOnePast64KilobytesAndOspfv3SplitsIt) {
  EXPECT_THAT([&] { ObservedEmulator(generate(Shape::hub, 9000, Recipe{}, 2)); },
              testing::ThrowsMessage<std::length_error>(testing::HasSubstr("ends at 64 KB")));
  ObservedEmulator observed(generate(Shape::hub, 9000, {.protocol = Protocol::ospfv3}, 2));
  const Target hub = Targets(observed.network, {}).equipment("hub1");
  EXPECT_EQ(observed.lsas_of(hub.routers[0], tlv::v3_type::kRouter).size(), 3);
  observed.act(maintain, hub);
  const std::vector<Drain> drains = observed.drains();
  EXPECT_EQ(drains.size(), hub.ends.size());
  EXPECT_EQ(std::ranges::count(drains, DrainState::in_use, &Drain::state), 0);
}

}  // namespace
}  // namespace weir::testbed
