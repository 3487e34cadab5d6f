// weir drains --check, as the gate of a maintenance script.
#include <gtest/gtest.h>

#include <future>

#include "tests/service/http/fake_service.hpp"
#include "tests/tools/expect.hpp"
#include "tlv/build_v2.hpp"
#include "tlv/build_v3.hpp"

namespace weir::test {
namespace {

using testbed::EndId;
using testbed::nth_router_id;

const std::string kDirect = "--link 10.0.0.1:10.0.0.2";

Result gate(const std::string& input, const std::string& flags) {
  return run("weir drains --check --format tsv " + input + ' ' + flags);
}

void expect_pass(const std::string& input, const std::string& flags) {
  const Result result = gate(input, flags);
  EXPECT_EQ(result.status, 0) << flags << result.err;
}

void expect_fail(const std::string& input, const std::string& flags, const std::string& cause) {
  const Result result = gate(input, flags);
  EXPECT_EQ(result.status, 1) << flags << result.err;
  EXPECT_THAT(result.err.substr(std::min(result.err.find("check failed: "), result.err.size())), HasSubstr(cause));
}

void drain(FakeService& service, testbed::Flood& flood, const std::vector<EndId>& links) {
  flood.shut_down(links);
  flood.follow(links, 0);
  service.live().sync();
}

class Gate : public testing::Test {
 protected:
  Gate() {
    service.config.api.port = port.number();
    service.start();
  }

