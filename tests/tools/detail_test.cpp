// weir lsdb --detail
#include <gmock/gmock.h>

#include "tests/support/addresses.hpp"
#include "tests/tools/program.hpp"
#include "tlv/build_v2.hpp"
#include "tlv/build_v3.hpp"
#include "tlv/traffic_engineering.hpp"

namespace weir::test {
namespace {

using namespace tlv;
using testing::HasSubstr;

const LsaHeader kHeader{.router = RouterId{0x01010101}, .id = 0x0a000000};

void expect_decoded(Protocol protocol, const std::vector<Buffer>& lsas, const std::vector<std::string>& parts,
                    const std::string& flags = "") {
  ScratchDirectory directory;
  const Result result = run("weir lsdb --detail " + directory.write(pcap_file(capture_of({protocol}, lsas))) + flags);
  for (const std::string& part : parts) EXPECT_THAT(result.out, HasSubstr(part)) << result.err;
}

TEST(Detail, DecodesOspfv2) {
  const TeLink te{.neighbor = 0x02020202,
                  .local_addresses = {address("10.0.0.1")},
                  .interface_ids = InterfaceIds{3, 4},
                  .metric = 77,
                  .max_bandwidth = 1000,
                  .admin_group = 5};
  Buffer prefix_tlv;
  append_tlv(prefix_tlv, extended_prefix::kTlv, words({0x01200040, 0x01010101, 0x00630001, 0xab000000}));
  expect_decoded(
      Protocol::ospfv2,
      {v2::router_lsa(kHeader, 0x81,
                      std::vector<v2::LinkSpec>{{LinkType::transit, 1, 2, Metric{3}, {{32, Metric{4}}}}}),
       v2::network_lsa(kHeader, 0xffffff00, std::vector{RouterId{5}, RouterId{6}}),
       v2::summary_lsa(v2_type::kSummary, kHeader, 0xff000000, std::vector<v2::TopologySpec>{{0, Metric{70000}}}),
       v2::external_lsa(v2_type::kNssa, kHeader, 0xffff0000, std::vector<v2::ExternalSpec>{{Metric{8}, true, 9, 10}}),
       v2::extended_link_lsa(kHeader,
                             {LinkType::transit, 1, 2, true, 0x0a000002, InterfaceIds{3, 4}, {{0, Metric{11}}}}),
       v2::opaque_lsa(v2_type::kAreaOpaque, opaque_type::kTe, kHeader, te_link_body(Version::v2, te)),
       v2::opaque_lsa(v2_type::kAreaOpaque, opaque_type::kRouterInfo, kHeader,
                      router_info_body(router_info::kTwoPartMetric)),
       v2::opaque_lsa(v2_type::kAreaOpaque, opaque_type::kExtendedPrefix, kHeader, prefix_tlv),
       build_lsa(Version::v2, 99, kHeader, words({0xdeadbeef}))},
      {"flags B H", "link transit, id 0.0.0.1, data 0.0.0.2, metric 3", "topology 32, metric 4",
       "prefix 10.0.0.0/24, routers 0.0.0.5 0.0.0.6", "topology 0, metric 70000",
       "metric_type 2, metric 8, forwarding_address 0.0.0.9, tag 10", "tlv graceful-link-shutdown, code 7",
       "tlv remote-address, code 8, value 10.0.0.2", "tlv interface-ids, code 9, local 3, remote 4",
       "tlv network-to-router-metric, code 4, topology 0, value 11", "tlv te-metric, code 5, value 77",
       "bytes_a_second 1000", "functional-capabilities, code 2, value two-part-metric", "prefix 1.1.1.1/32, flags N",
       "tlv unknown, code 99, value ab", "unknown LSA (type 99)", "body deadbeef"});
}

TEST(Detail, ReadsSubTlv4ByTheDialect) {
  const Buffer lsa =
      v2::extended_link_lsa(kHeader, {.shutdown = true, .remote_address = 9, .dialect = Dialect::draft05});
  expect_decoded(Protocol::ospfv2, {lsa}, {"tlv link-overload, code 4, value 0.0.0.9"}, " --dialect draft-05");
  expect_decoded(Protocol::ospfv2, {lsa}, {R"("tlv":"network-to-router-metric")"}, " --format json");
}

TEST(Detail, DecodesBothFormsOfOspfv3) {
  const v3::PrefixSpec prefix{Prefix::parse("2001:db8::/48").value(), Metric{6}, prefix_option::kLocalAddress};
  for (const v3::Form form : {v3::Form::legacy, v3::Form::extended}) {
    const bool extended = form == v3::Form::extended;
    expect_decoded(
        Protocol::ospfv3,
        {v3::router_lsa(form, kHeader, {.links = {{LinkType::point_to_point, Metric{1}, 2, 3, RouterId{4}, true}}}),
         v3::network_lsa(form, kHeader, std::vector{RouterId{5}}),
         v3::inter_area_router_lsa(form, kHeader, RouterId{7}, Metric{8}),
         v3::inter_area_prefix_lsa(form, kHeader, {prefix.prefix, Metric{12}}),
         v3::external_lsa(form, v3_type::kExternal, kHeader,
                          {{prefix.prefix, Metric{9}}, true, address("2001:db8::f"), 10}),
         v3::link_lsa(form, kHeader, address("fe80::1"), {}),
         v3::intra_area_prefix_lsa(form, kHeader, 11, {&prefix, 1})},
        {"options V6 E R", "link point-to-point, metric 1, interface 2, neighbor_interface 3, neighbor 0.0.0.4",
         "routers 0.0.0.5", "metric 8, router 0.0.0.7", "prefix 2001:db8::/48, metric 12", "metric 9, metric_type 2",
         "2001:db8::f", "address fe80::1", "referenced_id 0.0.0.11",
         "prefix 2001:db8::/48, metric 6, prefix_options LA", extended ? "tlv route-tag, code 3, value 10" : "tag 10",
         extended ? "tlv graceful-link-shutdown, code 8" : "router LSA (type 0x2001)"});
  }
}

}  // namespace
}  // namespace weir::test
