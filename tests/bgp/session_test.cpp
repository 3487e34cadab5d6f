// The BGP session on a simulated clock.
#include "bgp/session.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "bgp/costs.hpp"
#include "tests/support/addresses.hpp"
#include "tests/support/hex.hpp"

namespace weir::bgp {
namespace {

using namespace std::chrono_literals;
using test::address;
using test::hex;
using State = Session::State;

const std::string kMarker(32, 'f');
const std::string kKeepalive = kMarker + "0013 04";
const std::string kLinkState = "01 04 4004 00 47";

/// Puts the marker and the length before `rest`, which starts with the message's type.
std::string message(const std::string& rest) { return fmt::format("{}{:04x}{}", kMarker, 18 + hex(rest).size(), rest); }

/// An OPEN from AS 65000, with a hold time of 30 s and no 4-octet AS numbers.
const std::string kOpen = message("01 04 fde8 001e c00002fe 08 02 06" + kLinkState);

struct Peering {
  explicit Peering(std::uint32_t as = 65000, Role role = Role::consumer)
      : session({as, RouterId{0xc0000202}}, {.as = 65000, .role = role}, address("192.0.2.2"), now) {}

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
  Session session;
};

TEST(BgpSession, OpensWhereverTheStreamIsCut) {
  Peering peering;
  EXPECT_EQ(peering.take(), hex(kMarker + "002b 01 04 fde8 005a c0000202 0e 02 0c" + kLinkState + "41 04 0000fde8"));
  EXPECT_EQ(peering.announce(), Buffer{});
  for (const std::uint8_t byte : hex(kOpen)) peering.session.receive({&byte, 1}, peering.now);
  EXPECT_EQ(peering.session.state(), State::open_confirm);
  EXPECT_EQ(peering.take(), hex(kKeepalive));
  peering.reply_to(kKeepalive);
  EXPECT_EQ(peering.session.state(), State::established);
  peering.session.shut_down();
  EXPECT_EQ(peering.take(), hex(kMarker + "0015 03 06 02"));
}

TEST(BgpSession, TakesAnOpenInTheExtendedForm) {
  // RFC 9072: with 300 bytes of capabilities that weir does not know, and with few. The short length may be any but 0.
  const std::string unknown = "c8 94" + std::string(296, '0');
  const std::string many = "ff ff 0135 02 0132" + unknown + unknown + kLinkState;
  for (const std::string& parameters : {many, "01 ff 0009 02 0006" + kLinkState}) {
    EXPECT_EQ(Peering().reply_to(message("01 04 fde8 001e c00002fe" + parameters)), hex(kKeepalive));
  }
  for (const std::string& parameters : {"ff ff 0008 02 0006" + kLinkState, "ff ff 0009 02 0007" + kLinkState,
                                        "00 ff 0009 02 0006" + kLinkState, std::string("ff ff 00")}) {
    EXPECT_EQ(Peering().reply_to(message("01 04 fde8 001e c00002fe" + parameters)), hex(kMarker + "0015 03 02 00"))
        << parameters;
  }
}

TEST(BgpSession, KeepsAliveAndHoldsForTheLesserTime) {
  Peering peering;
  peering.reply_to(kOpen + kKeepalive);
  EXPECT_EQ(peering.session.deadline(), peering.now + 10s);
  EXPECT_EQ(peering.after(9s), Buffer{});
  EXPECT_EQ(peering.after(1s), hex(kKeepalive));
  peering.after(5s);
  peering.announce();
  EXPECT_EQ(peering.after(9s), Buffer{});
  // The contents of an UPDATE, which are nonsense here, are not read. It only restarts the hold timer.
  EXPECT_EQ(peering.reply_to(message("02 0000 0003 ffffff")), Buffer{});
  EXPECT_EQ(peering.after(29s), hex(kKeepalive));
  EXPECT_EQ(peering.after(1s), hex(message("03 04 00")));
  EXPECT_EQ(peering.session.cause(), "nothing came from the peer for 30 s; sent NOTIFICATION 4/0 (hold timer expired)");
}

TEST(BgpSession, HasNoTimersAtAHoldTimeOfZeroButWaitsLittleForAnOpen) {
  Peering peering;
  peering.reply_to(message("01 04 fde8 0000 c00002fe 08 02 06" + kLinkState) + kKeepalive);
  EXPECT_EQ(peering.after(100h), Buffer{});
  EXPECT_EQ(peering.session.state(), State::established);
  Peering unanswered;
  unanswered.take();
  EXPECT_EQ(unanswered.after(239s), Buffer{});
  EXPECT_EQ(unanswered.after(1s), hex(message("03 04 00")));
}

TEST(BgpSession, QueuesNothingMoreForAPeerThatDoesNotReadAndInTheEndGivesUp) {
  Peering peering;
  peering.reply_to(kOpen + kKeepalive);
  peering.session.send_end_of_rib(peering.now);
  for (int tick = 0; tick < 48; ++tick) {
    ASSERT_EQ(peering.session.output().size(), 30);
    peering.session.receive(hex(kKeepalive), peering.now += 10s);
    peering.session.advance(peering.now);
  }
  EXPECT_EQ(peering.session.cause(), "the peer has read nothing for 8 minutes; sent NOTIFICATION 6/8 (cease)");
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
    Peering peering;
    peering.reply_to(before);
    EXPECT_EQ(peering.reply_to(bad), hex(message("03" + notification))) << bad;
    EXPECT_EQ(peering.reply_to(up), Buffer{});
    EXPECT_EQ(peering.session.state(), State::idle);
  }
}

TEST(BgpSession, NamesThePeersNotificationAndDoesNotAnswerIt) {
  Peering peering;
  EXPECT_EQ(peering.reply_to(message("03 02 02")), Buffer{});
  EXPECT_EQ(peering.session.cause(), "the peer sent NOTIFICATION 2/2 (bad peer AS)");
}

TEST(BgpSession, GivesInternalAndExternalPeersTheirAttributes) {
  const auto announced = [](std::uint32_t as, const std::string& open) {
    Peering peering(as);
    peering.reply_to(open + kKeepalive);
    return peering.announce();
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
  EXPECT_EQ(read16(Peering(0x10001).take(), 20), 23456);
}

TEST(BgpSession, GivesAReflectorCostsOnlyInTheFamiliesForWhichItTakesPaths) {
  const std::string ipv4 = "01 04 0001 00 01";
  EXPECT_EQ(Peering(65000, Role::reflector).reply_to(message("01 04 fde8 001e c00002fe 08 02 06" + ipv4)).at(20), 7);
  Peering peering(65000, Role::reflector);
  peering.reply_to(message("01 04 fde8 001e c00002fe 0e 02 0c" + ipv4 + "45 04 0001 01 01") + kKeepalive);
  const auto cost = [](const char* next_hop) { return cost_route(2, {65000, 9107, 5}, test::prefix(next_hop), 300); };
  peering.session.send({{cost("10.0.0.1/32"), cost("2001:db8::1/128")}}, peering.now);
  EXPECT_EQ(peering.take(), hex(message("02 0000 0041 90 0e 0012 0001 01 04 c0000202 00  00000002 20 0a000001"
                                        "40 01 01 00  40 02 00  40 05 04 00000064  80 04 04 0000012c"
                                        "c0 08 04 ffffff02  c0 20 0c 0000fde8 00002393 00000005")));
}

TEST(BgpSession, EndsAFeedWhoseNlriCannotBeToldApart) {
  Peering peering(65000, Role::feed);
  peering.reply_to(kOpen + kKeepalive + message("02 0000 0006 80 0f 03 4004 47"));
  EXPECT_EQ(peering.session.take_updates().size(), 1U);
  EXPECT_EQ(peering.reply_to(message("02 0000 000a 80 0f 07 4004 47 0001 0009")), hex(message("03 03 09")));
}

TEST(BgpSession, RefusesAFeedThatAsksForNoKeepalives) {
  EXPECT_EQ(Peering(65000, Role::feed).reply_to(message("01 04 fde8 0000 c00002fe 08 02 06" + kLinkState)),
            hex(message("03 02 06")));
}

TEST(BgpSession, WithdrawsAndEndsTheRib) {
  Peering peering;
  peering.reply_to(kOpen + kKeepalive);
  peering.session.send({{}, {{hex("0001 0001 aa")}, {hex("0001 0001 bb")}}}, peering.now);
  peering.session.send_end_of_rib(peering.now);
  EXPECT_EQ(peering.take(), hex(message("02 0000 0011 90 0f 000d 4004 47 0001 0001 aa 0001 0001 bb") +
                                message("02 0000 0007 90 0f 0003 4004 47")));
}

TEST(BgpSession, FillsMessagesToTheLimitAndNoFurther) {
  // An UPDATE has 57 bytes beside its NLRI here, which leaves 7 times 577.
  for (const auto& [size, messages] : {std::pair(577, 2), std::pair(578, 3)}) {
    Peering peering;
    peering.reply_to(kOpen + kKeepalive);
    peering.session.send({std::vector<Route>(14, {Buffer(size), hex("0461 0000")})}, peering.now);
    EXPECT_EQ(peering.session.updates_sent(), messages);
    EXPECT_EQ(peering.take().size(), 57 * messages + 14 * size);
  }
}

TEST(BgpSession, GivesADefaultRouteAMessageOfItsOwn) {
  Peering peering;
  peering.reply_to(kOpen + kKeepalive);
  const std::vector<Route> routes{{{1}}, {{2}, {}, true}, {{3}}, {{4}}};
  peering.session.send({routes, routes}, peering.now);
  EXPECT_EQ(peering.session.updates_sent(), 2 * 3);
}

}  // namespace
}  // namespace weir::bgp
