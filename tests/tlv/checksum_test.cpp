// The Fletcher and Internet checksums, against their definitions.
#include "tlv/checksum.hpp"

#include <gtest/gtest.h>

#include <random>

#include "tests/tlv/samples.hpp"
#include "tlv/build.hpp"
#include "tlv/packet.hpp"

namespace weir::tlv {
namespace {

using samples::hex;

constexpr std::size_t kLongest = 65536;
constexpr std::size_t kAlignments = 32;

Buffer noise(std::size_t size) {
  std::minstd_rand random(size);
  Buffer bytes(size);
  for (std::uint8_t& byte : bytes) byte = static_cast<std::uint8_t>(random() >> 8);
  return bytes;
}

void add(FletcherSums& sums, std::uint8_t byte) {
  sums.c0 = (sums.c0 + byte) % 255;
  sums.c1 = (sums.c1 + sums.c0) % 255;
}

/// Checks every `step`-th length of `bytes` against a running sum.
void expect_sums(FletcherSums (*path)(Bytes), Bytes bytes, std::size_t step = 1) {
  FletcherSums sums;
  for (std::size_t length = 0; length <= bytes.size(); add(sums, read8(bytes, length++))) {
    if ((bytes.size() - length) % step == 0) {
      ASSERT_EQ(path(bytes.first(length)), sums) << "length " << length;
    }
  }
}

TEST(Fletcher, ThePortablePathFollowsTheDefinition) {
  expect_sums(fletcher_portable, noise(1024));
  expect_sums(fletcher_portable, noise(kLongest), 257);
  expect_sums(fletcher_portable, Buffer(kLongest, 0xfe), 257);
}

TEST(Fletcher, Avx2AgreesAtEveryLength) {
  if (!has_avx2()) GTEST_SKIP() << "this CPU has no AVX2";
  expect_sums(fletcher_avx2, noise(kLongest));
  // The largest byte that is not zero modulo 255 would be the first to show an overflow.
  expect_sums(fletcher_avx2, Buffer(kLongest, 0xfe), 31);
  EXPECT_EQ(fletcher_avx2(Buffer(kLongest, 0xff)), FletcherSums{});
}

TEST(Fletcher, Avx2AgreesAtEveryAlignment) {
  if (!has_avx2()) GTEST_SKIP() << "this CPU has no AVX2";
  const Buffer bytes = noise(kLongest + kAlignments);
  for (std::size_t offset = 0; offset < kAlignments; ++offset) {
    expect_sums(fletcher_avx2, slice(bytes, offset, 512));
    for (std::size_t length = kLongest - kAlignments; length <= kLongest; ++length) {
      const Bytes part = slice(bytes, offset, length);
      ASSERT_EQ(fletcher_avx2(part), fletcher_portable(part)) << offset << '+' << length;
    }
  }
}

// Just one pair of non-zero bytes brings both sums to zero.
TEST(LsaChecksum, BringsBothSumsToZeroWithNoZeroByte) {
  for (std::size_t length = 20; length < kLongest; length += length < 2000 ? 1 : 12707) {
    Buffer lsa = noise(length);
    set_lsa_checksum(lsa);
    FletcherSums sums;
    for (const std::uint8_t byte : slice(lsa, 2)) add(sums, byte);
    ASSERT_EQ(sums, FletcherSums{}) << length;
    ASSERT_TRUE(lsa[16] != 0 && lsa[17] != 0 && lsa_checksum_valid(lsa)) << length;
  }
}

TEST(LsaChecksum, CoversEveryBitButTheAge) {
  Buffer lsa = hex(samples::kRouter);
  set_lsa_checksum(lsa);
  for (std::size_t bit = 0; bit < 8 * lsa.size(); ++bit) {
    Buffer damaged = lsa;
    damaged[bit / 8] ^= 1U << bit % 8;
    EXPECT_EQ(lsa_checksum_valid(damaged), bit < 16) << bit;
  }
}

/// A copy of a valid LSA, with these amounts added to its bytes modulo 255, and other bytes after its end.
bool valid_with(Buffer lsa, std::initializer_list<std::pair<std::size_t, int>> changes) {
  for (const auto& [at, amount] : changes) lsa[at] = static_cast<std::uint8_t>((lsa[at] + 255 + amount) % 255);
  const std::size_t length = lsa.size();
  append(lsa, noise(300));
  return lsa_checksum_valid(slice(lsa, 0, length));
}

// Short LSAs take a path of their own on some CPUs.
TEST(LsaChecksum, NeedsBothSumsOnEitherSideOfTheShortPath) {
  for (std::size_t length = 20; length < 300; ++length) {
    for (Buffer lsa : {noise(length), Buffer(length, 0xfe)}) {
      set_lsa_checksum(lsa);
      ASSERT_TRUE(valid_with(lsa, {})) << length;
      for (std::size_t at = 2; at + 1 < length; ++at) {
        ASSERT_FALSE(valid_with(lsa, {{at, 1}})) << length << ' ' << at;
        ASSERT_FALSE(valid_with(lsa, {{at, 1}, {at + 1, -1}})) << "only c1 is wrong: " << length << ' ' << at;
      }
      ASSERT_FALSE(valid_with(lsa, {{length - 1, 2}, {length - 2, -1}})) << "only c0 is wrong: " << length;
      ASSERT_TRUE(valid_with(lsa, {{2, 1}, {3, -2}, {4, 1}})) << "neither sum moves: " << length;
    }
  }
}

TEST(LsaChecksum, IsNeverZero) { EXPECT_FALSE(lsa_checksum_valid(Buffer(20))); }

TEST(InternetChecksum, FollowsTheDefinitionAtOddLengthsAndWhenChained) {
  const Buffer bytes = noise(1500);
  std::uint32_t sum = 0;
  for (std::size_t length = 1; length <= bytes.size(); ++length) {
    sum += bytes[length - 1] << (length % 2 == 1 ? 8 : 0);
    sum = (sum & 0xffff) + (sum >> 16);
    const Bytes part = slice(bytes, 0, length);
    ASSERT_EQ(ones_complement_sum(part), sum) << length;
    ASSERT_EQ(ones_complement_sum(slice(part, 6), ones_complement_sum(slice(part, 0, 6))), sum) << length;
  }
  EXPECT_EQ(internet_checksum(Buffer(kLongest, 0xff)), 0);
}

TEST(PacketChecksum, Ospfv2LeavesOutThePasswordAndYieldsToADigest) {
  Buffer packet = build_update({}, hex(samples::kRouter));
  packet[16] = 'x';
  EXPECT_TRUE(Packet{packet}.checksum_valid({}));
  packet.back() ^= 1;
  EXPECT_FALSE(Packet{packet}.checksum_valid({}));
  packet[15] = raw(AuthType::cryptographic);
  EXPECT_TRUE(Packet{packet}.checksum_valid({}));
}

TEST(PacketChecksum, Ospfv3CoversTheAddressesAndYieldsToATrailer) {
  const IpEnds ends{Address::parse("fe80::1").value(), Address::parse("ff02::5").value()};
  Buffer packet = build_update({.protocol = Protocol::ospfv3, .ends = ends}, hex(samples::kV3Router.legacy));
  EXPECT_TRUE(Packet{packet}.checksum_valid(ends));
  EXPECT_FALSE(Packet{packet}.checksum_valid({ends.source, ends.source}));
  write16(packet, 12, 0);
  EXPECT_FALSE(Packet{packet}.checksum_valid(ends));
  append(packet, Buffer(48));
  EXPECT_TRUE(Packet{packet}.checksum_valid(ends));
  write16(packet, 12, 1);
  EXPECT_TRUE(Packet{packet}.checksum_valid(ends)) << "RFC 7166 §4.2: whatever the field holds";
  for (const std::uint32_t options : {v3_option::kLls, v3_option::kAuthTrailer}) {
    Buffer hello = build_packet({.protocol = Protocol::ospfv3, .ends = ends}, PacketType::hello, words({1, options}));
    write16(hello, 12, 1);
    append(hello, Buffer(48));
    EXPECT_EQ(Packet{hello}.checksum_valid(ends), options == v3_option::kAuthTrailer);
  }
}

}  // namespace
}  // namespace weir::tlv
