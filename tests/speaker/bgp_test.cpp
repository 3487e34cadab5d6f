// BGP-LS's encodings against bytes worked out from the RFCs, the session on a simulated clock, and the RIB.
#include <gtest/gtest.h>

#include "speaker/bgp_link_state.hpp"
#include "speaker/bgp_rib.hpp"
#include "speaker/bgp_session.hpp"
#include "tests/support/hex.hpp"

namespace weir::speaker {
namespace {

using namespace std::chrono_literals;
using test::hex;
using State = BgpSession::State;

Address address(const char* text) { return Address::parse(text).value(); }

const spf::NodeName kOne{AreaId{1}, RouterId{0xc0000201}};
const spf::NodeName kTwo{AreaId{1}, RouterId{0xc0000202}};
const LinkStateEncoder kV2(65000, {InstanceId{7}, Protocol::ospfv2});
const LinkStateEncoder kV3(65000, {InstanceId{7}, Protocol::ospfv3});
const std::string kV2Head = "03 0000000000000007";
const std::string kV3Head = "06 0000000000000007";
const std::string kAsAndArea = "0200 0004 0000fde8 0202 0004 00000001";
const std::string kFromOne = "0100 0018" + kAsAndArea + "0203 0004 c0000201";
const std::string kToTwo = "0101 0018" + kAsAndArea + "0203 0004 c0000202";

TEST(BgpLinkState, Node) {
  const BgpRoute v2 =
      kV2.encode(spf::ListedNode{kOne, {.border = true}, {address("10.0.0.1"), address("2001:db8::1")}});
  EXPECT_EQ(v2.nlri, hex("0001 0025" + kV2Head + kFromOne));
  EXPECT_EQ(v2.attribute, hex("0400 0001 10  0404 0004 0a000001  0405 0010 20010db8 00000000 00000000 00000001"));
  const BgpRoute v3 = kV3.encode(spf::ListedNode{kOne, {.boundary = true}});
  EXPECT_EQ(v3.nlri, hex("0001 0025" + kV3Head + kFromOne));
  EXPECT_EQ(v3.attribute, hex("0400 0001 2c"));
  EXPECT_EQ(kV3.encode(spf::ListedNode{kOne, {.not_forwarding = true}}).attribute, hex("0400 0001 04"));
}

TEST(BgpLinkState, AnAddressFamilyHasItsOwnIdentifier) {
  const LinkStateEncoder ipv4(65000, {InstanceId{7}, Protocol::ospfv3_ipv4});
  EXPECT_EQ(ipv4.encode(spf::ListedNode{kOne}).nlri, hex("0001 0025 06 00000040 00000007" + kFromOne));
}

TEST(BgpLinkState, LinkToThePseudonodeOfSection5_11) {
  const spf::NodeName lan{AreaId{1}, RouterId{0xc0000201}, 0xc6336401};
  const BgpRoute route = kV2.encode(spf::HalfLink{{kOne, address("198.51.100.1")}, {lan, address("198.51.100.1")}, 10});
  EXPECT_EQ(route.nlri, hex("0002 0055" + kV2Head + kFromOne + "0101 001c" + kAsAndArea +
                            "0203 0008 c0000201 c6336401  0103 0004 c6336401  0104 0004 c6336401"));
  EXPECT_EQ(route.attribute, hex("0447 0002 000a"));
}

TEST(BgpLinkState, ShutUnnumberedLinkWithTrafficEngineering) {
  const tlv::TeLink te{.metric = 0xffffffff,
                       .max_bandwidth = 1.0F,
                       .reservable_bandwidth = 2.0F,
                       .unreserved_bandwidth = std::array<float, 8>{2, 0, 0, 0, 0, 0, 0, 1},
                       .admin_group = 5};
  const BgpRoute route = kV2.encode(
      spf::HalfLink{{kOne, {}, 3, {address("10.0.0.1")}}, {kTwo, {}, 4, {address("10.0.0.2")}}, 0xffff, true, te});
  EXPECT_EQ(route.nlri, hex("0002 004d" + kV2Head + kFromOne + kToTwo + "0102 0008 00000003 00000004"));
  EXPECT_EQ(route.attribute, hex("0404 0004 0a000001  0406 0004 0a000002  0440 0004 00000005  0441 0004 3f800000"
                                 "0442 0004 40000000  0443 0020 40000000" +
                                 std::string(48, '0') + "3f800000  0444 0004 ffffffff  0447 0002 ffff  0461 0000"));
}

TEST(BgpLinkState, AddressesReplaceIdentifiers) {
  const spf::HalfLink link{{kOne, address("2001:db8::1"), 3}, {kTwo, address("2001:db8::2"), 4}};
  EXPECT_EQ(kV3.encode(link).nlri, hex("0002 0069" + kV3Head + kFromOne + kToTwo +
                                       "0105 0010 20010db8 00000000 00000000 00000001"
                                       "0106 0010 20010db8 00000000 00000000 00000002"));
}

TEST(BgpLinkState, Prefixes) {
  using Kind = spf::AdvertKind;
  const Prefix prefix = Prefix::parse("10.1.128.0/17").value();
  const BgpRoute nssa =
      kV2.encode(spf::ListedPrefix{kOne, prefix, {Kind::nssa, true, true}, Metric{20}, address("10.0.0.9")});
  EXPECT_EQ(nssa.nlri, hex("0003 0032" + kV2Head + kFromOne + "0108 0001 06  0109 0004 11 0a0180"));
  EXPECT_EQ(nssa.attribute, hex("0480 0001 10  0483 0004 00000014  0484 0004 0a000009"));

  const BgpRoute external =
      kV3.encode(spf::ListedPrefix{{std::nullopt, kOne.router}, Prefix::parse("::/0").value(), {Kind::external}});
  EXPECT_EQ(external.nlri,
            hex("0004 0027" + kV3Head + "0100 0010 0200 0004 0000fde8 0203 0004 c0000201 0108 0001 03 0109 0001 00"));

  const LinkStateEncoder other_topology(65000, {InstanceId{7}}, 32);
  EXPECT_EQ(other_topology.encode(spf::ListedPrefix{kOne, prefix, {Kind::summary}}).nlri,
            hex("0003 0038" + kV2Head + kFromOne + "0107 0002 0020  0108 0001 02  0109 0004 11 0a0180"));
}

const std::string kMarker(32, 'f');
const std::string kKeepalive = kMarker + "0013 04";
const std::string kLinkState = "01 04 4004 00 47";

/// From the type on.
std::string message(const std::string& rest) {
  std::ostringstream length;
  length << std::hex << std::setw(4) << std::setfill('0') << 18 + hex(rest).size();
  return kMarker + length.str() + rest;
}

/// From AS 65000, with a hold time of 30 s and no 4-octet AS numbers.
const std::string kOpen = message("01 04 fde8 001e c00002fe 08 02 06" + kLinkState);

struct Session {
  explicit Session(std::uint32_t as = 65000)
      : session({as, RouterId{0xc0000202}}, {.as = 65000}, address("192.0.2.2"), now) {}

