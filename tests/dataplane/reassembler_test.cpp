#include "dataplane/packet/reassembler.hpp"

#include <gtest/gtest.h>

#include <random>

#include "tests/dataplane/encapsulate.hpp"

namespace weir::test {
namespace {

using namespace dataplane;
using namespace std::chrono_literals;

/// Each test runs once for IPv4 and once for IPv6.
class Reassembly : public testing::TestWithParam<bool> {
 protected:
  Buffer datagram(std::size_t size, std::uint8_t protocol = 89) {
    Buffer payload(size);
    for (std::uint8_t& byte : payload) byte = static_cast<std::uint8_t>(random_());
    return GetParam() ? in_ipv6(protocol, payload) : in_ipv4(protocol, payload);
  }

  void add(Bytes frame, Timestamp time = {}) {
    Payload payload = Unwrapper::unwrap_frame(frame, LinkLayer::ethernet, 0, false);
    Buffer whole;
    while (payload.kind == Payload::Kind::fragment) payload = reassembler_.add(payload, {}, {++frames_, time}, whole);
    if (payload.kind == Payload::Kind::ospf) packets_.push_back(join({payload.bytes}));
  }

  void expect_packets(const std::vector<Buffer>& frames) const {
    std::vector<Buffer> payloads;
    payloads.reserve(frames.size());
    for (const Buffer& frame : frames) payloads.push_back(join({ip_payload_of(frame)}));
    EXPECT_EQ(packets_, payloads);
  }
  std::uint64_t dropped(Drop reason) const { return reassembler_.tally().dropped(reason); }

  static constexpr std::size_t kMemoryLimit = 1 << 20;
  std::mt19937 random_{1};
  Reassembler reassembler_{kMemoryLimit};
  std::uint64_t frames_ = 0;
  std::vector<Buffer> packets_;
};

TEST_P(Reassembly, TakesTheLargestDatagramInAnyOrder) {
  const Buffer frame = datagram(GetParam() ? 65535 : 65515);
  for (std::uint16_t id = 0; id < 10; ++id) {
    std::vector<Buffer> fragments = fragments_of(frame, id, id == 0 ? 8 : 1480);
    std::shuffle(fragments.begin(), fragments.end(), random_);
    for (const Buffer& fragment : fragments) add(fragment);
  }
  expect_packets(std::vector(10, frame));
  EXPECT_EQ(dropped(Drop::incomplete_datagram), 0);
}

TEST_P(Reassembly, MirroredFragmentsLeaveNothingOpen) {
  const Buffer frame = datagram(301);
  for (const Buffer& fragment : fragments_of(frame, 1, 104)) {
    add(fragment);
    add(fragment);
  }
  expect_packets({frame});
  EXPECT_EQ(dropped(Drop::duplicate_fragment), 3);
  EXPECT_EQ(dropped(Drop::incomplete_datagram), 0);
}

TEST_P(Reassembly, AcceptsOverlapsThatAgree) {
  const Buffer frame = datagram(300);
  add(fragment_of(frame, 1, 160, 140));
  add(fragment_of(frame, 1, 0, 96));
  add(fragment_of(frame, 1, 48, 160));
  expect_packets({frame});
}

TEST_P(Reassembly, AContradictionStartsTheDatagramAfresh) {
  for (const std::size_t size : {300, 200, 400}) {
    add(fragment_of(datagram(300), size, 0, 104));
    const Buffer frame = datagram(size);
    for (const Buffer& fragment : fragments_of(frame, size, 104)) add(fragment);
    expect_packets({frame});
    packets_.clear();
  }
  EXPECT_EQ(dropped(Drop::conflicting_fragments), 3);
}

TEST_P(Reassembly, TwoDifferentEndsContradictEachOther) {
  add(fragment_of(datagram(300), 1, 200, 100));
  add(fragment_of(datagram(100), 1, 48, 52));
  EXPECT_EQ(dropped(Drop::conflicting_fragments), 1);
}

TEST_P(Reassembly, AnIdMayBeUsedAgainAtOnce) {
  const std::vector<Buffer> frames{datagram(300), datagram(300)};
  for (const Buffer& frame : frames) {
    for (const Buffer& fragment : fragments_of(frame, 1, 104)) add(fragment);
  }
  expect_packets(frames);
  EXPECT_EQ(dropped(Drop::conflicting_fragments), 0);
}

TEST_P(Reassembly, KeepsVlansApart) {
  const std::vector<Buffer> frames{datagram(200), datagram(200)};
  for (const std::size_t offset : {0, 104}) {
    for (const std::uint16_t vlan : {0, 1}) add(with_vlan(100 + vlan, fragment_of(frames[vlan], 1, offset, 104)));
  }
  expect_packets(frames);
}

TEST_P(Reassembly, TimesOutOnTheCapturesClock) {
  const Buffer frame = datagram(200);
  add(fragment_of(frame, 1, 0, 104), 0s);
  add(fragment_of(frame, 2, 0, 104), 1s);
  add(fragment_of(frame, 1, 104, 104), Reassembler::kTimeout);
  expect_packets({});
  add(fragment_of(frame, 2, 104, 104), Reassembler::kTimeout);
  expect_packets({frame});
  // The two halves of the datagram that timed out each count as an incomplete datagram.
  EXPECT_EQ(dropped(Drop::incomplete_datagram), 2);
}

TEST_P(Reassembly, MemoryIsBounded) {
  const Buffer frame = datagram(60000);
  for (std::uint16_t id = 0; id < 500; ++id) {
    add(fragment_of(frame, id, 59000, 1000));
    ASSERT_LE(reassembler_.memory(), kMemoryLimit);
  }
  EXPECT_EQ(dropped(Drop::incomplete_datagram), 500);
  add(fragment_of(frame, 499, 0, 59000));
  expect_packets({frame});
}

TEST_P(Reassembly, FindsFragmentsInsideAFragmentedTunnel) {
  const Buffer frame = datagram(3000);
  std::uint16_t id = 0;
  for (const Buffer& inner : fragments_of(frame, 1, 1480)) {
    for (const Buffer& outer : fragments_of(in_vxlan(7, inner), ++id, 512)) add(outer);
  }
  expect_packets({frame});
}

TEST_P(Reassembly, OnlyDatagramsWithOspfCountAsLost) {
  add(fragment_of(datagram(300, 17), 1, 0, 104));
  EXPECT_EQ(dropped(Drop::incomplete_datagram), 0);
  EXPECT_EQ(dropped(Drop::not_ospf), 1);
  add(fragment_of(in_vxlan(7, datagram(300)), 2, 0, 104));
  EXPECT_EQ(dropped(Drop::incomplete_datagram), 1);
}

INSTANTIATE_TEST_SUITE_P(Ip, Reassembly, testing::Bool(), [](const auto& test) { return test.param ? "v6" : "v4"; });

}  // namespace
}  // namespace weir::test
