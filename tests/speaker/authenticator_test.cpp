// Authentication, against packets that FRRouting 8.4.4 and BIRD 2.0.12 sent.
#include "speaker/authenticator.hpp"

#include <gtest/gtest.h>

#include <fstream>

#include "tests/support/files.hpp"
#include "tests/support/hex.hpp"

namespace weir::speaker {
namespace {

using namespace std::chrono_literals;
using test::hex;

const tlv::IpEnds kEnds{Address::parse("fe80::1").value(), Address::parse("ff02::5").value()};

struct Sample {
  std::string label;
  Key key;
  tlv::IpEnds ends;
  Buffer bytes;
};

template <typename Enum>
Enum named(const std::string& name) {
  Enum value{};
  while (to_string(value) != name) value = static_cast<Enum>(raw(value) + 1);
  return value;
}

std::vector<Sample> samples() {
  std::ifstream file(weir::test::source_path("tests/speaker/authenticated_packets.tsv"));
  std::string sender, algorithm, variant, secret, source, packet;
  std::getline(file, packet);
  std::vector<Sample> all;
  while (file >> sender >> algorithm >> variant >> secret >> source >> packet) {
    all.push_back(
        {"line " + std::to_string(all.size() + 2),
         {.id = 7, .algorithm = named<Algorithm>(algorithm), .secret = secret, .variant = named<KeyVariant>(variant)},
         {Address::parse(source).value()},
         hex(packet)});
  }
  EXPECT_GT(all.size(), 30U);
  return all;
}

std::string fault_of(const std::vector<Key>& keys, Bytes packet, Timestamp now = {}, const tlv::IpEnds& ends = kEnds) {
  return Authenticator(keys).verify({packet}, ends, now).fault;
}

Buffer signed_by(const std::vector<Key>& keys, Protocol protocol, Timestamp now = {}) {
  Buffer packet = tlv::build_packet({protocol, RouterId{1}, {}, kEnds}, tlv::PacketType::ls_ack, Buffer(20, 1));
  Authenticator(keys).sign(packet, kEnds, 0x0102030405060708, now);
  return packet;
}

TEST(Authenticator, AcceptsRealRoutersPacketsAndSignsThemAlike) {
  for (const Sample& sample : samples()) {
    SCOPED_TRACE(sample.label);
    const Authenticator authenticator({sample.key});
    const tlv::Packet packet{sample.bytes};
    const Authenticator::Verdict verdict = authenticator.verify(packet, sample.ends, {});
    EXPECT_EQ(verdict.fault, "");
    EXPECT_EQ(verdict.sequence.has_value(), sample.key.algorithm != Algorithm::simple);
    EXPECT_EQ(authenticator.overhead(packet.version()), packet.trailer().size());

    const tlv::PacketHeader header{packet.protocol(), packet.router(), packet.area(), sample.ends};
    Buffer resigned = tlv::build_packet(header, packet.type(), packet.body());
    authenticator.sign(resigned, sample.ends, verdict.sequence.value_or(AuthSequence{}).number, {});
    EXPECT_EQ(resigned, sample.bytes);
  }
}

TEST(Authenticator, RefusesAnyChangeToASignedPacket) {
  for (Sample sample : samples()) {
    if (sample.key.algorithm == Algorithm::simple) continue;
    SCOPED_TRACE(sample.label);
    const Authenticator authenticator({sample.key});
    const auto refuses = [&](Bytes bytes) {
      const tlv::Packet packet{bytes};
      return packet.length() > bytes.size() || !authenticator.verify(packet, sample.ends, {}).sequence;
    };
    for (std::size_t at = 0; at < sample.bytes.size(); ++at) {
      EXPECT_TRUE(refuses(slice(sample.bytes, 0, at))) << at;
      sample.bytes[at] ^= 1;
      EXPECT_TRUE(refuses(sample.bytes)) << at;
      sample.bytes[at] ^= 1;
    }
    sample.ends.source.words[3] ^= 1;
    EXPECT_EQ(refuses(sample.bytes), tlv::Packet{sample.bytes}.version() == Version::v3);
  }
}

TEST(Authenticator, SuggestsTheVariantThatANeighbourNeeds) {
  for (const Sample& sample : samples()) {
    if (sample.key.variant == KeyVariant::standard) continue;
    Key key = sample.key;
    key.variant = KeyVariant::standard;
    EXPECT_EQ(fault_of({key}, sample.bytes, {}, sample.ends),
              "wrong digest for key 7: the secret is right, but this neighbour needs variant = \"" +
                  std::string(to_string(sample.key.variant)) + '"');
  }
}

// Neither FRRouting nor BIRD implements RFC 7474, so the digests are from Python's hmac module. The second key is
// longer than the digest only once the protocol ID is appended.
TEST(Authenticator, SignsAndChecksExtendedSequenceNumbers) {
  const tlv::IpEnds ends{Address::parse("192.0.2.1").value(), Address::parse("224.0.0.5").value()};
  for (const auto& [algorithm, secret, data_length, digest] :
       {std::tuple(Algorithm::hmac_sha256, "secret", "28",
                   "ca8a3d6da7255b6638def4f6786527982a30d85884afed77fd768b717f240da4"),
        std::tuple(Algorithm::hmac_sha1, "kkkkkkkkkkkkkkkkkkk", "1c", "f4b22bc8b6e7234d44a90cea831985ff3de931f6")}) {
    Key key{.id = 0x01020304, .algorithm = algorithm, .secret = secret, .extended_sequence = true};
    const Authenticator authenticator({key});
    Buffer packet =
        tlv::build_packet({Protocol::ospfv2, RouterId{1}, {}, ends}, tlv::PacketType::ls_ack, Buffer(20, 1));
    authenticator.sign(packet, ends, 0x0102030405060708, {});
    EXPECT_EQ(packet, hex(std::string("0205002c 00000001 00000000 0000 0003 000000") + data_length +
                          "01020304 0101010101010101010101010101010101010101 0102030405060708" + digest));
    EXPECT_EQ(authenticator.verify({packet}, ends, {}).sequence.value().number, 0x0102030405060708);
    EXPECT_EQ(authenticator.overhead(Version::v2), tlv::Packet{packet}.trailer().size());
    EXPECT_NE(fault_of({key}, packet, {}, {Address::parse("192.0.2.9").value()}), "") << "it covers the source";
    for (std::size_t at = 24; at < packet.size(); ++at) {
      EXPECT_NE(fault_of({key}, slice(packet, 0, std::max<std::size_t>(at, 44)), {}, ends), "") << at;
      packet[at] ^= 1;
      EXPECT_NE(fault_of({key}, packet, {}, ends), "") << at;
      packet[at] ^= 1;
    }
    key.extended_sequence = false;
    EXPECT_EQ(fault_of({key}, packet, {}, ends),
              "authentication type mismatch: the packet has a digest with RFC 7474's sequence numbers, and weir "
              "expects a digest");
  }
}

// Neither FRRouting nor BIRD sends such packets, so the digests are from Python's hmac module.
TEST(Authenticator, HashesALongKeyAsTheRfcsSayAndCoversAnLlsBlock) {
  const Key key{7, Algorithm::hmac_sha1, std::string(24, 'k')};
  const Buffer v2 =
      hex("02050018 00000001 00000000 00000002 00000714 00000009 7448558d 65feb4b8 3030c53a b83ad101 d6360df6");
  EXPECT_EQ(Authenticator({key}).verify({v2}, {}, {}).sequence.value().number, 9U);
  Buffer v3 =
      hex("03010024 00000001 00000000 00000000 00000001 00000613 000a0028 00000000 00000000 00000003 00010004 00000001 "
          "00010024 00000007 00000001 00000009 a7b01db7 5e5ac787 ad84ebf1 ec58781f 3b03dbd7");
  EXPECT_EQ(Authenticator({key}).verify({v3}, kEnds, {}).sequence.value().number, 0x100000009U);
  v3[47] ^= 1;
  EXPECT_EQ(fault_of({key}, v3), "wrong digest for key 7: the secrets differ");
}

TEST(Authenticator, NamesTheFault) {
  const Key password{0, Algorithm::simple, "one"};
  const Key key{1, Algorithm::hmac_sha256, "one"};
  const std::string mismatch = "authentication type mismatch: the packet has ";
  EXPECT_EQ(fault_of({}, signed_by({password}, Protocol::ospfv2)),
            mismatch + "a simple password, and weir expects no authentication");
  EXPECT_EQ(fault_of({password}, signed_by({key}, Protocol::ospfv2)),
            mismatch + "a digest, and weir expects a simple password");
  EXPECT_EQ(fault_of({}, signed_by({key}, Protocol::ospfv3)),
            mismatch + "an authentication trailer, and weir expects no authentication");
  EXPECT_EQ(fault_of({{0, Algorithm::simple, "on"}}, signed_by({password}, Protocol::ospfv2)),
            "wrong password: the authentication keys differ");
  EXPECT_EQ(fault_of({{1, Algorithm::simple, "one"}}, signed_by({key}, Protocol::ospfv3)), "unknown key ID 1");
  for (const Protocol protocol : {Protocol::ospfv2, Protocol::ospfv3}) {
    const Buffer packet = signed_by({key}, protocol);
    EXPECT_EQ(fault_of({}, signed_by({}, protocol)), "");
    EXPECT_EQ(fault_of({key}, signed_by({}, protocol)), mismatch + "no authentication, and weir expects a digest");
    EXPECT_EQ(fault_of({{2, key.algorithm, "one"}}, packet), "unknown key ID 1");
    EXPECT_EQ(fault_of({{1, key.algorithm, "two"}}, packet), "wrong digest for key 1: the secrets differ");
    EXPECT_EQ(fault_of({{1, Algorithm::hmac_sha1, "one"}}, packet),
              "wrong algorithm for key 1: the digest has 32 bytes, and hmac-sha-1 makes 20");
  }
}

TEST(Authenticator, TheYoungestValidKeySendsAndTheLastNeverLapses) {
  const std::vector<Key> keys{{2, Algorithm::hmac_sha1, "b", 20s, 30s},
                              {1, Algorithm::hmac_sha512, "a", 10s, 40s},
                              {3, Algorithm::hmac_sha1, "c", 50s, 60s}};
  for (const auto& [now, id, warns] : {std::tuple(9s, 1, true),
                                       {10s, 1, false},
                                       {20s, 2, false},
                                       {30s, 1, false},
                                       {40s, 1, true},
                                       {50s, 3, false},
                                       {99s, 3, true}}) {
    EXPECT_EQ(read8(signed_by(keys, Protocol::ospfv2, now), 18), id) << now.count();
    EXPECT_EQ(read16(signed_by(keys, Protocol::ospfv3, now), 42), id) << now.count();
    EXPECT_EQ(Authenticator(keys).lifetime_warning(Version::v2, now).has_value(), warns) << now.count();
  }
  EXPECT_EQ(Authenticator(keys).overhead(Version::v3), 80U);
}

TEST(Authenticator, AcceptsAKeyOnlyInItsTime) {
  const Key old{.id = 1, .algorithm = Algorithm::hmac_sha256, .secret = "a", .accept_from = 10s, .accept_until = 20s};
  const Key next{.id = 2, .algorithm = Algorithm::hmac_sha256, .secret = "b", .accept_from = 15s};
  const std::string expired = "key 1 is out of its time: it has expired";
  for (const Protocol protocol : {Protocol::ospfv2, Protocol::ospfv3}) {
    const Buffer packet = signed_by({old}, protocol);
    EXPECT_EQ(fault_of({old, next}, packet, 9s), "key 1 is out of its time: it is not accepted yet");
    EXPECT_EQ(fault_of({old, next}, packet, 10s), "");
    EXPECT_EQ(fault_of({old, next}, packet, 19s), "");
    EXPECT_EQ(fault_of({old, next}, packet, 20s), expired);
    // RFC 2328 D.3 keeps the last key, and RFC 7166 §4.6 does not.
    EXPECT_EQ(fault_of({old}, packet, 20s), protocol == Protocol::ospfv2 ? "" : expired);
    EXPECT_NE(fault_of({old}, signed_by({}, protocol), 20s), "");
  }
}

}  // namespace
}  // namespace weir::speaker
