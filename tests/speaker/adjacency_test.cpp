// Forming adjacencies, and refusing to: network types, mismatches, authentication and bad packets.
#include <gmock/gmock.h>

#include "speaker/replay_guard.hpp"
#include "tests/speaker/pair.hpp"
#include "tests/speaker/scripted_lan.hpp"
#include "tlv/build.hpp"

namespace weir::speaker::test {
namespace {

using tlv::PacketType;

class Adjacency : public Pair {
 protected:
  void expect_refusal(const std::string& reason, std::initializer_list<std::string_view> words) {
    net.run(10s);
    EXPECT_LT(one.state_of(2), NeighborState::exchange) << reason;
    EXPECT_FALSE(one.synchronised()) << reason;
    EXPECT_GT(one.speaker->counters().refused[reason], 1) << reason;
    ASSERT_EQ(one.warnings.size(), 1) << reason;
    EXPECT_TRUE(one.warned(words)) << one.warnings[0];
    EXPECT_TRUE(one.warned({"eth0", to_string(two.config.interfaces[0].address)})) << one.warnings[0];
    configure([](auto& first, auto& second) { first = on(1, 0), second = on(2, 0); });
  }

  /// Makes the Hellos of routers 2 and up name this designated router and backup, and lets those routers hear
  /// AllDRouters.
  void script_lan(const std::uint32_t& designated, const std::uint32_t& backup) {
    net.tap = [&](Datagram& datagram) {
      const auto name = [](std::uint32_t router) {
        return v2() && router != 0 ? on(router, 0).address.words[0] : router;
      };
      const PacketType type = datagram.packet().type();
      std::uint32_t& group = datagram.ends.destination.words[v2() ? 0 : 3];
      if (group == (v2() ? 0xe0000006 : 6)) {
        ++to_designated[type];
        --group;
        datagram.rebuild(datagram.packet().body());
      }
      if (type != PacketType::hello) return true;
      tlv::Hello hello = tlv::Hello::read(datagram.packet());
      if (datagram.packet().router() == RouterId{1}) {
        EXPECT_EQ(hello.priority, 0);
        names_both = hello.designated == name(designated) && hello.backup == name(backup);
        return true;
      }
      hello.priority = 1;
      hello.designated = name(designated);
      hello.backup = name(backup);
      datagram.rebuild(hello.body(version()));
      return true;
    };
  }

  static Key key(std::uint32_t id, std::string secret) { return {id, Algorithm::hmac_sha256, std::move(secret)}; }

