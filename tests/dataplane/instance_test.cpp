// Keeping OSPF domains apart, and noticing when they are not.
#include <gmock/gmock.h>

#include "base/input_error.hpp"
#include "dataplane/ingest/clash_detector.hpp"
#include "tests/dataplane/encapsulate.hpp"
#include "tests/dataplane/flood.hpp"
#include "tlv/build.hpp"

namespace weir::test {
namespace {

using namespace dataplane;
using namespace std::chrono_literals;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

InstanceMap map_of(std::initializer_list<std::string_view> rules) {
  InstanceMap map;
  for (const std::string_view rule : rules) map.add(rule);
  return map;
}

TEST(InstanceMap, TheMostSpecificRuleWins) {
  const InstanceMap map = map_of({"port:0=4", "vlan:100=1", "vlan:100.20=2", "vni:5000=3", "vlan"});
  EXPECT_EQ(map.instance_of({.vlan = 100}), InstanceId{1});
  EXPECT_EQ(map.instance_of({.vlan = 100, .inner_vlan = 21}), InstanceId{1});
  EXPECT_EQ(map.instance_of({.vlan = 100, .inner_vlan = 20}), InstanceId{2});
  EXPECT_EQ(map.instance_of({.vni = 5000, .vlan = 100}), InstanceId{3});
  EXPECT_EQ(map.instance_of({.vlan = 7}), InstanceId{4});
  EXPECT_EQ(map.instance_of({.port = 1, .vlan = 7}), InstanceId{7});
  EXPECT_EQ(map.instance_of({.port = 1}), InstanceId::common);
}

TEST(InstanceMap, EachLabelMayBeItsOwnInstance) {
  const Circuit circuit{3, 5000, 100, 20};
  EXPECT_EQ(InstanceMap().instance_of(circuit), InstanceId::common);
  EXPECT_EQ(map_of({"port"}).instance_of(circuit), InstanceId{3});
  EXPECT_EQ(map_of({"vlan", "port"}).instance_of(circuit), InstanceId{1000020});
  EXPECT_EQ(map_of({"vlan", "vni"}).instance_of(circuit), InstanceId{5000});
}

TEST(InstanceMap, NamesTheRuleAndItsFault) {
  const auto expect_refusal = [](const char* rule, const char* fault) {
    const auto parse = [&] { map_of({"vlan:9=1", rule}); };
    EXPECT_THAT(parse, testing::ThrowsMessage<InputError>(AllOf(HasSubstr(rule), HasSubstr(fault))));
  };
  for (const char* rule : {"", "vrf:1=2", "vlan:100", "vlan=1"}) expect_refusal(rule, "as in vlan:100=1");
  for (const char* rule : {"vlan:0=1", "vlan:4095=1", "vlan:1.=1", "vlan:1.2.3=1"}) expect_refusal(rule, "1 to 4094");
  expect_refusal("vni:16777216=1", "0 to 16777215");
  expect_refusal("port:-1=1", "a port must be a number");
  expect_refusal("port:1=red", "an instance must be a number");
  expect_refusal("vlan:9=2", "already instance 1");
}

TEST(Instances, FollowTheLabelsOfTheFrames) {
  const Buffer frame = update_frame({router_lsa(1)});
  Capture capture = capture_of({with_vlan(100, frame), with_vlan(100, with_vlan(20, frame), 0x88a8),
                                with_vlan(100, in_vxlan(5000, frame)), with_vlan(0, with_vlan(6, frame)),
                                with_vlan(100, in_mpls(with_vlan(7, frame))),
                                in_ipv4(47, join({hex("1000 88be 00000001 10080001 00000000"), frame})), frame});
  capture.back().port = 9;
  std::vector<std::uint32_t> instances;
  for (const auto& [key, lsa] : ingest_all(capture, {.instances = map_of({"vlan", "vni", "port"})}).database) {
    instances.push_back(raw(key.instance));
  }
  EXPECT_THAT(instances, ElementsAre(6, 7, 8, 9, 100, 5000, 1000020));
}

CapturedFrame on_vlan(std::uint16_t vlan, const Buffer& lsa, Timestamp after = {}) {
  return {with_vlan(vlan, update_frame({lsa})), kStart + after};
}

bool seems_mixed(const Capture& capture) { return ingest_all(capture).report.clash.has_value(); }

TEST(MixedDomains, AreReportedUntilTheyAreMapped) {
  const Capture capture{on_vlan(100, router_lsa(1, kFirst, 2)), on_vlan(200, router_lsa(1, kFirst, 3))};
  EXPECT_THAT(ingest_all(capture).report.warnings(),
              ElementsAre(AllOf(HasSubstr("router 0.0.0.1"), HasSubstr("vlan:100"), HasSubstr("vlan:200"),
                                HasSubstr("--instance vlan"))));
  const Ingested mapped = ingest_all(capture, {.instances = map_of({"vlan"})});
  EXPECT_EQ(mapped.database.size(), 2);
  EXPECT_THAT(mapped.report.warnings(), testing::IsEmpty());
}

TEST(MixedDomains, ShowInHistoriesThatOneRouterCannotHaveWritten) {
  // These are clashes: one sequence number with two contents, no link in common, and an old instance long after a newer
  // one.
  EXPECT_TRUE(seems_mixed({on_vlan(1, router_lsa(1, kFirst, 2)), on_vlan(2, router_lsa(1, kFirst, 3)),
                           on_vlan(2, router_lsa(1, kFirst + 1, 4))}));
  EXPECT_TRUE(
      seems_mixed({on_vlan(1, router_lsa(1, kFirst, 2, 1000)), on_vlan(2, router_lsa(1, kFirst + 4, 2, 2000))}));
  EXPECT_TRUE(seems_mixed({on_vlan(1, router_lsa(1, kFirst + 4)), on_vlan(2, router_lsa(1, kFirst), 100s)}));
}

TEST(MixedDomains, AreNotSeenInOneDomainsLife) {
  const Buffer old = router_lsa(1, kFirst, 2);
  const Buffer next = router_lsa(1, kFirst + 1, 3);
  const Buffer reborn = router_lsa(1, kFirst, 1, 2000);
  // These are not clashes: a race in the flooding, a link that goes down, a flush and a restart, and a reboot.
  EXPECT_FALSE(seems_mixed({on_vlan(1, next), on_vlan(2, old, 5s)}));
  EXPECT_FALSE(seems_mixed({on_vlan(1, old), on_vlan(2, old), on_vlan(1, next, 100s)}));
  EXPECT_FALSE(seems_mixed({on_vlan(1, old), on_vlan(2, tlv::flush_of(old), 9s), on_vlan(2, reborn, 99s)}));
  EXPECT_FALSE(seems_mixed({on_vlan(1, old), on_vlan(2, reborn, 99s), on_vlan(2, next, 99s), on_vlan(1, next, 99s)}));
}

TEST(MixedDomains, AreFoundAmongManyRoutersInBoundedMemory) {
  ClashDetector detector;
  for (const std::uint16_t vlan : {1, 2}) {
    EXPECT_FALSE(detector.clash());
    for (std::uint32_t router = 1; router <= 100'000; ++router) {
      detector.add({.key = {.router = RouterId{router}}, .circuit = {.vlan = vlan}, .checksum = vlan});
    }
  }
  EXPECT_TRUE(detector.clash());
  EXPECT_LE(detector.routers(), ClashDetector::kMaxRouters);
}

}  // namespace
}  // namespace weir::test
