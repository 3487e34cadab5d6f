// Each way to lose a packet or an LSA, and what the user is told.
#include <gmock/gmock.h>

#include <set>

#include "tests/dataplane/encapsulate.hpp"
#include "tests/dataplane/flood.hpp"

namespace weir::test {
namespace {

using namespace dataplane;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Optional;
using tlv::PacketType;

/// Where the OSPFv2 packet and its first LSA start in a frame, and the length of each LSA of three_lsas().
constexpr std::size_t kPacket = 34, kLsas = kPacket + 28, kLsaSize = 48;

Buffer three_lsas() { return update_frame({router_lsa(1), router_lsa(2), router_lsa(3)}); }

/// The frame uses MD5 authentication, so there is no packet checksum for the change to break.
Buffer changed(std::size_t at, std::uint16_t value) {
  Buffer frame = three_lsas();
  frame[kPacket + 15] = raw(tlv::AuthType::cryptographic);
  write16(frame, at, value);
  return frame;
}

CapturedFrame cut(const Buffer& frame, std::size_t size) {
  return {.bytes = join({slice(frame, 0, size)}), .wire_length = static_cast<std::uint32_t>(frame.size())};
}

void expect_only_drop(const IngestReport& report, Drop expected, bool lost_lsas = true) {
  for (const Drop reason : kAllDrops)
    EXPECT_EQ(report.dropped(reason), reason == expected ? 1 : 0) << to_string(reason);
  EXPECT_EQ(report.lost_lsas(), lost_lsas);
}

TEST(Report, CountsACleanFlood) {
  const IngestReport report = ingest_all(varied_flood()).report;
  EXPECT_EQ(report.frames, varied_flood().size());
  EXPECT_EQ(report.packets(PacketType::hello), 2);
  EXPECT_EQ(report.datagrams_reassembled, 2);
  EXPECT_EQ(report.lsas_read, 132);
  EXPECT_EQ(report.lsas_installed, 128);
  EXPECT_EQ(report.lsas_duplicate, 2);
  EXPECT_EQ(report.lsas_older, 2);
  EXPECT_THAT(report.named(), testing::Contains(testing::Pair("lsas_read", 132)));
  EXPECT_THAT(report.warnings(), IsEmpty());
  EXPECT_FALSE(report.lost_lsas());
  EXPECT_EQ(report.why_empty(), std::nullopt);
}

TEST(Report, EveryCounterHasItsOwnName) {
  std::set<std::string> names;
  for (const auto& [name, value] : Counters{}.named()) names.insert(name);
  EXPECT_EQ(names.size(), sizeof(Counters) / sizeof(std::uint64_t));
  EXPECT_EQ(to_string(Drop::malformed_lsa), "malformed_lsa");
}

TEST(Report, AMalformedLsaLeavesItsNeighbours) {
  const Ingested result =
      ingest_all(capture_of({in_ethernet(0x0806, Buffer(28)), changed(kLsas + kLsaSize + 30, 0x1234)}));
  EXPECT_THAT(result.routers(), ElementsAre(1, 3));
  EXPECT_EQ(result.report.dropped(Drop::malformed_lsa), 1);
  EXPECT_THAT(result.report.warnings(),
              ElementsAre(HasSubstr("frame 2, type 1 LSA 0.0.0.2 of router 0.0.0.2: wrong LS checksum")));
}

TEST(Report, AnImpossibleLsaLengthEndsThePacket) {
  for (const std::uint16_t length : {0, 19, 2000}) {
    const Ingested result = ingest_all(capture_of({changed(kLsas + kLsaSize + 18, length)}));
    EXPECT_THAT(result.routers(), ElementsAre(1));
    expect_only_drop(result.report, Drop::malformed_lsa);
  }
}

TEST(Report, GivesOnlyTheFirstFewExamples) {
  const IngestReport report =
      ingest_all(capture_of(std::vector(100, changed(kLsas + 30, 0x1234))), {.workers = 4}).report;
  EXPECT_THAT(report.warnings(), ElementsAre(AllOf(HasSubstr("100 LSAs were"), HasSubstr("(frame 1,"),
                                                   HasSubstr("frame 3,"), Not(HasSubstr("frame 4,")))));
}

TEST(Report, MalformedPackets) {
  struct Case {
    std::size_t at;
    std::uint16_t value;
    std::size_t lsas_kept;
  };
  // The version, the type, the length too short and too long, and the count of LSAs too high and too low.
  for (const auto [at, value, lsas_kept] :
       {Case{0, 0x0704, 0}, {0, 0x0209, 0}, {2, 26, 0}, {2, 999, 3}, {26, 4, 3}, {26, 2, 2}}) {
    const Ingested result = ingest_all(capture_of({changed(kPacket + at, value)}));
    EXPECT_EQ(result.database.size(), lsas_kept);
    expect_only_drop(result.report, Drop::malformed_packet);
  }
}

TEST(Report, WrongChecksumsInAFileAreOnlyAWarning) {
  Buffer frame = three_lsas();
  frame[24] ^= 1;
  frame[kPacket + 12] ^= 1;
  const Ingested result = ingest_all(capture_of({frame}));
  EXPECT_THAT(result.routers(), ElementsAre(1, 2, 3));
  EXPECT_FALSE(result.report.lost_lsas());
  EXPECT_THAT(result.report.warnings(),
              ElementsAre(AllOf(HasSubstr("IP header checksum"), HasSubstr("offload")), HasSubstr("OSPF checksum")));
}

TEST(Report, KeepsTheWholeLsasBeforeASnapLengthCut) {
  for (const Buffer& frame : {three_lsas(), fragment_of(three_lsas(), 1, 0, 160)}) {
    const Ingested result = ingest_all({cut(frame, kLsas + 2 * kLsaSize + 5)});
    EXPECT_THAT(result.routers(), ElementsAre(1, 2));
    expect_only_drop(result.report, Drop::cut_update);
    EXPECT_THAT(result.report.warnings(), ElementsAre(AllOf(HasSubstr("snap length"), HasSubstr("-s 0"))));
  }
}

TEST(Report, ACutThatTakesNoLsaIsNoLoss) {
  const Buffer frame = three_lsas();
  const Buffer with_digest = with_ip_payload(frame, 89, join({ip_payload_of(frame), Buffer(16)}));
  const IngestReport report = ingest_all({cut(with_digest, frame.size()), cut(in_ipv4(6, Buffer(900)), 68),
                                          cut(packet_frame(PacketType::hello, Buffer(40)), 68)})
                                  .report;
  EXPECT_EQ(report.lsas_read, 3);
  expect_only_drop(report, Drop::not_ospf, false);
}

TEST(Report, CutHeaders) {
  for (const std::size_t size : {10, 30, 50}) {
    const IngestReport report = ingest_all({cut(three_lsas(), size)}).report;
    expect_only_drop(report, Drop::cut_by_snap_length);
    EXPECT_THAT(report.why_empty(), Optional(HasSubstr("snap length")));
  }
}

TEST(Report, MalformedFrames) {
  for (const Buffer& frame : {Buffer(), Buffer(10), in_ethernet(0x0800, Buffer(40, 0x75))}) {
    expect_only_drop(ingest_all(capture_of({frame})).report, Drop::malformed_frame, false);
  }
}

TEST(Report, UnsupportedLinkType) {
  const IngestReport report = ingest_all({{three_lsas(), kStart, LinkLayer{105}}}).report;
  expect_only_drop(report, Drop::unsupported_link_type);
  EXPECT_THAT(report.why_empty(), Optional(HasSubstr("link type 105")));
}

TEST(Report, NestingHasALimit) {
  Buffer frame = three_lsas();
  for (int depth = 1; depth <= 100; ++depth) {
    frame = in_vxlan(1, frame);
    if (depth == 10) {
      EXPECT_EQ(ingest_all(capture_of({frame})).database.size(), 3);
    }
  }
  expect_only_drop(ingest_all(capture_of({frame})).report, Drop::nested_too_deep);
}

TEST(Report, EncryptedOspfIsALossAndOtherEncryptedTrafficIsNot) {
  const Buffer ospf = with_ip_payload(packet_frame(PacketType::hello, Buffer(20), Protocol::ospfv3), 50, Buffer(80, 3));
  const IngestReport report = ingest_all(capture_of({ospf})).report;
  expect_only_drop(report, Drop::encrypted);
  EXPECT_THAT(report.why_empty(), Optional(HasSubstr("encrypted")));

  const IngestReport other = ingest_all(capture_of({in_ipv4(50, Buffer(80, 3))})).report;
  expect_only_drop(other, Drop::other_encrypted, false);
  EXPECT_THAT(other.why_empty(), Optional(HasSubstr("encrypted")));
}

TEST(Report, LostAndMalformedFragments) {
  const IngestReport report = ingest_all(capture_of({fragment_of(three_lsas(), 7, 0, 64)})).report;
  expect_only_drop(report, Drop::incomplete_datagram);
  EXPECT_THAT(report.warnings(), ElementsAre(HasSubstr("frame 1, datagram 7 from 10.0.0.1")));

  Buffer past_64_kb = three_lsas();
  write16(past_64_kb, 20, 0x1fff);
  for (const Buffer& frame : {fragment_of(three_lsas(), 7, 0, 61), past_64_kb}) {
    expect_only_drop(ingest_all(capture_of({frame})).report, Drop::malformed_fragment);
  }
}

TEST(Report, SaysWhyNothingWasRead) {
  const auto why = [](const std::vector<Buffer>& frames) { return ingest_all(capture_of(frames)).report.why_empty(); };
  const Buffer hello = packet_frame(PacketType::hello, Buffer(20));
  EXPECT_THAT(why({}), Optional(HasSubstr("no packets")));
  EXPECT_THAT(why({in_udp(53, Buffer(30))}), Optional(HasSubstr("no OSPF in its 1 packet;")));
  EXPECT_THAT(why({hello, in_udp(53, Buffer(30))}), Optional(HasSubstr("only Hellos")));
  EXPECT_THAT(why({hello, packet_frame(PacketType::ls_ack, Buffer(20))}), Optional(HasSubstr("no LS Updates")));
  EXPECT_THAT(why({packet_frame(PacketType::ls_update, Buffer(4))}), Optional(HasSubstr("all empty")));
}

}  // namespace
}  // namespace weir::test