  std::map<PacketType, int> to_designated;
  bool names_both = false;
};
WEIR_IN_BOTH_VERSIONS(Adjacency);

TEST_P(Adjacency, ReachesFullAtOnceOnEachNetworkWithoutAnElection) {
  using enum NetworkType;
  for (const auto& types : {std::pair{automatic, automatic},
                            {point_to_point, point_to_point},
                            {point_to_multipoint, point_to_multipoint},
                            {automatic, point_to_point},
                            {automatic, point_to_multipoint}}) {
    configure([&](auto& first, auto& second) { std::tie(first.network_type, second.network_type) = types; });
    load(one, 8, 200);
    load(two, 9, 300);
    EXPECT_FALSE(one.synchronised());
    ASSERT_TRUE(net.run_until([&] { return one.synchronised() && two.synchronised(); }, 500ms));
    EXPECT_EQ(one.database().size(), 500 + 2 * lsas_per_speaker());
    EXPECT_EQ(one.database(), two.database());
    net.run(20s);
    EXPECT_EQ(one.resets() + two.resets() + one.warnings.size() + two.warnings.size(), 0);
    EXPECT_TRUE(one.speaker->counters().refused.empty());
    EXPECT_EQ(one.speaker->counters().lsas_retransmitted, 0);
  }
}

TEST_P(Adjacency, OnALanIsAdjacentOnlyWithTheDesignatedRouters) {
  two.speaker.reset();
  for (const NetworkType type : {NetworkType::broadcast, NetworkType::automatic}) {
    one.config.interfaces[0].network_type = type;
    net.restart(one);
    std::vector<Node*> routers;
    for (const std::uint32_t router : {3, 4, 5}) {
      routers.push_back(&net.add(router, {on(router, 0)}, false));
      routers.back()->config.interfaces[0].network_type = NetworkType::point_to_multipoint;
      net.restart(*routers.back());
    }
    std::uint32_t designated = 3, backup = 4;
    script_lan(designated, backup);
    ASSERT_TRUE(net.settle());
    EXPECT_EQ(one.state_of(3), NeighborState::full);
    EXPECT_EQ(one.state_of(4), NeighborState::full);
    EXPECT_EQ(one.state_of(5), NeighborState::two_way);
    EXPECT_TRUE(names_both);

    to_designated.clear();
    net.inject(one, sample(5, 8));
    ASSERT_TRUE(net.settle());
    EXPECT_EQ(to_designated[PacketType::ls_update], 1);
    net.inject(*routers[2], sample(5, 9));
    ASSERT_TRUE(net.settle());
    EXPECT_EQ(to_designated[PacketType::ls_update], 1) << "what a designated router sent is not sent back";
    EXPECT_EQ(to_designated[PacketType::ls_ack], 1);
    EXPECT_EQ(one.database(), routers[2]->database());

    routers[0]->speaker.reset();
    // NOLINTNEXTLINE(clang-analyzer-deadcode.DeadStores): the scripted LAN reads both through references.
    designated = 4, backup = 5;
    ASSERT_TRUE(net.run_until([&] { return one.state_of(3) == NeighborState::down; }));
    ASSERT_TRUE(net.settle());
    EXPECT_EQ(one.state_of(5), NeighborState::full);
    EXPECT_TRUE(names_both);
    EXPECT_EQ(one.resets(), 1) << "the backup's adjacency survives its promotion";
    for (Node* router : routers) router->speaker.reset();
  }
}

TEST_P(Adjacency, TwoOfPriorityZeroOnALanStayAtTwoWay) {
  configure([](auto& first, auto& second) { first.network_type = second.network_type = NetworkType::broadcast; });
  net.run(10s);
  EXPECT_EQ(one.state_of(2), NeighborState::two_way);
  EXPECT_THAT(one.speaker->why_not_synchronised().value_or(""), testing::HasSubstr("no full neighbour"));
}

TEST_P(Adjacency, AnswersARouterThatUsesNoMulticast) {
  net.tap = [](Datagram& datagram) {
    if ((datagram.destination_mac[0] & 1) == 0) return true;
    if (datagram.packet().router() == RouterId{1}) return false;
    datagram.ends.destination = on(1, 0).address;
    datagram.destination_mac = on(1, 0).mac;
    datagram.rebuild(datagram.packet().body());
    return true;
  };
  EXPECT_TRUE(net.settle());
}

TEST_P(Adjacency, AnyPacketKeepsItAliveAndSilenceEndsIt) {
  ASSERT_TRUE(net.settle());
  net.tap = [](Datagram& datagram) { return datagram.packet().type() != PacketType::hello; };
  for (std::uint32_t id = 1; id < 10; ++id) {
    net.run(1s);
    net.inject(two, sample(5, 9, id));
  }
  net.run(3900ms);
  EXPECT_EQ(one.state_of(2), NeighborState::full);
  net.run(200ms);
  EXPECT_TRUE(one.speaker->neighbors().empty());
  EXPECT_EQ(one.events.back().neighbor.state, NeighborState::down);
  EXPECT_FALSE(one.synchronised());
}

TEST_P(Adjacency, NamesEachMismatchOnce) {
  configure([](auto&, auto& second) { second.area = AreaId{7}; });
  expect_refusal("area_mismatch", {"area is 0.0.0.7 and ours is 0.0.0.0"});
  configure([](auto&, auto& second) { second.hello = 2s; });
  expect_refusal("hello_interval_mismatch", {"hello interval is 2 s and ours is 1 s"});
  configure([](auto&, auto& second) { second.dead = 40s; });
  expect_refusal("dead_interval_mismatch", {"dead interval is 40 s and ours is 4 s"});
  configure([](auto&, auto& second) { second.area_type = AreaType::stub; });
  expect_refusal("area_type_mismatch", {"area type is stub and ours is normal"});
  configure([](auto& first, auto& second) { first.area_type = AreaType::stub, second.area_type = AreaType::nssa; });
  expect_refusal("area_type_mismatch", {"area type is nssa and ours is stub"});
  configure([](auto&, auto& second) { second.mtu = 9000; });
  net.run(1s);
  EXPECT_TRUE(two.warned({"eth0", "MTU is 1500 and ours is 9000"}));
  expect_refusal("mtu_mismatch", {"MTU is 9000 and ours is 1500"});
  configure([](auto& first, auto& second) { first.keys = {key(1, "right")}, second.keys = {key(1, "wrong")}; });
  net.run(1s);
  EXPECT_FALSE(one.warned({"right"}));
  expect_refusal("authentication", {"authentication", "key"});
  configure([](auto& first, auto&) { first.keys = {key(1, "right")}; });
  expect_refusal("authentication", {"authentication", "key"});
  configure([](auto&, auto& second) { second.keys = {key(1, "right")}; });
  expect_refusal("authentication", {"authentication", "key"});
  if (v2()) {
    configure(
        [](auto& first, auto& second) { first.network_type = NetworkType::broadcast, second.prefix_length = 16; });
    expect_refusal("mask_mismatch", {"mask is 255.255.0.0 and ours is 255.255.255.0"});
    configure([](auto& first, auto& second) {
      first.network_type = NetworkType::broadcast, second.address = on(2, 1).address;
    });
    expect_refusal("subnet_mismatch", {"10.0.0.0/24"});
  } else {
    configure([](auto&, auto& second) { second.v3_instance_id = 3; });
    expect_refusal("instance_mismatch", {"instance ID is 3 and ours is 0"});
  }
  two.config.router = one.config.router;
  net.restart(two);
  expect_refusal("duplicate_router_id", {"duplicate router ID", "0.0.0.1"});
}

TEST_P(Adjacency, AuthenticatesWithEachAlgorithm) {
  using enum Algorithm;
  for (const Algorithm algorithm : {simple, md5, hmac_sha1, hmac_sha256, hmac_sha384, hmac_sha512}) {
    if (!v2() && algorithm == simple) continue;
    configure([&](auto& first, auto& second) { first.keys = second.keys = {{1, algorithm, "secret"}}; });
    load(two, 9, 300);
    ASSERT_TRUE(net.settle());
    EXPECT_EQ(one.database(), two.database());
    EXPECT_TRUE(one.speaker->counters().refused.empty());
    EXPECT_LE(net.longest_frame, 1514);
  }
}

TEST_P(Adjacency, AuthenticatesWithExtendedSequenceNumbers) {
  Key extended = key(v2() ? 0x10000 : 1, "secret");
  extended.extended_sequence = true;
  configure([&](auto& first, auto& second) { first.keys = second.keys = {extended}; });
  load(two, 9, 300);
  Datagram last;
  net.tap = [&](Datagram& datagram) {
    if (datagram.packet().router() == RouterId{2}) last = datagram;
    return true;
  };
  ASSERT_TRUE(net.settle());
  EXPECT_EQ(one.database(), two.database());
  EXPECT_LE(net.longest_frame, 1514);
  net.run(500ms);
  EXPECT_TRUE(one.speaker->counters().refused.empty());
  net.deliver(one, last);
  EXPECT_EQ(one.speaker->counters().refused["replay"], 1) << "not even the last packet may come twice";
  net.restart(two);
  EXPECT_TRUE(net.run_until([&] { return two.synchronised(); }, 500ms));
}

TEST_P(Adjacency, UpdatesThatHellosOvertakeAreNoReplays) {
  configure([](auto& first, auto& second) { first.keys = second.keys = {key(1, "secret")}; });
  ASSERT_TRUE(net.settle());
  std::vector<Datagram> queued;
  net.tap = [&](Datagram& datagram) {
    if (datagram.packet().type() == PacketType::ls_update) queued.push_back(datagram);
    return datagram.packet().type() != PacketType::ls_update;
  };
  load(two, 9, 100);
  net.run(3s);
  for (const Datagram& datagram : queued) net.deliver(one, datagram);
  net.run(10ms);
  EXPECT_TRUE(one.speaker->counters().refused.empty());
  EXPECT_EQ(one.database(), two.database());
}

TEST_P(Adjacency, FastHellosNoticeSilenceInASecond) {
  configure([](auto& first, auto& second) {
    first.hello = second.hello = 0s, first.dead = second.dead = 1s;
    first.hellos_per_second = 5, second.hellos_per_second = 3;
  });
  ASSERT_TRUE(net.settle());
  const auto hellos = [&] { return one.speaker->counters().packets_sent[0]; };
  const auto before = hellos();
  net.run(10s);
  EXPECT_EQ(hellos() - before, 50);
  EXPECT_EQ(one.resets(), 0);
  two.speaker.reset();
  EXPECT_TRUE(net.run_until([&] { return one.speaker->neighbors().empty(); }, 1001ms));

  configure([](auto& first, auto&) { first = on(1, 0); });
  expect_refusal("hello_interval_mismatch", {"It sends fast Hellos: set hello to 0"});
}

TEST_P(Adjacency, OnNbmaFindsItsNeighboursWithNoMulticastAndHearsNoOthers) {
  configure([](auto& first, auto& second) {
    first.network_type = NetworkType::nbma, first.neighbors = {on(2, 0).address, on(4, 0).address};
    second.network_type = NetworkType::point_to_multipoint;
  });
  const Node& stranger = net.add(3, {on(3, 0)});
  const Timestamp started = net.now;
  std::size_t multicasts = 0;
  net.tap = [&](Datagram& datagram) {
    const bool multicast = (datagram.destination_mac[0] & 1) != 0;
    if (datagram.packet().router() == RouterId{1}) multicasts += multicast ? 1 : 0;
    if (datagram.packet().router() != RouterId{2})
      return datagram.packet().router() == RouterId{1} || net.now > started + 10s;
    claim_designated(datagram, v2() ? on(2, 0).address.words[0] : 2);
    // Router 2's multicasts are dropped, so router 1 has to speak first.
    return !multicast;
  };
  net.run(12s);
  EXPECT_EQ(one.state_of(2), NeighborState::full);
  EXPECT_EQ(multicasts, 0);
  EXPECT_EQ(stranger.state_of(1), NeighborState::down);
  EXPECT_TRUE(one.warned({"0.0.0.3", "not among the interface's neighbors"}));
}

TEST_P(Adjacency, KeysRollOverWithoutALostPacket) {
  Key old_key = key(1, "old"), new_key = key(2, "new");
  old_key.send_until = new_key.send_from = net.now + 20s;
  old_key.accept_until = net.now + 25s;
  configure([&](auto& first, auto& second) { first.keys = second.keys = {old_key}; });
  ASSERT_TRUE(net.settle());
  for (Node* node : {&one, &two}) node->speaker->set_keys(0, {old_key, new_key});
  net.run(30s);
  two.speaker->set_keys(0, {new_key});
  net.run(30s);
  EXPECT_TRUE(one.synchronised());
  EXPECT_EQ(one.resets() + one.speaker->counters().refused.size() + two.speaker->counters().refused.size(), 0);
}

TEST_P(Adjacency, RefusesAReplayButNotARestart) {
  configure([](auto& first, auto& second) { first.keys = second.keys = {key(1, "secret")}; });
  std::vector<Datagram> recorded;
  net.tap = [&](Datagram& datagram) {
    if (datagram.packet().type() == PacketType::hello) {
      EXPECT_EQ((tlv::Hello::read(datagram.packet()).options & tlv::v3_option::kAuthTrailer) != 0, !v2());
    }
    if (datagram.packet().router() == RouterId{2}) recorded.push_back(datagram);
    return true;
  };
  ASSERT_TRUE(net.run_until([&] { return one.synchronised(); }));
  net.tap = nullptr;
  net.run(2 * ReplayGuard::kReorderingTime + 2s);
  for (const Datagram& datagram : recorded) net.deliver(one, datagram);
  net.run(1s);
  EXPECT_EQ(one.speaker->counters().refused["replay"], recorded.size());
  EXPECT_EQ(one.resets(), 0);

  net.restart(two);
  EXPECT_TRUE(net.run_until([&] { return two.synchronised(); }, 500ms));
  EXPECT_EQ(one.speaker->counters().refused["replay"], recorded.size());
}

// FRRouting compares the two words of an OSPFv3 sequence number separately.
TEST(TrailerSequence, RisesInItsLowWordForHoursAndAcrossARestart) {
  Simulation net;
  const auto keyed = [](std::uint32_t router) {
    InterfaceConfig interface = interface_of(router, 0, Protocol::ospfv3);
    interface.keys = {{1, Algorithm::hmac_sha256, "secret"}};
    return interface;
  };
  Node& one = net.add(1, {keyed(1)});
  net.add(2, {keyed(2)});
  std::uint32_t high = 0, low = 0;
  std::size_t sent = 0, refused = 0;
  net.tap = [&](Datagram& datagram) {
    if (datagram.packet().router() != RouterId{1}) return true;
    const Bytes trailer = datagram.packet().trailer();
    ++sent;
    if (read32(trailer, 8) < high || read32(trailer, 12) <= low) ++refused;
    high = read32(trailer, 8);
    low = read32(trailer, 12);
    return true;
  };
  net.run(2h);
  net.restart(one);
  net.run(1min);
  EXPECT_GT(sent, 7200);
  EXPECT_EQ(refused, 0);
}

TEST_P(Adjacency, AdmitsUpdatesOnlyFromAnAdjacentNeighbourAndForItself) {
  Datagram update{.ends = {on(2, 0).address, on(1, 0).address}};
  const auto admitted = [&](std::uint32_t router) {
    update.bytes = tlv::build_update({GetParam(), RouterId{router}, {}, update.ends}, sample(5, 9));
    return one.speaker->receive({update.segment, {}, update.ends, update.bytes}, net.now).has_value();
  };
  EXPECT_FALSE(admitted(2));
  ASSERT_TRUE(net.run_until([&] { return one.state_of(2) == NeighborState::init; }));
  EXPECT_FALSE(admitted(2));
  ASSERT_TRUE(net.settle());
  EXPECT_TRUE(admitted(2));
  EXPECT_FALSE(admitted(3));
  update.segment.vlan = 5;
  EXPECT_FALSE(admitted(2));
  update.segment.vlan = 0;
  update.ends.destination = on(3, 0).address;
  EXPECT_FALSE(admitted(2));
}

TEST_P(Adjacency, ToleratesLinkLocalSignalling) {
  net.tap = [](Datagram& datagram) {
    const tlv::Packet packet = datagram.packet();
    const std::uint32_t lls = v2() ? tlv::v2_option::kLls : tlv::v3_option::kLls;
    const auto signal = [&](auto body) {
      body.options |= lls;
      datagram.rebuild(body.body(version()));
      append(datagram.bytes, tlv::words({0xfff60003, 0x00010004, 1}));
    };
    if (packet.type() == PacketType::hello) {
      signal(tlv::Hello::read(packet));
    } else if (packet.type() == PacketType::database_description) {
      signal(tlv::Description::read(packet));
    }
    return true;
  };
  EXPECT_TRUE(net.settle());
  EXPECT_TRUE(one.speaker->counters().refused.empty());
}

TEST_P(Adjacency, SurvivesTruncatedAndRandomPackets) {
  std::map<PacketType, Datagram> samples;
  net.tap = [&](Datagram& datagram) {
    if (datagram.packet().router() == RouterId{2}) samples[datagram.packet().type()] = datagram;
    return true;
  };
  ASSERT_TRUE(net.run_until([&] { return one.synchronised(); }));
  ASSERT_TRUE(net.settle());
  net.tap = nullptr;
  ASSERT_EQ(samples.size(), 5);
  std::size_t cut = 0;
  for (auto [type, datagram] : samples) {
    for (; !datagram.bytes.empty(); ++cut) {
      datagram.bytes.pop_back();
      net.deliver(one, datagram);
    }
  }
  auto refused = one.speaker->counters().refused;
  EXPECT_EQ(refused["malformed"] + refused["version_mismatch"], cut);
  Datagram damaged = samples[PacketType::hello];
  damaged.bytes.back() ^= 1;
  net.deliver(one, damaged);
  EXPECT_EQ(one.speaker->counters().refused["checksum"], 1);
  net.run(1s);
  EXPECT_EQ(one.resets(), 0);

  // These packets have a correct checksum, so they reach the state machines.
  std::mt19937 random(2);
  for (int round = 0; round < 3000; ++round) {
    Datagram datagram = samples[static_cast<PacketType>(1 + random() % 5)];
    Buffer body(datagram.packet().body().begin(), datagram.packet().body().end());
    if (random() % 4 == 0) body.resize(1 + random() % 100);
    for (auto changes = random() % 4; changes > 0; --changes) body[random() % body.size()] = random() & 0xff;
    datagram.rebuild(body);
    net.deliver(one, datagram);
    net.run(3ms);
  }
  EXPECT_GT(one.resets(), 0);
  ASSERT_TRUE(net.settle());
  EXPECT_EQ(one.database(), two.database());
}

TEST(AddressFamilies, ShareALinkAndNeedTheAfBit) {
  Simulation net;
  const auto interfaces = [](std::uint32_t router) {
    std::vector all{interface_of(router, 0, Protocol::ospfv2), interface_of(router, 0, Protocol::ospfv3),
                    interface_of(router, 0, Protocol::ospfv3_ipv4), interface_of(router, 0, Protocol::ospfv3)};
    all[3].v3_instance_id = 31;
    all[3].domain.instance = InstanceId{1};
    return all;
  };
  Node& one = net.add(1, interfaces(1));
  Node& two = net.add(2, interfaces(2));
  ASSERT_TRUE(net.settle());
  EXPECT_EQ(one.speaker->neighbors().size(), 4);
  EXPECT_EQ(one.database(true).size(), 4 * 4);
  EXPECT_EQ(one.database(true), two.database(true));

  net.tap = [](Datagram& datagram) {
    if (datagram.packet().type() != PacketType::hello || tlv::instance_id(datagram.packet()) == 31) return true;
    tlv::Hello hello = tlv::Hello::read(datagram.packet());
    hello.options &= ~tlv::v3_option::kAddressFamily;
    datagram.rebuild(hello.body(datagram.packet().version()));
    return true;
  };
  net.run(10s);
  EXPECT_EQ(one.speaker->neighbors().size(), 3);
  EXPECT_TRUE(one.warned({"AF bit"}));
  EXPECT_FALSE(one.synchronised());
}

}  // namespace
}  // namespace weir::speaker::test
