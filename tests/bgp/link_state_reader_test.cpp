// The BGP-LS reader against bytes worked out from RFC 9552.
#include "bgp/link_state_reader.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/support/addresses.hpp"
#include "tests/support/hex.hpp"

namespace weir::bgp {
namespace {

using test::address;
using test::hex;

/// An NLRI or a TLV, with its length filled in.
std::string element(unsigned type, const std::string& value) {
  return fmt::format("{:04x}{:04x}{}", type, hex(value).size(), value);
}

const std::string kOspfv2Head = "03 0000000000000007";
const std::string kPlace = element(512, "0000fde8") + element(514, "00000001");
const std::string kLocalOne = element(256, kPlace + element(515, "c0000201"));
const std::string kRemoteTwo = element(257, kPlace + element(515, "c0000202"));

Nlri nlri_of(const std::string& text) { return std::get<Nlri>(read_nlri(hex(text))); }

std::optional<Unread> why_unread(const std::string& text) {
  const auto read = read_nlri(hex(text));
  return std::holds_alternative<Unread>(read) ? std::optional(std::get<Unread>(read)) : std::nullopt;
}

Buffer update_with(const std::string& attributes) {
  return hex(fmt::format("0000 {:04x} {}", hex(attributes).size(), attributes));
}

std::string reach(const std::string& nlri) {
  return fmt::format("90 0e {:04x} 4004 47 04 c0000201 00 {}", 9 + hex(nlri).size(), nlri);
}

TEST(BgpLinkStateReader, ALinkToAPseudonode) {
  const Nlri link =
      nlri_of(element(2, kOspfv2Head + kLocalOne + element(257, kPlace + element(515, "c0000202 c6336402")) +
                             element(259, "c6336401") + element(260, "c6336402")));
  EXPECT_EQ(std::tuple(link.kind, link.version, link.identifier), std::tuple(Nlri::Kind::link, Version::v2, 7U));
  EXPECT_EQ(link.local.node, (spf::NodeName{AreaId{1}, RouterId{0xc0000201}}));
  EXPECT_EQ(link.remote.node, (spf::NodeName{AreaId{1}, RouterId{0xc0000202}, 0xc6336402}));
  EXPECT_EQ(link.local.address, address("198.51.100.1"));
  EXPECT_EQ(link.remote.address, address("198.51.100.2"));
}

TEST(BgpLinkStateReader, AnOspfv3PrefixBesideDescriptorsThatItDoesNotKnow) {
  const std::string node = element(256, element(513, "00000009") + element(515, "c0000201") + element(999, "ab"));
  const Nlri prefix = nlri_of(element(4, "06 fedcba9876543210" + node + element(263, "8002") + element(264, "04") +
                                             element(265, "21 20010db8 80") + element(4000, "")));
  EXPECT_EQ(std::tuple(prefix.version, prefix.identifier, prefix.topology, prefix.route_type),
            std::tuple(Version::v3, 0xfedcba9876543210, 2, link_state::OspfRouteType::external2));
  EXPECT_EQ(prefix.prefix, test::prefix("2001:db8:8000::/33"));
  EXPECT_EQ(prefix.local.node.area, std::nullopt);
}

TEST(BgpLinkStateReader, TellsOtherSourcesFromFaults) {
  EXPECT_EQ(why_unread(element(1, "02 0000000000000000" + element(256, element(515, "010203040506")))), Unread::is_is);
  EXPECT_EQ(why_unread(element(1, "07 0000000000000000" + kLocalOne)), Unread::other_kind);
  EXPECT_EQ(why_unread(element(6, kOspfv2Head + kLocalOne)), Unread::other_kind);
  const std::map<std::string, std::string> malformed{
      {"no node", element(1, kOspfv2Head)},
      {"a link with one end", element(2, kOspfv2Head + kLocalOne)},
      {"a prefix with none", element(3, kOspfv2Head + kLocalOne)},
      {"TLVs out of order", element(2, kOspfv2Head + kRemoteTwo + kLocalOne)},
      {"two local nodes", element(1, kOspfv2Head + kLocalOne + kLocalOne)},
      {"a sub-TLV twice", element(1, kOspfv2Head + element(256, element(515, "00000001") + element(515, "00000002")))},
      {"a TLV that overruns", element(1, kOspfv2Head + kLocalOne + "0200 0009 00")},
      {"a router ID of IS-IS", element(1, kOspfv2Head + element(256, element(515, "010203040506")))},
      {"a short address", element(2, kOspfv2Head + kLocalOne + kRemoteTwo + element(259, "c63364"))},
      {"a prefix of 33 bits", element(3, kOspfv2Head + kLocalOne + element(265, "21 0a000000 00"))},
      {"a prefix with an octet to spare", element(3, kOspfv2Head + kLocalOne + element(265, "08 0a00"))},
      {"an unknown route type", element(3, kOspfv2Head + kLocalOne + element(264, "07") + element(265, "08 0a"))}};
  for (const auto& [fault, text] : malformed) EXPECT_EQ(why_unread(text), Unread::malformed) << fault;
}

TEST(BgpLinkStateReader, AnAttribute) {
  const auto found =
      read_attribute(hex(element(1026, "706531") + element(1028, "0a000001") + element(1088, "00000005") +
                         element(1089, "3f800000") + element(1092, "00000064") + element(1095, "00000a") +
                         element(1096, "00000007 00000009") + element(1099, "aabbcc") + element(1121, "")));
  ASSERT_TRUE(found);
  EXPECT_EQ(std::tuple(found->name, found->igp_metric, found->shutdown), std::tuple("pe1", 10U, true));
  EXPECT_EQ(found->te_router_ids, std::vector{address("10.0.0.1")});
  EXPECT_EQ(std::tuple(found->te.admin_group, found->te.max_bandwidth, found->te.metric), std::tuple(5U, 1.0F, 100U));
  EXPECT_EQ(found->te.shared_risk_groups, (std::vector<std::uint32_t>{7, 9}));
  for (const std::string& bad : {element(1095, ""), element(1095, "00000001"), element(1121, "00"),
                                 element(1096, "000007"), element(1155, "0001"), std::string("0447 0003 0001")})
    EXPECT_FALSE(read_attribute(hex(bad))) << bad;
}

TEST(BgpLinkStateReader, AnUpdateWithAndWithoutPathIdentifiers) {
  const std::string node = element(1, kOspfv2Head + kLocalOne);
  const Buffer plain = update_with(reach(node + node) + "80 1d 04 0461 0000");
  const auto update = std::get<LinkStateUpdate>(read_link_state_update(plain));
  EXPECT_EQ(update.announced.size(), 2U);
  EXPECT_TRUE(std::ranges::equal(update.attribute.value(), hex("0461 0000")));
  const Buffer numbered = update_with(reach("00000005" + node));
  EXPECT_EQ(std::get<LinkStateUpdate>(read_link_state_update(numbered, true)).announced.at(0).id, 5U);

  EXPECT_TRUE(std::get<LinkStateUpdate>(read_link_state_update(update_with("80 0f 03 4004 47"))).is_end_of_rib);
  // The End-of-RIB of IPv4, and that of IPv6.
  for (const char* other : {"", "80 0f 03 0002 01"})
    EXPECT_TRUE(std::get<LinkStateUpdate>(read_link_state_update(update_with(other))).empty());
}

TEST(BgpLinkStateReader, NlriThatCannotBeToldApartResetTheSession) {
  const std::string node = element(1, kOspfv2Head + kLocalOne);
  const auto error_of = [](const std::string& attributes) {
    return std::get<Fault>(read_link_state_update(update_with(attributes))).error;
  };
  EXPECT_EQ(error_of(reach(node + "0001 0050 03")), Error::optional_attribute);
  EXPECT_EQ(error_of("80 0e 05 4004 47 10 00"), Error::optional_attribute);
  EXPECT_EQ(error_of(reach(node) + reach(node)), Error::malformed_attribute_list);
  EXPECT_EQ(error_of(reach(node) + "80 1d 09 00"), Error::malformed_attribute_list);
}

}  // namespace
}  // namespace weir::bgp
