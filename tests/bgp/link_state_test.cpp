// BGP-LS's encodings against bytes worked out from the RFCs.
#include "bgp/link_state.hpp"

#include <gtest/gtest.h>

#include "tests/support/addresses.hpp"
#include "tests/support/hex.hpp"

namespace weir::bgp {
namespace {

using test::address;
using test::hex;

const spf::NodeName kOne{AreaId{1}, RouterId{0xc0000201}};
const spf::NodeName kTwo{AreaId{1}, RouterId{0xc0000202}};
const LinkStateEncoder kV2({65000}, {InstanceId{7}, Protocol::ospfv2});
const LinkStateEncoder kV3({65000}, {InstanceId{7}, Protocol::ospfv3});
const std::string kV2Head = "03 0000000000000007";
const std::string kV3Head = "06 0000000000000007";
const std::string kAsAndArea = "0200 0004 0000fde8 0202 0004 00000001";
const std::string kFromOne = "0100 0018" + kAsAndArea + "0203 0004 c0000201";
const std::string kToTwo = "0101 0018" + kAsAndArea + "0203 0004 c0000202";

TEST(BgpLinkState, AChosenInstanceIdHasEightOctets) {
  const DomainId domain{InstanceId{7}, Protocol::ospfv2};
  const LinkStateEncoder encoder({.as = 65000, .identifiers = {{domain, 0xfedcba9876543210}}}, domain);
  EXPECT_EQ(encoder.encode(spf::ListedNode{kOne}).nlri, hex("0001 0025 03 fedcba9876543210" + kFromOne));
}

TEST(BgpLinkState, Node) {
  const Route v2 = kV2.encode(spf::ListedNode{kOne, {.border = true}, {address("10.0.0.1"), address("2001:db8::1")}});
  EXPECT_EQ(v2.nlri, hex("0001 0025" + kV2Head + kFromOne));
  EXPECT_EQ(v2.attribute, hex("0400 0001 10  0404 0004 0a000001  0405 0010 20010db8 00000000 00000000 00000001"));
  const Route v3 = kV3.encode(spf::ListedNode{kOne, {.boundary = true}});
  EXPECT_EQ(v3.nlri, hex("0001 0025" + kV3Head + kFromOne));
  EXPECT_EQ(v3.attribute, hex("0400 0001 2c"));
  EXPECT_EQ(kV3.encode(spf::ListedNode{kOne, {.not_forwarding = true}}).attribute, hex("0400 0001 04"));
}

TEST(BgpLinkState, AnAddressFamilyHasItsOwnIdentifier) {
  const LinkStateEncoder ipv4({65000}, {InstanceId{7}, Protocol::ospfv3_ipv4});
  EXPECT_EQ(ipv4.encode(spf::ListedNode{kOne}).nlri, hex("0001 0025 06 00000040 00000007" + kFromOne));
}

TEST(BgpLinkState, LinkToThePseudonodeOfSection5_11) {
  const spf::NodeName lan{AreaId{1}, RouterId{0xc0000201}, 0xc6336401};
  const Route route = kV2.encode(spf::HalfLink{{kOne, address("198.51.100.1")}, {lan, address("198.51.100.1")}, 10});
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
  const Route route = kV2.encode(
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
  const Route nssa =
      kV2.encode(spf::ListedPrefix{kOne, prefix, {Kind::nssa, true, true}, Metric{20}, address("10.0.0.9")});
  EXPECT_EQ(nssa.nlri, hex("0003 0032" + kV2Head + kFromOne + "0108 0001 06  0109 0004 11 0a0180"));
  EXPECT_EQ(nssa.attribute, hex("0480 0001 10  0483 0004 00000014  0484 0004 0a000009"));

  const Route external =
      kV3.encode(spf::ListedPrefix{{std::nullopt, kOne.router}, Prefix::parse("::/0").value(), {Kind::external}});
  EXPECT_EQ(external.nlri,
            hex("0004 0027" + kV3Head + "0100 0010 0200 0004 0000fde8 0203 0004 c0000201 0108 0001 03 0109 0001 00"));

  const LinkStateEncoder other_topology({65000}, {InstanceId{7}}, 32);
  EXPECT_EQ(other_topology.encode(spf::ListedPrefix{kOne, prefix, {Kind::summary}}).nlri,
            hex("0003 0038" + kV2Head + kFromOne + "0107 0002 0020  0108 0001 02  0109 0004 11 0a0180"));
}

}  // namespace
}  // namespace weir::bgp