  Buffer take() {
    Buffer out(session.output().begin(), session.output().end());
    session.wrote(out.size(), now);
    return out;
  }
  Buffer reply_to(const std::string& text) {
    take();
    session.receive(hex(text), now);
    return take();
  }
  Buffer after(Timestamp wait) {
    session.advance(now += wait);
    return take();
  }
  Buffer announce() {
    session.send({{{hex("0001 0001 aa"), hex("0461 0000")}}}, now);
    return take();
  }

  Timestamp now = 1000s;
  BgpSession session;
};

TEST(BgpSession, OpensWhereverTheStreamIsCut) {
  Session own;
  EXPECT_EQ(own.take(), hex(kMarker + "002b 01 04 fde8 005a c0000202 0e 02 0c" + kLinkState + "41 04 0000fde8"));
  EXPECT_EQ(own.announce(), Buffer{});
  for (const std::uint8_t byte : hex(kOpen)) own.session.receive({&byte, 1}, own.now);
  EXPECT_EQ(own.session.state(), State::open_confirm);
  EXPECT_EQ(own.take(), hex(kKeepalive));
  own.reply_to(kKeepalive);
  EXPECT_EQ(own.session.state(), State::established);
  own.session.shut_down();
  EXPECT_EQ(own.take(), hex(kMarker + "0015 03 06 02"));
}

TEST(BgpSession, KeepsAliveAndHoldsForTheLesserTime) {
  Session own;
  own.reply_to(kOpen + kKeepalive);
  EXPECT_EQ(own.session.deadline(), own.now + 10s);
  EXPECT_EQ(own.after(9s), Buffer{});
  EXPECT_EQ(own.after(1s), hex(kKeepalive));
  own.after(5s);
  own.announce();
  EXPECT_EQ(own.after(9s), Buffer{});
  // Its contents, here nonsense, are not read. It counts as a sign of life.
  EXPECT_EQ(own.reply_to(message("02 0000 0003 ffffff")), Buffer{});
  EXPECT_EQ(own.after(29s), hex(kKeepalive));
  EXPECT_EQ(own.after(1s), hex(message("03 04 00")));
  EXPECT_EQ(own.session.cause(), "nothing came from the peer for 30 s; sent NOTIFICATION 4/0 (hold timer expired)");
}

TEST(BgpSession, HasNoTimersAtAHoldTimeOfZeroButWaitsLittleForAnOpen) {
  Session own;
  own.reply_to(message("01 04 fde8 0000 c00002fe 08 02 06" + kLinkState) + kKeepalive);
  EXPECT_EQ(own.after(100h), Buffer{});
  EXPECT_EQ(own.session.state(), State::established);
  Session unanswered;
  unanswered.take();
  EXPECT_EQ(unanswered.after(239s), Buffer{});
  EXPECT_EQ(unanswered.after(1s), hex(message("03 04 00")));
}

TEST(BgpSession, QueuesNothingMoreForAPeerThatDoesNotReadAndInTheEndGivesUp) {
  Session own;
  own.reply_to(kOpen + kKeepalive);
  own.session.send_end_of_rib(own.now);
  for (int tick = 0; tick < 48; ++tick) {
    ASSERT_EQ(own.session.output().size(), 30);
    own.session.receive(hex(kKeepalive), own.now += 10s);
    own.session.advance(own.now);
  }
  EXPECT_EQ(own.session.cause(), "the peer has read nothing for 8 minutes; sent NOTIFICATION 6/8 (cease)");
}

TEST(BgpSession, AnswersBadInputWithTheRightNotification) {
  const std::string up = kOpen + kKeepalive;
  const std::string capabilities = "08 02 06" + kLinkState;
  const std::vector<std::array<std::string, 3>> cases{
      {"", std::string(30, 'f') + "00 0013 04", "01 01"},
      {"", kMarker + "0012 04", "01 02 0012"},
      {"", kMarker + "001c 01", "01 02 001c"},
      {up, kMarker + "1001 02", "01 02 1001"},
      {up, kMarker + "0016 02", "01 02 0016"},
      {up, kMarker + "0014 03", "01 02 0014"},
      {up, kMarker + "0014 04", "01 02 0014"},
      {up, kMarker + "0013 09", "01 03 09"},
      {"", message("01 03 fde8 001e c00002fe" + capabilities), "02 01 0004"},
      {"", message("01 04 fde9 001e c00002fe" + capabilities), "02 02"},
      {"", message("01 04 fde8 001e c00002fe 0e 02 0c" + kLinkState + "41 04 0001fde8"), "02 02"},
      {"", message("01 04 fde8 001e 00000000" + capabilities), "02 03"},
      {"", message("01 04 fde8 001e c0000202" + capabilities), "02 03"},
      {"", message("01 04 fde8 001e c00002fe 02 07 00"), "02 04"},
      {"", message("01 04 fde8 0002 c00002fe" + capabilities), "02 06"},
      {"", message("01 04 fde8 001e c00002fe 08 02 06 01 04 0001 00 01"), "02 07" + kLinkState},
      {"", message("01 04 fde8 001e c00002fe 09 02 06" + kLinkState), "02 00"},
      {"", message("01 04 fde8 001e c00002fe 08 02 07" + kLinkState), "02 00"},
      {"", message("01 04 fde8 001e c00002fe 04 02 02 41 04"), "02 00"},
      {"", message("01 04 fde8 001e c00002fe 04 02 02 41 00"), "02 00"},
      {up, message("02 0001 0000"), "03 01"},
      {up, message("02 0000 0001"), "03 01"},
      {"", kKeepalive, "05 00"},
      {kOpen, message("02 0000 0000"), "05 00"},
      {up, kOpen, "05 00"},
  };
  for (const auto& [before, bad, notification] : cases) {
    Session own;
    own.reply_to(before);
    EXPECT_EQ(own.reply_to(bad), hex(message("03" + notification))) << bad;
    EXPECT_EQ(own.reply_to(up), Buffer{});
    EXPECT_EQ(own.session.state(), State::idle);
  }
}

TEST(BgpSession, NamesThePeersNotificationAndDoesNotAnswerIt) {
  Session own;
  EXPECT_EQ(own.reply_to(message("03 02 02")), Buffer{});
  EXPECT_EQ(own.session.cause(), "the peer sent NOTIFICATION 2/2 (bad peer AS)");
}

TEST(BgpSession, GivesInternalAndExternalPeersTheirAttributes) {
  const auto announced = [](std::uint32_t as, const std::string& open) {
    Session own(as);
    own.reply_to(open + kKeepalive);
    return own.announce();
  };
  const auto update = [](const std::string& length, const std::string& path) {
    return hex(message("02 0000" + length + "90 0e 000e 4004 47 04 c0000202 00 0001 0001 aa  40 01 01 00" + path +
                       "80 1d 04 0461 0000"));
  };
  const std::string four_octet = message("01 04 fde8 001e c00002fe 10 02 06" + kLinkState + "02 06 41 04 0000fde8");
  EXPECT_EQ(announced(65000, kOpen), update("0027", "40 02 00  40 05 04 00000064"));
  EXPECT_EQ(announced(65001, kOpen), update("0024", "40 02 04 02 01 fde9"));
  EXPECT_EQ(announced(0x10001, four_octet), update("0026", "40 02 06 02 01 00010001"));
  EXPECT_EQ(announced(0x10001, kOpen), update("002d", "40 02 04 02 01 5ba0  c0 11 06 02 01 00010001"));
  EXPECT_EQ(read16(Session(0x10001).take(), 20), 23456);
}

TEST(BgpSession, WithdrawsAndEndsTheRib) {
  Session own;
  own.reply_to(kOpen + kKeepalive);
  own.session.send({{}, {{hex("0001 0001 aa")}, {hex("0001 0001 bb")}}}, own.now);
  own.session.send_end_of_rib(own.now);
  EXPECT_EQ(own.take(), hex(message("02 0000 0011 90 0f 000d 4004 47 0001 0001 aa 0001 0001 bb") +
                            message("02 0000 0007 90 0f 0003 4004 47")));
}

TEST(BgpSession, FillsMessagesToTheLimitAndNoFurther) {
  // An UPDATE has 57 bytes beside its NLRI here, which leaves 7 times 577.
  for (const auto& [size, messages] : {std::pair(577, 2), std::pair(578, 3)}) {
    Session own;
    own.reply_to(kOpen + kKeepalive);
    own.session.send({std::vector<BgpRoute>(14, {Buffer(size), hex("0461 0000")})}, own.now);
    EXPECT_EQ(own.session.updates_sent(), messages);
    EXPECT_EQ(own.take().size(), 57 * messages + 14 * size);
  }
}

TEST(BgpSession, GivesADefaultRouteAMessageOfItsOwn) {
  Session own;
  own.reply_to(kOpen + kKeepalive);
  const std::vector<BgpRoute> routes{{{1}}, {{2}, {}, true}, {{3}}, {{4}}};
  own.session.send({routes, routes}, own.now);
  EXPECT_EQ(own.session.updates_sent(), 2 * 3);
}

void put(BgpRib& rib, std::uint32_t group, const std::vector<BgpRoute>& routes) { rib.replace({0, group}, routes); }

TEST(BgpRib, APeerThatIsBehindGetsOnlyTheDifferenceAndCostsNoMore) {
  BgpRib rib(2);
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

  const BgpChanges changes = rib.take(1, 5);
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
  BgpRib rib(1);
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
  BgpWorklist list;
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
}  // namespace weir::speaker
