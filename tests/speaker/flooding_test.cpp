// Keeping databases equal: scopes, loss, restarts and scale.
#include <gmock/gmock.h>

#include "speaker/pending_list.hpp"
#include "tests/speaker/pair.hpp"
#include "tlv/build.hpp"

namespace weir::speaker::test {
namespace {

using tlv::PacketType;

class Flooding : public Pair {};
WEIR_IN_BOTH_VERSIONS(Flooding);

TEST_P(Flooding, PassesChangesAndFlushesOnButKeepsLinkScope) {
  Node& three = add_third();
  net.inject(one, sample(9, 7));
  ASSERT_TRUE(net.settle());
  net.inject(one, sample(9, 8));
  for (const std::uint16_t type : {3, 5, 10}) net.inject(one, sample(type, 8));
  ASSERT_TRUE(net.settle());
  EXPECT_EQ(three.database().size(), 3 + lsas_of_three_speakers());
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
    // Router 8's LSAs travel in the database exchange, and router 9's by flooding.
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
  EXPECT_EQ(two.database().size(), 2 + 4 * lsas_per_speaker());
  EXPECT_EQ(one.database().size(), 1 + 2 * lsas_per_speaker());
  EXPECT_EQ(three.database().size(), 1 + 2 * lsas_per_speaker());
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
    EXPECT_EQ(one.database().size(), 2001 - sequence + lsas_of_three_speakers());
    EXPECT_EQ(one.database(), three.database());
    net.restart(*restarted);
    ASSERT_TRUE(net.settle(300s));
    EXPECT_EQ(one.database().size(), 2001 - sequence + lsas_of_three_speakers());
    EXPECT_EQ(one.database(), two.database());
    EXPECT_EQ(one.database(), three.database());
  }
  EXPECT_GT(two.speaker->counters().lsas_retransmitted + one.speaker->counters().lsas_retransmitted, 0);
}

TEST_P(Flooding, AnswersAnOldInstanceWithTheNewer) {
  ASSERT_TRUE(net.settle());
  // The LSA goes straight into the store, so that the speaker does not flood it.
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
  EXPECT_EQ(one.database().size(), 2000 + 2 * lsas_per_speaker());
  net.run(20s);
  EXPECT_EQ(one.state_of(2), NeighborState::loading);
  EXPECT_THAT(one.speaker->why_not_synchronised().value_or(""), testing::HasSubstr("1 LSAs requested"));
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
  EXPECT_EQ(one.database().size(), 10000 + 2 * lsas_per_speaker());
  EXPECT_LT(two.speaker->counters().lsas_retransmitted, 5000);
}

TEST_P(Flooding, SendsAStormOnceToARouterThatDelaysItsAcknowledgments) {
  ASSERT_TRUE(net.settle());
  net.install_delay = 1s;
  load(two, 9, 12000);
  ASSERT_TRUE(net.settle());
  EXPECT_EQ(one.database().size(), 12000 + 2 * lsas_per_speaker());
  EXPECT_EQ(two.speaker->counters().lsas_retransmitted, 0);
}

TEST_P(Flooding, EndsEqualOnARingAfterRandomChangesAndRestarts) {
  for (std::uint32_t seed = 0; seed < 6; ++seed) {
    Simulation ring;
    std::vector<Node*> nodes;
    for (std::uint32_t id = 1; id <= 4; ++id) nodes.push_back(&ring.add(id, {on(id, id - 1), on(id, id % 4)}));
    std::mt19937 random(seed);
    ring.loss = 0.1 * (seed % 3);
    ring.jitter = 1ms * (random() % 50);
    ring.install_delay = 1ms * (random() % 100);
    for (std::uint32_t sequence = 1; sequence < 25; ++sequence) {
      Node& node = *nodes[random() % nodes.size()];
      const auto kind = random() % 8;
      if (kind == 0) ring.restart(node, random() % 2 == 0);
      for (std::uint32_t id = random() % 100, end = id + random() % 100; id < end; ++id) {
        ring.inject(node, kind == 1 ? tlv::flush_of(sample(5, 9, id, sequence)) : sample(5, 9, id, sequence));
      }
      ring.run(1ms * (random() % 2000));
    }
    ring.loss = 0;
    ASSERT_TRUE(ring.settle()) << seed;
    EXPECT_GT(nodes[0]->database().size(), 4 * lsas_per_speaker()) << seed;
    for (const Node* node : nodes) EXPECT_EQ(node->database(), nodes[0]->database()) << seed;
  }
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

}  // namespace
}  // namespace weir::speaker::test