  ReservedPort port;
  const std::string url = port.url();
  FakeService service;
  testbed::Flood flood = service.come_up(kTriangle);
};

TEST_F(Gate, PassesOnlyWhileThatLinkIsDrained) {
  expect_pass(url, "");
  expect_fail(url, kDirect, "has no shutdown");
  flood.shut_down(kDirectLink);
  service.live().sync();
  expect_fail(url, kDirect + " --wait 1", "is in-use: 10.0.0.1 has not raised its metric");
  EXPECT_EQ(service.ask("/api/v1/drains?check").status, 409);

  flood.follow(kDirectLink, 0);
  service.live().sync();
  expect_pass(url, kDirect);
  expect_pass(url, "--link 10.0.0.2:10.0.0.1");
  expect_fail(url, "--link 10.0.0.1:10.0.0.3", "has no shutdown");
  expect_fail(url, "--link 10.0.0.1:10.0.0.9", "has no link 10.0.0.1:10.0.0.9");
  expect_fail(url, kDirect + ":7", "has no link");

  flood.restore(kDirectLink);
  service.live().sync();
  expect_fail(url, kDirect, "has no shutdown");
}

TEST_F(Gate, JudgesWhatTheStoreHoldsAndNotTheLastBatch) {
  drain(service, flood, kDirectLink);
  const std::uint64_t before = service.live().ingest_report().lsas_installed;
  flood.restore(kDirectLink);
  service.live().flush();
  ASSERT_TRUE(eventually([&] { return service.live().ingest_report().lsas_installed == before + 2; }));
  expect_fail(url, kDirect, "has no shutdown");
}

TEST_F(Gate, NeverPassesOnADatabaseThatIsUnsynchronisedOrStale) {
  drain(service, flood, kDirectLink);
  for (const std::string& flags : {kDirect, std::string()}) {
    service.set_unsynchronised("no Full neighbour");
    expect_fail(url, flags, "not synchronised: no Full neighbour");
    service.set_unsynchronised(std::nullopt);
    service.answer_from(service.answers().engine);
    expect_fail(url, flags, "stale");
    service.answer_from(nullptr);
    expect_pass(url, flags);
  }
}

TEST_F(Gate, FailsIfSynchronisationIsLostWhileItJudges) {
  // Only the check's own batch can take these LSAs.
  const std::uint64_t before = service.live().ingest_report().lsas_installed;
  service.live().subscribe([&](const Update& /*update*/) { service.set_unsynchronised("just lost"); });
  flood.shut_down(kDirectLink);
  flood.follow(kDirectLink, 0);
  service.live().flush();
  ASSERT_TRUE(eventually([&] { return service.live().ingest_report().lsas_installed == before + 3; }));
  expect_fail(url, kDirect, "just lost");
}

TEST_F(Gate, NeverPassesWithAGapThatCouldBearOnTheLink) {
  drain(service, flood, kDirectLink);
  const auto name_a_missing_router = [&](std::uint32_t router, std::vector<tlv::v2::LinkSpec> links) {
    links.push_back({.id = raw(nth_router_id(4)), .data = 9, .metric = Metric{1}});
    const Buffer lsa =
        tlv::v2::router_lsa({.router = nth_router_id(router), .sequence = tlv::kInitialSequence + 100}, 0, links);
    service.live().feed(capture_of({}, {lsa}, service.live().clock()).front().view());
    service.live().sync();
  };
  name_a_missing_router(3, {});
  for (const std::string& flags : {kDirect, std::string()}) expect_pass(url, flags);
  name_a_missing_router(2, {{.id = raw(nth_router_id(0)), .data = 1, .metric = Metric{5}},
                            {.id = raw(nth_router_id(1)), .data = 2, .metric = Metric{5}}});
  for (const std::string& flags : {kDirect, std::string()}) expect_fail(url, flags, "not whole");
  EXPECT_THAT(gate(url, "").err, HasSubstr("named but missing (10.0.0.5)"));
}

TEST_F(Gate, NeedsTheLinkDrainedInBothVersionsUnlessOneIsNamed) {
  drain(service, flood, kDirectLink);
  const auto v3_router = [](std::uint32_t router, std::uint32_t other) {
    const tlv::v3::LinkSpec link{
        .metric = Metric{1}, .interface_id = 7, .neighbor_interface_id = 7, .neighbor = nth_router_id(other)};
    return tlv::v3::router_lsa(tlv::v3::Form::legacy, {.router = nth_router_id(router)}, {.links = {link}});
  };
  const tlv::PacketHeader header{.protocol = Protocol::ospfv3,
                                 .ends = {*Address::parse("fe80::1"), *Address::parse("ff02::5")}};
  for (const CapturedFrame& frame : capture_of(header, {v3_router(0, 1), v3_router(1, 0)}, service.live().clock()))
    service.live().feed(frame.view());
  service.live().sync();
  expect_fail(url, kDirect, "ospfv3 in instance 0: the link 10.0.0.1:10.0.0.2:7 has no shutdown");
  expect_pass(url, kDirect + " --only-protocol ospfv2");
}

TEST_F(Gate, WaitsThroughARestartUntilTheLinkIsDrained) {
  service.api.reset();
  EXPECT_EQ(gate(url, kDirect).status, 2);
  ScratchDirectory directory;
  const std::string log = directory.path() + "/log";
  const auto expect_waiting = [&](const std::string& cause) {
    EXPECT_TRUE(eventually([&] { return has(read_file(log), cause); })) << read_file(log);
  };
  auto waiting = std::async(std::launch::async, gate, url, kDirect + " --wait 300 2>" + log);
  expect_waiting("cannot connect");
  service.set_unsynchronised("loading");
  service.start();
  expect_waiting("loading");
  service.set_unsynchronised(std::nullopt);
  expect_waiting("has no shutdown");
  drain(service, flood, kDirectLink);
  const Result result = waiting.get();
  EXPECT_EQ(result.status, 0) << read_file(log);
  ASSERT_EQ(result.rows().size(), 1);
  EXPECT_EQ(result.rows()[0].at("state"), "drained");
}

TEST(GateOfABusyService, WaitsOutTheRateLimit) {
  FakeService service;
  service.config.limits.requests_per_second = 1;
  service.start();
  const Result result = run("curl --noproxy '*' -s '" + service.url() +
                            "/api/v1/status#[1-20]' >/dev/null; weir drains --check --wait 3 " + service.url());
  EXPECT_THAT(result.err, HasSubstr("no Router-LSA"));
}

TEST(GateOfAnEmptyService, NeverPasses) {
  FakeService service;
  service.start();
  EXPECT_THAT(gate(service.url(), "").err, HasSubstr("no Router-LSA"));
  EXPECT_EQ(gate(service.url(), "").status, 2);
  service.set_unsynchronised("starting");
  expect_fail(service.url(), "", "starting");
}

TEST(GateOfAPartition, NeverPassesOnWhatWeirCanNoLongerHear) {
  // weir's neighbour has one link, to a corner of a triangle. The opposite side is drained.
  const testbed::Network topology = testbed::network_of(4, {{2, 3, 1}, {0, 1, 1}, {1, 2, 5}, {1, 3, 5}});
  FakeService service;
  service.neighbors_area = AreaId::backbone;
  testbed::Flood flood = service.come_up(topology);
  service.start();
  drain(service, flood, {testbed::first_end(0)});
  std::uint32_t sequence = tlv::kInitialSequence + 100;
  const auto set_links = [&](std::uint32_t router, const std::vector<std::uint32_t>& neighbors) {
    std::vector<tlv::v2::LinkSpec> links;
    links.reserve(neighbors.size());
    for (const std::uint32_t other : neighbors)
      links.push_back({.id = raw(nth_router_id(other)), .data = other + 1, .metric = Metric{5}});
    const Buffer lsa = tlv::v2::router_lsa({.router = nth_router_id(router), .sequence = sequence++}, 0, links);
    service.live().feed(capture_of({}, {lsa}, service.live().clock()).front().view());
    service.live().sync();
  };
  const std::string link = "--link 10.0.0.3:10.0.0.4";
  for (const std::string& flags : {link, std::string()}) {
    expect_pass(service.url(), flags);
    set_links(0, {});
    expect_fail(service.url(), flags, "the link 10.0.0.3:10.0.0.4:1 is cut off");
    set_links(0, {1});
  }

  // The router that flagged it is switched off, and the other end says that the link is down.
  set_links(1, {0, 3});
  set_links(3, {1});
  expect_pass(service.url(), link);
}

TEST(GateOfSeveralLinks, NeedsEachParallelLinkDrainedUnlessOneIsNamed) {
  // The direct links are interfaces 1 and 2 of the first router, and 2 and 3 of the second.
  const testbed::Network topology = testbed::network_of(3, {{2, 1, 5}, {0, 1, 1}, {0, 1, 1}, {0, 2, 5}});
  FakeService service;
  testbed::Flood flood = service.come_up(topology);
  service.start();
  const std::string url = service.url();
  drain(service, flood, {testbed::first_end(1)});
  expect_fail(url, kDirect, "has no shutdown. Several links fit");
  expect_pass(url, kDirect + ":1");
  expect_pass(url, "--link 10.0.0.2:10.0.0.1:1");
  expect_pass(url, "--link 10.0.0.2:10.0.0.1:2");
  expect_fail(url, kDirect + ":2", "has no shutdown");
  expect_fail(url, kDirect + ":3", "has no shutdown");

  drain(service, flood, {testbed::second_end(2)});
  expect_pass(url, kDirect);
  EXPECT_EQ(gate(url, kDirect).rows().size(), 2);
  EXPECT_EQ(gate(url, kDirect + ":2").rows().at(0).at("router"), "10.0.0.2");
}

TEST(GateOfSeveralLinks, NeedsEveryLinkFlaggedWhereTheyCannotBeToldApart) {
  const testbed::Network topology = testbed::network_of(3, {{0, 1, 20}, {0, 1, 20}, {0, 2, 5}, {2, 1, 5}});
  testbed::Flood flood(topology, 1, {});
  std::vector<Buffer> lsas;
  for (const std::uint32_t router : {0, 1, 2}) lsas.push_back(flood.next_router_lsa(testbed::NodeId{router}));
  ScratchDirectory directory;
  const auto with_flag = [&](std::uint32_t interface) {
    lsas.push_back(tlv::v2::extended_link_lsa({.router = nth_router_id(0), .id = interface},
                                              {.id = raw(nth_router_id(1)), .data = interface, .shutdown = true}));
    return directory.write(pcap_file(capture_of({}, lsas)));
  };
  const std::string one_flagged = with_flag(1);
  expect_fail(one_flagged, kDirect, "has no shutdown");
  expect_pass(one_flagged, kDirect + ":1");
  const std::string both_flagged = with_flag(2);
  expect_pass(both_flagged, kDirect);
  EXPECT_THAT(gate(both_flagged, kDirect).out, HasSubstr("cannot be told apart"));
}

TEST(GateOfSeveralLinks, NeedsTheLinkDrainedInEachInstanceUnlessOneIsNamed) {
  EngineOptions options;
  options.ingest.instances.add("port:1=1");
  FakeService service(options);
  testbed::Flood first = service.come_up(kTriangle, 0);
  testbed::Flood second = service.come_up(kTriangle, 1);
  service.start();
  drain(service, first, kDirectLink);
  expect_fail(service.url(), kDirect, "ospfv2 in instance 1: the link");
  expect_pass(service.url(), kDirect + " --only-instance 0");
  drain(service, second, kDirectLink);
  expect_pass(service.url(), kDirect);
}

TEST(GateOfAFile, AgreesWithTheRecordedStateOfEachKindOfLink) {
  for (const std::string name : {"shutdown-lan", "shutdown-parallel", "shutdown-v3"}) {
    std::map<std::string, Row> one_of_each_state;
    for (const Row& row : parse_tsv(read_file(case_path(name + "/drains.tsv"))))
      one_of_each_state[row.at("state")] = row;
    ASSERT_TRUE(one_of_each_state.contains("drained"));
    for (const auto& [state, row] : one_of_each_state) {
      const std::string link = row.at("router") + ':' + row.at("neighbor") + ':' + row.at("local");
      const Result result = gate(case_path(name + "/capture.pcap"), "--link " + link);
      EXPECT_EQ(result.status, state == "drained" ? 0 : 1) << link << result.err;
      ASSERT_EQ(result.rows().size(), 1) << link;
      EXPECT_EQ(result.rows()[0].at("local"), row.at("local"));
    }
  }
  const std::string lan = case_path("shutdown-lan/capture.pcap");
  expect_pass(lan, "--link 172.16.13.1:10.0.0.31");
  EXPECT_EQ(gate(lan, "--link 10.0.0.31").status, 2);
}

}  // namespace
}  // namespace weir::test
