// Builders write, and views read, the bytes that the RFCs lay out.
#include <gtest/gtest.h>

#include "tests/support/addresses.hpp"
#include "tests/tlv/samples.hpp"
#include "tlv/build_v2.hpp"
#include "tlv/build_v3.hpp"
#include "tlv/lsa_v2.hpp"
#include "tlv/lsa_v3.hpp"
#include "tlv/packet.hpp"
#include "tlv/packet_bodies.hpp"
#include "tlv/traffic_engineering.hpp"

namespace weir::tlv {
namespace {

using namespace samples;
using test::address;
using test::prefix;

constexpr RouterId kOwn{0x01010101}, kPeer{0x02020202};
constexpr std::array kBothRouters{kOwn, kPeer};
constexpr LsaHeader kHeader{kOwn, 5};

Buffer without_checksum(Buffer lsa) {
  write16(lsa, 16, 0);
  return lsa;
}

template <typename Item>
std::vector<Item> list(const Sequence<Item>& sequence) {
  std::vector<Item> items;
  for (const Item item : sequence) items.push_back(item);
  return items;
}

TEST(LsaHeader, FieldsAndAge) {
  Buffer bytes = hex("8005 42 0a 08000005 01010101 80000007 abcd 0014");
  const Lsa lsa{bytes};
  EXPECT_EQ(std::tuple(lsa.age(), lsa.do_not_age(), lsa.flushed()), std::tuple(5, true, false));
  EXPECT_EQ(std::tuple(lsa.v2_options(), lsa.type(Version::v2), lsa.type(Version::v3)), std::tuple(0x42, 10, 0x420a));
  EXPECT_EQ(std::tuple(lsa.opaque_type(), lsa.opaque_id(), lsa.advertising_router()), std::tuple(8, 5U, kOwn));
  EXPECT_EQ(std::tuple(lsa.sequence(), lsa.checksum(), lsa.length()), std::tuple(0x80000007, 0xabcd, 20));
  EXPECT_EQ(flush_of(bytes), hex("0e10 42 0a 08000005 01010101 80000007 abcd 0014"));
  write16(bytes, 0, 4000);
  EXPECT_TRUE(lsa.flushed());
}

TEST(LsaHeader, BuildersStopAt64Kilobytes) {
  std::vector<v2::LinkSpec> links(5459);
  EXPECT_EQ(Lsa{v2::router_lsa(kHeader, 0, links)}.length(), 65532);
  links.emplace_back();
  EXPECT_THROW(v2::router_lsa(kHeader, 0, links), std::length_error);
  EXPECT_THROW(build_packet({}, PacketType::ls_update, Buffer(65492)), std::length_error);
}

TEST(Tlv, UnknownTypesAreSkippedWithTheirPadding) {
  const Buffer bytes =
      hex("0001 42 0a 08000005 01010101 80000001 0000 0000  7777 0003 aabbcc00"
          "0001 0028 01 000000 02020202 0a000001  6666 0001 07000000  6667 0005 00080004 01000000  8000 0004 0a000002"
          "0001 0010 01 000000 03030303 0a000005  0007 0000");
  const ExtendedLink link = ExtendedLink::of(Lsa{bytes}).value();
  EXPECT_EQ(link.remote_address(), 0x0a000002U) << "FRRouting's code";
  EXPECT_FALSE(link.shutdown()) << "only the first Extended Link TLV counts";
}

TEST(Tlv, PaddingIsWrittenButMayBeMissingAtTheEnd) {
  Buffer bytes;
  append_tlv(bytes, 9, hex("aabbccddee"));
  EXPECT_EQ(bytes, hex("0009 0005 aabbccddee 000000"));
  EXPECT_TRUE(Tlvs(slice(bytes, 0, 9)).complete());
  EXPECT_FALSE(Tlvs(slice(bytes, 0, 8)).complete());
}

TEST(V2Layout, RouterLsa) {
  const Buffer bytes = hex(kRouter);
  const std::vector<v2::LinkSpec> specs{
      {LinkType::point_to_point, raw(kPeer), 0x0a000001, Metric{10}, {{32, Metric{20}}}},
      v2::stub_link(prefix("10.0.0.0/30"), Metric{5})};
  EXPECT_EQ(without_checksum(v2::router_lsa(kHeader, router_flag::kBorder | router_flag::kExternal, specs)), bytes);

  const v2::RouterLsa view{{bytes}};
  const auto links = list(view.links());
  EXPECT_EQ(view.flags(), 3);
  ASSERT_EQ(links.size(), 2U);
  EXPECT_EQ(std::tuple(links[0].type(), links[0].id(), links[0].data(), links[0].metric()),
            std::tuple(LinkType::point_to_point, raw(kPeer), 0x0a000001U, Metric{10}));
  const v2::TopologyMetric topology = list(links[0].topologies()).at(0);
  EXPECT_EQ(std::tuple(topology.topology(), topology.link_metric()), std::tuple(32, Metric{20}));
  EXPECT_EQ(std::tuple(links[1].type(), links[1].metric()), std::tuple(LinkType::stub, Metric{5}));
}

TEST(V2Layout, NetworkLsa) {
  const Buffer bytes = hex(kNetwork);
  EXPECT_EQ(without_checksum(v2::network_lsa({kOwn, 0x0a000101}, 0xffffff00, kBothRouters)), bytes);
  const v2::NetworkLsa view{{bytes}};
  EXPECT_EQ(view.prefix(), prefix("10.0.1.0/24"));
  EXPECT_EQ(list(view.routers()).at(1).id(), kPeer);
}

TEST(V2Layout, SummaryLsa) {
  const Buffer bytes = hex(kSummary);
  const std::vector<v2::TopologySpec> metrics{{0, Metric{0x12345}}, {32, Metric{7}}};
  EXPECT_EQ(without_checksum(v2::summary_lsa(v2_type::kSummary, {kOwn, 0x0a0001ff}, 0xffffff00, metrics)), bytes);
  const v2::SummaryLsa view{{bytes}};
  EXPECT_EQ(view.prefix(), prefix("10.0.1.0/24"));
  EXPECT_EQ(list(view.metrics()).at(0).summary_metric(), Metric{0x12345});
  EXPECT_EQ(list(view.metrics()).at(1).topology(), 32);
}

TEST(V2Layout, ExternalLsa) {
  const Buffer bytes = hex(kExternal);
  const std::vector<v2::ExternalSpec> specs{{Metric{0x12345}, true, 0x0a000002, 42}, {Metric{7}, false, 0, 0, 32}};
  EXPECT_EQ(without_checksum(v2::external_lsa(v2_type::kExternal, {kOwn, 0xc0000200}, 0xffffff00, specs)), bytes);
  const v2::ExternalLsa view{{bytes}};
  const v2::ExternalMetric first = list(view.metrics()).at(0), second = list(view.metrics()).at(1);
  EXPECT_EQ(view.prefix(), prefix("192.0.2.0/24"));
  EXPECT_EQ(std::tuple(first.type2(), first.topology(), first.metric(), first.forwarding_address(), first.tag()),
            std::tuple(true, 0, Metric{0x12345}, 0x0a000002U, 42U));
  EXPECT_EQ(std::tuple(second.type2(), second.topology()), std::tuple(false, 32));
}

TEST(V2Layout, ExtendedLinkWithSubTlvs7To9) {
  const Buffer bytes = hex(kExtendedLink);
  const v2::ExtendedLinkSpec spec{LinkType::point_to_point, raw(kPeer), 0x0a000001, true, 0x0a000002,
                                  InterfaceIds{3, 4}};
  EXPECT_EQ(without_checksum(v2::extended_link_lsa(kHeader, spec)), bytes);
  const ExtendedLink link = ExtendedLink::of(Lsa{bytes}).value();
  EXPECT_EQ(std::tuple(link.type(), link.id(), link.data()), std::tuple(spec.type, spec.id, spec.data));
  EXPECT_TRUE(link.shutdown());
  EXPECT_EQ(link.remote_address(), spec.remote_address);
  EXPECT_EQ(link.interface_ids(), spec.interface_ids);
}

TEST(V2Layout, SubTlv4OnALanIsTheNetworkToRouterMetric) {
  const Buffer bytes = hex(kTwoPartLink);
  v2::ExtendedLinkSpec spec{LinkType::transit, 0x0a000102, 0x0a000101};
  spec.network_to_router_metrics = {{0, Metric{9}}, {32, Metric::max_link}};
  EXPECT_EQ(without_checksum(v2::extended_link_lsa(kHeader, spec)), bytes);
  const ExtendedLink link = ExtendedLink::of(Lsa{bytes}).value();
  EXPECT_EQ(link.network_to_router_metric(0), Metric{9});
  EXPECT_EQ(link.network_to_router_metric(32), Metric::max_link);
  EXPECT_FALSE(link.network_to_router_metric(1));
  EXPECT_FALSE(link.draft05_overload());
}

TEST(V2Layout, SubTlv4ElsewhereIsDraft05sOverload) {
  const Buffer bytes = hex(kDraft05Link);
  v2::ExtendedLinkSpec spec{LinkType::point_to_point, raw(kPeer), 0x0a000001, true, 0x0a000002};
  spec.dialect = Dialect::draft05;
  EXPECT_EQ(without_checksum(v2::extended_link_lsa(kHeader, spec)), bytes);
  const ExtendedLink link = ExtendedLink::of(Lsa{bytes}).value();
  EXPECT_EQ(link.draft05_overload(), 0x0a000002U);
  EXPECT_FALSE(link.shutdown());
  EXPECT_FALSE(link.network_to_router_metric(10));
}

TEST(V2Layout, RouterInfoHasTheTwoPartBitInEitherTlv) {
  const Buffer bytes = hex(kRouterInfo);
  const Buffer body = router_info_body(router_info::kTwoPartMetric | router_info::kHostRouter);
  EXPECT_EQ(without_checksum(v2::opaque_lsa(v2_type::kAreaOpaque, opaque_type::kRouterInfo, {kOwn}, body)), bytes);
  const auto capabilities = [](std::string_view tlvs) {
    const Buffer lsa = build_lsa(Version::v2, v2_type::kAreaOpaque, kHeader, hex(tlvs));
    return std::pair(RouterInfo{{lsa}}.two_part_metric(), RouterInfo{{lsa}}.host_router());
  };
  EXPECT_EQ(capabilities("0001 0004 02000000"), std::pair(true, false));
  EXPECT_EQ(capabilities("0002 0004 03000000"), std::pair(true, false));
  EXPECT_EQ(capabilities("0001 0004 fdffffff"), std::pair(false, true));
}

TEST(TeLayout, Ospfv2) {
  const Buffer bytes = hex(kTe);
  const TeLink link{.neighbor = raw(kPeer),
                    .local_addresses = {address("10.0.0.1")},
                    .remote_addresses = {address("10.0.0.2")},
                    .interface_ids = InterfaceIds{3, 4},
                    .metric = kShutdownTeMetric,
                    .max_bandwidth = 2.0F,
                    .reservable_bandwidth = 1.0F,
                    .unreserved_bandwidth = std::array<float, 8>{1, 0, 0, 0, 0, 0, 0, 2},
                    .admin_group = 0x81};
  const Buffer body = te_link_body(Version::v2, link);
  EXPECT_EQ(without_checksum(v2::opaque_lsa(v2_type::kAreaOpaque, opaque_type::kTe, kHeader, body)), bytes);
  EXPECT_EQ(read_te_link(Version::v2, Lsa{bytes}), link);
}

TEST(TeLayout, Ospfv3) {
  const Buffer bytes = hex(kV3Te);
  const TeLink link{.type = LinkType::transit,
                    .neighbor = raw(kPeer),
                    .neighbor_interface_id = 4,
                    .local_addresses = {address("2001:db8::1")},
                    .network_to_router_metric = 9};
  EXPECT_EQ(without_checksum(build_lsa(Version::v3, v3_type::kTe, kHeader, te_link_body(Version::v3, link))), bytes);
  EXPECT_EQ(read_te_link(Version::v3, Lsa{bytes}), link);
  EXPECT_FALSE(read_te_link(Version::v2, Lsa{bytes})) << "it has no Link ID";
}

class V3Layout : public testing::TestWithParam<v3::Form> {
 protected:
  /// Checks what was built, and gives a view of the sample.
  Lsa sample(const BothForms& forms, const Buffer& built) {
    bytes_ = hex(GetParam() == v3::Form::legacy ? forms.legacy : forms.extended);
    EXPECT_EQ(without_checksum(built), bytes_);
    EXPECT_EQ(v3::base_type(read16(bytes_, 2)), read16(hex(forms.legacy), 2));
    return {bytes_};
  }

