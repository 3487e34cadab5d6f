#include "dataplane/packet/framer.hpp"

#include <gmock/gmock.h>

#include "tests/dataplane/encapsulate.hpp"
#include "tests/dataplane/flood.hpp"
#include "tlv/build.hpp"

namespace weir::test {
namespace {

TEST(Framer, WritesTheHeadersOfAMulticastPacket) {
  EXPECT_EQ(join({slice(update_frame({router_lsa(1)}), 0, 34)}),
            hex("01005e000005 02000a000001 0800 45c00060 00010000 0159ce7e 0a000001 e0000005"));
  EXPECT_EQ(join({slice(update_frame({router_lsa(1, 1, 0, 0, Protocol::ospfv3)}, Protocol::ospfv3), 0, 54)}),
            hex("333300000005 02000a000001 86dd 6c000000 002c5901"
                "fe80000000000000000000000a000001 ff020000000000000000000000000005"));
}

TEST(Framer, FillsTheMtuAndNoMore) {
  // 20 + 24 + 4 bytes of headers and 48 for each LSA.
  const std::vector<Buffer> lsas(7, router_lsa(1));
  std::vector<std::size_t> sizes;
  for (const auto& frame : updates(lsas, kStart, Protocol::ospfv2, 48 * 4)) sizes.push_back(frame.bytes.size() - 14);
  EXPECT_THAT(sizes, testing::ElementsAre(48 * 4, 48 * 4, 48 * 2));
  EXPECT_EQ(updates(lsas, kStart, Protocol::ospfv2, 48 * 4 - 1).size(), 4);
}

TEST(Framer, FragmentsTheLongestLsaAndRefusesALongerOne) {
  for (const auto& [protocol, longest] : {std::pair(Protocol::ospfv2, 65487), std::pair(Protocol::ospfv3, 65515)}) {
    const Version version = version_of(protocol);
    const std::uint16_t unknown_type = version == Version::v2 ? 99 : 0xa063;
    const Buffer lsa = tlv::build_lsa(version, unknown_type, {}, Buffer(longest - 20, 7));
    const Capture capture = updates({lsa}, kStart, protocol);
    for (const CapturedFrame& frame : capture) EXPECT_LE(frame.bytes.size(), 1514);
    EXPECT_THAT(ingest_all(capture).database, testing::ElementsAre(testing::Pair(testing::_, lsa)));
    EXPECT_THROW(updates({join({lsa, Buffer(1)})}, kStart, protocol), std::length_error);
  }
}

}  // namespace
}  // namespace weir::test
