// Keeping databases equal: scopes, loss, restarts, the speaker's own LSAs, and scale.
#include "speaker/pending_list.hpp"
#include "tests/speaker/pair.hpp"
#include "tlv/build_v2.hpp"
#include "tlv/build_v3.hpp"

namespace weir::speaker::test {
namespace {

using tlv::PacketType;

class Flooding : public Pair {
 protected:
  /// Puts router 3 on a second link of router 2.
  Node& add_third(const std::function<void(InterfaceConfig&)>& change = [](auto&) {}) {
    InterfaceConfig near = on(2, 1), far = on(3, 1);
    change(near);
    change(far);
    two.config.interfaces.push_back(near);
    net.restart(two);
    return net.add(3, {far});
  }
  static std::uint32_t sequence_at(const Node& node, std::uint32_t router) {
    return tlv::Lsa{node.lsa(router_type(), router)}.sequence();
  }
  /// Router 1's, as a real router of that ID might have left it.
  static Buffer router_lsa_with_a_link(std::uint32_t sequence) {
    const tlv::LsaHeader header{RouterId{1}, 0, sequence};
    if (v2()) return tlv::v2::router_lsa(header, 0, std::vector<tlv::v2::LinkSpec>(1));
    return tlv::v3::router_lsa(tlv::v3::Form::legacy, header, {.links = {{}}});
  }
};
WEIR_IN_BOTH_VERSIONS(Flooding);

TEST_P(Flooding, OriginatesNothingThatAttractsTraffic) {
  add_third([](auto& interface) { interface.area = AreaId{1}; });
  ASSERT_TRUE(net.settle());
  std::map<std::uint16_t, Buffer> bodies;
  for (const auto& [key, bytes] : one.database(true)) {
    if (key.router == RouterId{2}) append(bodies[key.type], slice(bytes, tlv::Lsa::kHeaderSize - 2));
  }
  // OSPFv2: H alone and no links; capability bits 6 and 7. OSPFv3: AF, DC, E and V6 but not R; no prefixes.
  using Bodies = decltype(bodies);
  EXPECT_EQ(bodies,
            v2() ? (Bodies{{1, tlv::words({0x80000000})}, {10, tlv::words({0x10004, 0x03000000, 0x20004, 0x02000000})}})
                 : (Bodies{{0x2001, tlv::words({0x123})}, {8, tlv::words({0x123, 0xfe800000, 0, 0, 2, 0})}}));
}

TEST_P(Flooding, PassesChangesAndFlushesOnButKeepsLinkScope) {
  Node& three = add_third();
  net.inject(one, sample(9, 7));
  ASSERT_TRUE(net.settle());
  net.inject(one, sample(9, 8));
  for (const std::uint16_t type : {3, 5, 10}) net.inject(one, sample(type, 8));
  ASSERT_TRUE(net.settle());
  EXPECT_EQ(three.database().size(), 3 + 3 * own_lsas());
  EXPECT_EQ(three.database(), one.database());
  EXPECT_EQ(tlv::Lsa{three.lsa(type_of(5), 8)}.age(), 3) << "1, and InfTransDelay on each of two links";

  net.restart(three);
  net.inject(one, sample(3, 8, 1, 5));
  net.inject(one, tlv::flush_of(sample(5, 8)));
  ASSERT_TRUE(net.settle());
  EXPECT_EQ(tlv::Lsa{three.lsa(type_of(3), 8)}.sequence(), 5);
  EXPECT_TRUE(two.lsa(type_of(5), 8).empty());
  EXPECT_EQ(three.database(), one.database());
  for (const std::uint32_t router : {7, 8}) {
    EXPECT_FALSE(two.lsa(type_of(9), router).empty());
    EXPECT_TRUE(three.lsa(type_of(9), router).empty());
  }
  EXPECT_TRUE(three.lsa(tlv::v3_type::kLink, 1).empty());
  net.restart(one);
  ASSERT_TRUE(net.settle());
  EXPECT_FALSE(one.lsa(type_of(9), 8).empty()) << "it is described again on its own link";
}

TEST_P(Flooding, KeepsToEachKindOfArea) {
  Node& three = add_third([](auto& interface) { interface.area = AreaId{1}; });
  for (const AreaType type : {AreaType::normal, AreaType::stub, AreaType::nssa}) {
    two.config.interfaces[1].area_type = three.config.interfaces[0].area_type = type;
    for (Node* node : {&one, &two, &three}) net.restart(*node);
    // Router 8's go by the exchange, and router 9's by flooding.
    for (const std::uint32_t router : {8, 9}) {
      net.inject(two, sample(3, router));
      net.inject(two, sample(5, router));
      net.inject(two, sample(7, router), 1);
      ASSERT_TRUE(net.settle());
      EXPECT_FALSE(one.lsa(type_of(3), router).empty());
      EXPECT_TRUE(one.lsa(type_of(7), router).empty());
      EXPECT_TRUE(three.lsa(type_of(3), router).empty());
      EXPECT_EQ(three.lsa(type_of(5), router).empty(), type != AreaType::normal);
      EXPECT_EQ(three.lsa(type_of(7), router).empty(), type != AreaType::nssa);
    }
    EXPECT_TRUE(three.warnings.empty());
    const Admission admission{.arrival = {.domain = {.protocol = GetParam()}}, .area_type = type};
    EXPECT_EQ(admission.accepts({sample(5, 8)}), type == AreaType::normal);
    EXPECT_EQ(admission.accepts({sample(7, 8)}), type == AreaType::nssa);
  }
}

TEST_P(Flooding, KeepsInstancesOnVlansApart) {
  Node& three = add_third([](auto& interface) {
    interface.segment = {.port = 0, .vlan = 30};
    interface.domain.instance = InstanceId{30};
  });
  net.inject(one, sample(5, 8));
  ASSERT_TRUE(net.settle());
  net.inject(three, sample(5, 9));
  ASSERT_TRUE(net.settle());
  EXPECT_EQ(two.database().size(), 2 + 4 * own_lsas());
  EXPECT_EQ(one.database().size(), 1 + 2 * own_lsas());
  EXPECT_EQ(three.database().size(), 1 + 2 * own_lsas());
}

TEST(OpaqueLsas, GoOnlyToARouterWithTheOBit) {
  Simulation net;
  Node& one = net.add(1, {interface_of(1, 0, Protocol::ospfv2)});
  Node& two = net.add(2, {interface_of(2, 0, Protocol::ospfv2)});
  net.tap = [](Datagram& datagram) {
    if (datagram.packet().type() != PacketType::database_description) return true;
    tlv::Description description = tlv::Description::read(datagram.packet());
    if (datagram.packet().router() == RouterId{2}) description.options &= ~tlv::v2_option::kOpaque;
    datagram.rebuild(description.body(Version::v2));
    return true;
  };
  ASSERT_TRUE(net.settle());
  net.inject(one, sample_lsa(Protocol::ospfv2, 10, 1, 1));
  ASSERT_TRUE(net.settle());
  EXPECT_FALSE(two.lsa(1, 1).empty());
  EXPECT_TRUE(two.lsa(10, 1).empty());
  EXPECT_FALSE(one.lsa(10, 2).empty());
}

TEST_P(Flooding, EndsEqualDespiteLossReorderingAndRestarts) {
  configure([](auto& first, auto& second) { first.dead = second.dead = 10s; });
  Node& three = add_third([](auto& interface) { interface.dead = 10s; });
  net.loss = 0.2;
  net.jitter = 30ms;
  net.install_delay = 20ms;
  load(one, 8, 1000);
  load(three, 9, 1000);
  std::uint32_t sequence = 1;
  for (Node* restarted : {&one, &two, &three}) {
    ASSERT_TRUE(net.settle(300s));
    load(one, 8, 1000, ++sequence);
    net.inject(three, tlv::flush_of(sample(5, 9, sequence)));
    ASSERT_TRUE(net.settle(300s));
    EXPECT_EQ(one.database().size(), 2001 - sequence + 3 * own_lsas());
    EXPECT_EQ(one.database(), three.database());
    net.restart(*restarted);
    ASSERT_TRUE(net.settle(300s));
    EXPECT_EQ(one.database().size(), 2001 - sequence + 3 * own_lsas());
    EXPECT_EQ(one.database(), two.database());
    EXPECT_EQ(one.database(), three.database());
  }
  EXPECT_GT(two.speaker->counters().lsas_retransmitted + one.speaker->counters().lsas_retransmitted, 0);
}

TEST_P(Flooding, AnswersAnOldInstanceWithTheNewer) {
  ASSERT_TRUE(net.settle());
  // Behind the speaker's back, so that it is not flooded.
  lsdb::Access(*one.session).install({{.protocol = GetParam()}, {}, {}, net.now}, {sample(5, 9, 1, 7)});
  net.inject(two, sample(5, 9, 1, 6));
  ASSERT_TRUE(net.settle());
  EXPECT_EQ(tlv::Lsa{two.lsa(type_of(5), 9)}.sequence(), 7);
}

TEST_P(Flooding, AMalformedLsaIsNamedAndHoldsUpOnlyTheGate) {
  load(two, 9, 2000);
  Buffer bad = sample(3, 8, 77);
  bad.back() ^= 1;
  net.inject(two, bad);
  net.run(1s);
  EXPECT_EQ(one.database().size(), 2000 + 2 * own_lsas());
  net.run(20s);
  EXPECT_EQ(one.state_of(2), NeighborState::loading);
  EXPECT_NE(one.speaker->why_not_synchronised().value_or("").find("1 LSAs requested"), std::string::npos);
  EXPECT_TRUE(one.warned({"LSA 0.0.0.77", "router 0.0.0.8", "malformed"}));
  net.inject(two, sample(3, 8, 77, 2));
  EXPECT_TRUE(net.settle());
  EXPECT_EQ(one.resets(), 0);
}

TEST_P(Flooding, IsNotSynchronisedWhileASecondNeighbourLoadsOrTheWorkersLag) {
  Node& three = add_third();
  ASSERT_TRUE(net.settle());
  net.restart(three);
  net.inject(three, sample(5, 9));
  net.install_delay = 300ms;
  net.run(200ms);
  EXPECT_EQ(two.state_of(1), NeighborState::full);
  EXPECT_FALSE(two.synchronised());
  ASSERT_TRUE(net.run_until([&] { return two.synchronised(); }));
  EXPECT_FALSE(two.lsa(type_of(5), 9).empty());
}

TEST_P(Flooding, ReplacesOrFlushesWhatAnEarlierLifeLeft) {
  net.inject(two, router_lsa_with_a_link(40));
  net.inject(two, sample(5, 1));
  ASSERT_TRUE(net.settle());
  EXPECT_EQ(sequence_at(two, 1), 41);
  EXPECT_EQ(two.lsa(router_type(), 1).size(), 24);
  EXPECT_TRUE(two.lsa(type_of(5), 1).empty());
  EXPECT_TRUE(one.warnings.empty());

  // As from a snapshot.
  net.inject(one, sample(3, 1));
  ASSERT_TRUE(net.settle());
  EXPECT_FALSE(two.lsa(type_of(3), 1).empty());
  net.restart(one, true);
  ASSERT_TRUE(net.settle());
  EXPECT_EQ(sequence_at(two, 1), 42);
  EXPECT_TRUE(two.lsa(type_of(3), 1).empty());
}

TEST_P(Flooding, WrapsItsSequenceThroughAFlush) {
  ASSERT_TRUE(net.settle());
  net.inject(two, router_lsa_with_a_link(tlv::kMaxSequence));
  ASSERT_TRUE(net.run_until([&] { return two.lsa(router_type(), 1).empty(); }));
  net.run(10s);
  EXPECT_EQ(sequence_at(two, 1), tlv::kInitialSequence);
  EXPECT_EQ(one.database(), two.database());
}

TEST_P(Flooding, WarnsOfADistantRouterWithItsId) {
  Node& three = add_third();
  three.config.router = RouterId{1};
  net.restart(three);
  net.inject(two, router_lsa_with_a_link(40));
  ASSERT_TRUE(net.settle());
  for (std::uint32_t round = 1; round < 4; ++round) {
    net.inject(three, router_lsa_with_a_link(100 * round));
    net.run(6s);
  }
  EXPECT_TRUE(one.warned({"duplicate router ID"}));
}

TEST_P(Flooding, RefreshesItsOwnForHoursAndLetsOthersAgeOut) {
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
  EXPECT_EQ(sequence_at(two, 1), tlv::kInitialSequence + 6);
  EXPECT_EQ(two.database(true).size(), 4);
  EXPECT_EQ(flushes + one.resets(), 0);
}

TEST_P(Flooding, LeavesWithItsOwnLsasAndNoOthers) {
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

TEST_P(Flooding, LeavesAfterASecondTryAndTwoSeconds) {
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

TEST_P(Flooding, SendsAHugeLsaInFragmentsAndNamesOneThatCannotBeSent) {
  net.inject(one, sample_lsa(GetParam(), 10, 7, 1, 1, 65400));
  net.inject(one, sample_lsa(GetParam(), 10, 6, 1, 1, 65512));
  ASSERT_TRUE(net.settle());
  net.inject(one, sample_lsa(GetParam(), 10, 8, 1, 1, 65400));
  net.inject(one, sample_lsa(GetParam(), 10, 6, 1, 2, 65512));
  ASSERT_TRUE(net.settle());
  for (const std::uint32_t router : {7, 8}) EXPECT_EQ(two.lsa(type_of(10), router).size(), 65420);
  EXPECT_LE(net.longest_frame, 1514);
  EXPECT_TRUE(one.warned({"router 0.0.0.6", "65532 bytes"}));
}

TEST_P(Flooding, RecoversFromLossInAStormWithoutTheRetransmitInterval) {
  configure([](auto& first, auto& second) { first.retransmit = second.retransmit = 60s; });
  ASSERT_TRUE(net.settle());
  net.tap = [count = 0](Datagram& datagram) mutable {
    return datagram.packet().type() == PacketType::hello || ++count % 10 != 0;
  };
  load(two, 9, 10000);
  EXPECT_TRUE(net.run_until([&] { return two.unacknowledged() == 0; }, 3s));
  EXPECT_EQ(one.database().size(), 10000 + 2 * own_lsas());
  EXPECT_LT(two.speaker->counters().lsas_retransmitted, 5000);
}

TEST(Scale, SynchronisesAndFloodsAHundredThousandWithinTheWindow) {
  constexpr std::uint32_t kLsas = 100000;
  Simulation net;
  Node& peer = net.add(1, {interface_of(1, 0, Protocol::ospfv2)}, false);
  Node& weir = net.add(2, {interface_of(2, 0, Protocol::ospfv2)});
  for (const std::uint32_t sequence : {1, 2}) {
    for (std::uint32_t id = 0; id < kLsas; ++id) net.inject(peer, sample_lsa(Protocol::ospfv2, 5, 1, id, sequence));
    ASSERT_TRUE(net.settle());
    std::size_t current = 0;
    lsdb::Access(*weir.session).for_each([&](const auto& record) { current += record.lsa().sequence() == sequence; });
    EXPECT_EQ(current, kLsas);
  }
  EXPECT_TRUE(weir.lsa(1, 1).empty());
  EXPECT_LE(net.longest_burst, PendingList::kWindow + 2);
  EXPECT_EQ(weir.resets() + peer.speaker->counters().lsas_retransmitted, 0);
  EXPECT_LT(weir.speaker->counters().packets_sent[raw(PacketType::ls_ack) - 1], 2 * kLsas / 30);
}

TEST(LsaMap, AgreesWithAnOrderedMap) {
  LsaMap<int> map;
  std::map<LsaId, int> model;
  std::mt19937 random(3);
  for (int step = 0; step < 50000; ++step) {
    const LsaId id{static_cast<std::uint16_t>(random() % 2), static_cast<std::uint32_t>(random() % 2000)};
    ASSERT_EQ(map.find(id) != nullptr, model.contains(id));
    if (!model.contains(id)) {
      map.insert(id) = model[id] = step;
      continue;
    }
    ASSERT_EQ(*map.find(id), model[id]);
    map.erase(id);
    model.erase(id);
  }
  EXPECT_EQ(map.size(), model.size());
}

}  // namespace
}  // namespace weir::speaker::test