  template <typename View>
  static auto prefixes_of(View view) {
    std::vector<std::tuple<Prefix, Metric, int>> found;
    view.for_each_prefix([&](v3::PrefixEntry entry, Metric metric) {
      found.emplace_back(entry.prefix(Family::ipv6).value(), metric, entry.options());
    });
    return found;
  }

  const Prefix site = prefix("2001:db8:1::/48");

 private:
  Buffer bytes_;
};

INSTANTIATE_TEST_SUITE_P(Legacy, V3Layout, testing::Values(v3::Form::legacy));
INSTANTIATE_TEST_SUITE_P(Extended, V3Layout, testing::Values(v3::Form::extended));

TEST_P(V3Layout, RouterLsa) {
  const v3::RouterSpec spec{.flags = 3, .links = {{LinkType::point_to_point, Metric{10}, 3, 4, kPeer, true}}};
  const v3::RouterLsa view{sample(kV3Router, v3::router_lsa(GetParam(), kHeader, spec))};
  EXPECT_EQ(std::tuple(view.flags(), view.options()), std::tuple(3, 0x13U));
  std::vector<v3::RouterLink> links;
  view.for_each_link([&](v3::RouterLink link) { links.push_back(link); });
  ASSERT_EQ(links.size(), 1U);
  const v3::RouterLink link = links[0];
  EXPECT_EQ(std::tuple(link.type(), link.metric(), link.interface_id(), link.neighbor_interface_id(), link.neighbor()),
            std::tuple(LinkType::point_to_point, Metric{10}, 3U, 4U, kPeer));
  EXPECT_EQ(link.shutdown(Dialect::rfc8379), GetParam() == v3::Form::extended);
}

TEST_P(V3Layout, NetworkLsa) {
  const v3::NetworkLsa view{sample(kV3Network, v3::network_lsa(GetParam(), kHeader, kBothRouters))};
  EXPECT_EQ(view.options(), 0x13U);
  EXPECT_EQ(list(view.routers()).at(1).id(), kPeer);
}

TEST_P(V3Layout, InterAreaPrefixLsa) {
  const v3::InterAreaPrefixLsa view{
      sample(kV3InterAreaPrefix, v3::inter_area_prefix_lsa(GetParam(), kHeader, {site, Metric{0x12345}, 8}))};
  EXPECT_EQ(view.route().metric(), Metric{0x12345});
  EXPECT_EQ(view.route().entry().prefix(Family::ipv6), site);
  EXPECT_FALSE(view.route().entry().prefix(Family::ipv4)) << "too long for the family";
}

TEST_P(V3Layout, InterAreaRouterLsa) {
  const v3::InterAreaRouterLsa view{
      sample(kV3InterAreaRouter, v3::inter_area_router_lsa(GetParam(), kHeader, kPeer, Metric{0x12345}))};
  EXPECT_EQ(std::tuple(read_low24(view.fields(), 0), view.metric(), view.destination()),
            std::tuple(0x13U, Metric{0x12345}, kPeer));
}

TEST_P(V3Layout, ExternalLsa) {
  const v3::ExternalSpec spec{{site, Metric{0x12345}, 8}, true, address("2001:db8::1"), 42};
  const v3::ExternalLsa view{sample(kV3External, v3::external_lsa(GetParam(), v3_type::kExternal, kHeader, spec))};
  EXPECT_EQ(std::tuple(view.type2(), view.route().metric()), std::tuple(true, Metric{0x12345}));
  EXPECT_EQ(view.route().entry().prefix(Family::ipv6), site);
  EXPECT_EQ(view.forwarding_address(Family::ipv6), spec.forwarding_address);
  EXPECT_EQ(view.tag(), 42U);

  const Buffer tag_only = v3::external_lsa(GetParam(), v3_type::kNssa, kHeader, {.route = {site}, .tag = 7});
  EXPECT_FALSE(v3::ExternalLsa{{tag_only}}.forwarding_address(Family::ipv6));
  EXPECT_EQ(v3::ExternalLsa{{tag_only}}.tag(), 7U);
}

TEST_P(V3Layout, LinkLsa) {
  const std::vector<v3::PrefixSpec> specs{{site, Metric{}, 8}};
  const v3::LinkLsa view{sample(kV3Link, v3::link_lsa(GetParam(), kHeader, address("fe80::1"), specs))};
  EXPECT_EQ(std::tuple(view.priority(), view.options()), std::tuple(1, 0x13U));
  EXPECT_EQ(view.link_local(Family::ipv6), address("fe80::1"));
  EXPECT_EQ(prefixes_of(view), (std::vector{std::tuple(site, Metric{}, 8)}));
}

TEST_P(V3Layout, LinkLsaOfTheIpv4Family) {
  const Lsa lsa = sample({"0001 0008 00000005 01010101 80000001 0000 002c 01 000013"
                          "0a000001 00000000 00000000 00000000 00000000",
                          "0001 8028 00000005 01010101 80000001 0000 0020 01 000013 0008 0004 0a000001"},
                         v3::link_lsa(GetParam(), kHeader, address("10.0.0.1"), {}));
  EXPECT_EQ(v3::LinkLsa{lsa}.link_local(Family::ipv4), address("10.0.0.1"));
}

TEST_P(V3Layout, IntraAreaPrefixLsa) {
  const std::vector<v3::PrefixSpec> specs{{site, Metric{10}, 8}, {prefix("::/0"), Metric{2}, 1}};
  const v3::IntraAreaPrefixLsa view{
      sample(kV3IntraAreaPrefix, v3::intra_area_prefix_lsa(GetParam(), kHeader, 7, specs))};
  EXPECT_EQ(std::tuple(v3::base_type(view.referenced_type()), view.referenced_id(), view.referenced_router()),
            std::tuple(v3_type::kNetwork, 7U, kOwn));
  EXPECT_EQ(prefixes_of(view),
            (std::vector{std::tuple(site, Metric{10}, 8), std::tuple(prefix("::/0"), Metric{2}, 1)}));
}

TEST(V3Link, SubTlv7IsAShutdownOnlyWhenEmptyAndInDraft16) {
  const Buffer empty = hex("01 00 000a 00000003 00000004 02020202 0007 0000");
  const Buffer label = hex("01 00 000a 00000003 00000004 02020202 0007 0003 00001000");
  EXPECT_TRUE(v3::RouterLink{empty}.shutdown(Dialect::draft16));
  EXPECT_FALSE(v3::RouterLink{empty}.shutdown(Dialect::rfc8379));
  EXPECT_FALSE(v3::RouterLink{label}.shutdown(Dialect::draft16));
}

TEST(V3Types, OnlyRfc8362sTypesAreExtended) {
  std::vector<unsigned> extended;
  for (unsigned type = 0; type <= 0xffff; ++type) {
    if (v3::base_type(static_cast<std::uint16_t>(type)) != type) extended.push_back(type);
  }
  EXPECT_EQ(extended, (std::vector<unsigned>{0x8028, 0xa021, 0xa022, 0xa023, 0xa024, 0xa027, 0xa029, 0xc025}));
}

TEST(PacketLayout, Ospfv2Update) {
  const std::string lsa = "0001 02 0c 00000005 01010101 80000001 abcd 0014";
  const Buffer bytes = hex("02 04 0030 01010101 00000007 cbca 0000 00000000 00000000  00000001" + lsa);
  EXPECT_EQ(build_update({Protocol::ospfv2, kOwn, AreaId{7}}, hex(lsa)), bytes);
  const Packet packet{bytes};
  EXPECT_EQ(std::tuple(packet.protocol(), packet.type(), packet.router(), packet.area()),
            std::tuple(Protocol::ospfv2, PacketType::ls_update, kOwn, AreaId{7}));
  EXPECT_EQ(list(packet.lsas()).at(0).checksum(), 0xabcd);
}

TEST(PacketLayout, Ospfv3UpdateOfTheIpv4Family) {
  const std::string lsa = "0001 a0ff 00000005 01010101 80000001 abcd 0014";
  Buffer bytes = hex("03 04 0028 01010101 00000007 edd3 40 00  00000001" + lsa);
  const IpEnds ends{address("fe80::1"), address("ff02::5")};
  EXPECT_EQ(build_update({Protocol::ospfv3_ipv4, kOwn, AreaId{7}, ends}, hex(lsa)), bytes);
  append(bytes, hex(lsa));
  const Packet packet{bytes};
  EXPECT_EQ(packet.protocol(), Protocol::ospfv3_ipv4);
  EXPECT_EQ(packet.trailer().size(), 20U);
  bytes[19] = 2;
  EXPECT_FALSE(packet.lsas().complete()) << "a trailer holds no LSAs";
}

TEST(PacketLayout, AnLsaShorterThanItsHeaderEndsTheWalk) {
  const Buffer bytes =
      hex("0001 02 0c 00000005 01010101 80000001 abcd 0014 0001 02 0c 00000005 01010101 80000001 abcd 0000");
  EXPECT_EQ(list(Sequence<Lsa>(bytes, 0xffffffff)).size(), 1U);
}

TEST(PacketBodies, LieAsTheRfcsDrawThem) {
  const Buffer neighbor = words({9});
  const Hello hello{0xffffff00, 0x12, 1, 10, 40, 7, 8, neighbor};
  EXPECT_EQ(hello.body(Version::v2), words({0xffffff00, 0x000a1201, 40, 7, 8, 9}));
  EXPECT_EQ(hello.body(Version::v3), words({0xffffff00, 0x01000012, 0x000a0028, 7, 8, 9}));
  const Description description{1500, 0x42, 7, 99};
  EXPECT_EQ(description.body(Version::v2), words({0x05dc4207, 99}));
  EXPECT_EQ(description.body(Version::v3), words({0x42, 0x05dc0007, 99}));
}

}  // namespace
}  // namespace weir::tlv
