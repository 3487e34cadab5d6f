// The event stream, and clients that are slow, many, or cut off.
#include <gtest/gtest.h>

#include <future>
#include <list>

#include "service/http/budget.hpp"
#include "service/http/event_log.hpp"
#include "tests/service/http/fake_service.hpp"
#include "tests/support/grace_lsa.hpp"
#include "tests/tools/expect.hpp"

namespace weir::test {
namespace {

using http::EventLog;
using testbed::nth_router_id;

const Root kRoot{nth_router_id(0)};
const std::string kEvents = "/api/v1/events";

/// Reads the next event, checks its name and data, and returns its ID.
std::string expect_event(SlowClient& client, const std::string& name, const std::vector<std::string>& parts = {}) {
  const SlowClient::Event event = client.next_event();
  EXPECT_EQ(event.name, name) << event.data;
  for (const std::string& part : parts) EXPECT_THAT(event.data, HasSubstr(part));
  return event.id;
}

void announce_neighbor(FakeService& service, const std::string& cause) {
  service.api->adjacency_changed({service.neighbors().front(), speaker::NeighborState::loading, cause});
}

class Events : public testing::Test {
 protected:
  Events() {
    service.watch(kRoot);
    service.start();
  }
  void shut_down() {
    flood.shut_down(kDirectLink);
    service.live().sync();
  }

  FakeService service;
  testbed::Flood flood = service.come_up(kTriangle);
};

TEST_F(Events, FollowALinkFromShutdownToRestore) {
  SlowClient links(service, kEvents + "?type=shutdown,drain&type=restore");
  SlowClient routes(service, kEvents + "?type=route,adjacency");
  EXPECT_THAT(links.head(), HasSubstr("text/event-stream"));
  const std::string link = R"("router": "10.0.0.2", "neighbor": "10.0.0.1", "local": "1")";
  shut_down();
  expect_event(links, "shutdown", {link});
  expect_event(links, "drain", {link, R"("state": "in-use")", "10.0.0.1 has not raised", R"("old_state": null)"});
  expect_event(routes, "route",
               {R"("prefix": "10.0.0.2/32", "change": "change")", R"("cost": 10,)", R"("old_cost": 1,)"});

  flood.follow(kDirectLink, 0);
  service.live().sync();
  expect_event(links, "drain", {R"("state": "drained")", R"("old_state": "in-use")", R"("synchronised": true)"});
  flood.restore(kDirectLink);
  service.live().sync();
  expect_event(links, "restore", {link});
  announce_neighbor(service, "a \"cause\"\n");
  expect_event(routes, "adjacency", {R"("state": "full", "old_state": "loading")", R"("cause": "a \"cause\"?")"});
}

TEST_F(Events, RepeatADrainStateOnceTheDatabaseIsSynchronised) {
  SlowClient client(service, kEvents + "?type=drain");
  service.set_unsynchronised("loading");
  shut_down();
  expect_event(client, "drain", {R"("synchronised": false)"});
  service.set_unsynchronised(std::nullopt);
  expect_event(client, "drain", {R"("synchronised": true)", R"("state": "in-use")"});
}

TEST_F(Events, ProveNoDrainStateWhileARouterRestartsGracefully) {
  const auto hear = [&](const Buffer& lsa) {
    const Capture capture = capture_of({}, {lsa}, service.live().clock());
    service.live().feed({.bytes = capture.front().bytes, .time = capture.front().time});
    service.live().sync();
  };
  SlowClient client(service, kEvents + "?type=drain");
  const Buffer grace = grace_lsa_of(nth_router_id(2), 600);
  hear(grace);
  shut_down();
  expect_event(client, "drain", {R"("synchronised": false)"});
  hear(tlv::flush_of(grace));
  expect_event(client, "drain", {R"("synchronised": true)"});
}

TEST_F(Events, AreFilteredByRootAndDomain) {
  service.watch({nth_router_id(1)});
  SlowClient second(service, kEvents + "?type=route&root=10.0.0.2");
  SlowClient other_protocol(service, kEvents + "?protocol=ospfv3");
  shut_down();
  expect_event(second, "route", {R"("root": "10.0.0.2", "prefix": "10.0.0.1/32")"});
  service.api->adjacency_changed({{.domain = {{}, Protocol::ospfv3}}});
  expect_event(other_protocol, "adjacency", {"ospfv3"});
}

TEST_F(Events, AreFilteredByNextHop) {
  service.watch({nth_router_id(1)});
  SlowClient client(service, kEvents + "?type=route&nexthop=10.0.0.1");
  EXPECT_EQ(service.ask(kEvents + "?nexthop=10.0.0").status, 400);
  shut_down();
  flood.restore(kDirectLink);
  service.live().sync();
  // Both steps also move the first root's route to the second.
  for (int step = 0; step < 2; ++step)
    expect_event(client, "route", {R"("root": "10.0.0.2", "prefix": "10.0.0.1/32")"});
}

TEST_F(Events, ResumeAfterAnIdAndRecogniseThatOfAnEarlierProcess) {
  for (const char* cause : {"first", "second", "third"}) announce_neighbor(service, cause);
  SlowClient all(service, kEvents + "?after=start");
  const std::string first = expect_event(all, "adjacency", {"first"});
  const std::string second = expect_event(all, "adjacency", {"second"});
  SlowClient by_parameter(service, kEvents + "?after=" + first);
  EXPECT_EQ(expect_event(by_parameter, "adjacency", {"second"}), second);
  SlowClient by_header(service, kEvents + "?after=" + first, "Last-Event-ID: " + second);
  expect_event(by_header, "adjacency", {"third"});
  EXPECT_EQ(service.ask(kEvents + "?after=" + first + "9").status, 400) << "it is in the future";

  service.start();
  for (const char* cause : {"fourth", "fifth"}) announce_neighbor(service, cause);
  SlowClient after_restart(service, kEvents, "Last-Event-ID: " + first);
  expect_event(after_restart, "missed", {R"("reason": "restart")"});
  expect_event(after_restart, "adjacency", {"fourth"});
}

TEST_F(Events, LeaveThreadsForQueriesAndHealthChecks) {
  std::list<SlowClient> clients;
  while (clients.size() < http::Budget::kMostEventStreams)
    EXPECT_THAT(clients.emplace_back(service, kEvents).head(), HasSubstr("200 OK"));
  EXPECT_EQ(service.ask(kEvents).status, 503);
  EXPECT_EQ(service.ask("/healthz").status, 200);
  EXPECT_EQ(service.rows("routes?root=all").size(), 9);
  clients.pop_back();
  EXPECT_TRUE(eventually([&] { return has(SlowClient(service, kEvents).head(), "200 OK"); }));
}

TEST_F(Events, ReachTheCommandAsTheRowsThatAFileGives) {
  ScratchDirectory directory;
  Capture capture;
  testbed::Flood recorded(kTriangle, 1, [&](const Frame& frame) {
    capture.push_back({{frame.bytes.begin(), frame.bytes.end()}, frame.time});
  });
  recorded.come_up();
  recorded.shut_down(kDirectLink);
  const std::string command = "weir routes --changes --root 10.0.0.1 --format json ";
  const std::vector<std::string> from_file = split(run(command + directory.write(pcap_file(capture))).out, '\n');

  const std::string out = directory.path() + "/out";
  auto following = std::async(std::launch::async, run, command + service.url() + " >" + out);
  EXPECT_TRUE(eventually([&] { return has(read_file(out), "["); }));
  shut_down();
  EXPECT_TRUE(eventually([&] { return has(read_file(out), "}"); }));
  service.api.reset();
  const Result result = following.get();
  EXPECT_EQ(read_file(out), "[\n" + from_file.at(from_file.size() - 2) + "\n]\n");
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.err, HasSubstr("cut short"));
}

TEST(SlowClients, AreToldHowManyEventsTheyMissed) {
  constexpr std::uint32_t kRouters = 30000, kRounds = 5;
  FakeService service;
  service.come_up(testbed::generate(testbed::Shape::grid, kRouters, 1));
  service.start();
  SlowClient client(service, kEvents);
  for (std::uint32_t round = 0; round < kRounds; ++round) {
    service.live().watch(kRoot);
    service.live().unwatch(kRoot);
  }
  announce_neighbor(service, "last");

  std::uint64_t got = 0;
  std::uint64_t missed = 0;
  const std::string count = R"("count": )";
  for (auto event = client.next_event(); event.name != "adjacency"; event = client.next_event()) {
    if (event.name == "route") ++got;
    if (event.name == "missed") missed += std::stoull(event.data.substr(event.data.find(count) + count.size()));
  }
  EXPECT_GT(missed, 0);
  EXPECT_GE(got, EventLog::kKeptOfEachType);
  EXPECT_EQ(got + missed, kRouters * kRounds);
}

TEST(SlowClients, MissAHugeBatchOfRoutesAndNothingElse) {
  constexpr std::uint32_t kRouters = EventLog::kKeptOfEachType + 1;
  FakeService service;
  service.come_up(testbed::generate(testbed::Shape::grid, kRouters, 1));
  service.start();
  announce_neighbor(service, "before");
  service.watch(kRoot);
  announce_neighbor(service, "after");

  SlowClient client(service, kEvents + "?after=start");
  expect_event(client, "missed", {R"("count": 65537)", R"("adjacency": 0, "route": 65537)"});
  SlowClient resumed(service, kEvents + "?after=" + expect_event(client, "adjacency", {"before"}));
  expect_event(resumed, "adjacency", {"after"});
  SlowClient uninterested(service, kEvents + "?after=start&type=adjacency");
  expect_event(uninterested, "adjacency", {"before"});
}

TEST(SlowClients, HoldUpNeitherBatchesNorTheEndOfTheService) {
  const testbed::Network grid = testbed::generate(testbed::Shape::grid, 40000, 1);
  FakeService service;
  testbed::Flood flood = service.come_up(grid);
  service.start();
  std::list<SlowClient> clients;
  for (const char* listing : {"lsdb?detail", "links", "routes?root=all"})
    clients.emplace_back(service, std::string("/api/v1/") + listing).read_through("}");
  const SlowClient idle(service, "/healthz");
  const SlowClient computing(service, "/api/v1/routes?root=all&summary");
  ScratchDirectory directory;
  const std::string out = directory.path() + "/out";
  auto cut_off = std::async(
      std::launch::async, run,
      "{ weir routes --root all " + service.url() + "; echo status $? >&2; } | { head -c 1 >" + out + "; wc -c; }");
  EXPECT_TRUE(eventually([&] { return !read_file(out).empty(); }));

  flood.shut_down(flood.random_links(3));
  service.live().sync();
  EXPECT_EQ(service.rows("drains?").size(), 3);
  auto ending = std::async(std::launch::async, [&] { service.api.reset(); });
  EXPECT_EQ(ending.wait_for(std::chrono::seconds(120)), std::future_status::ready);
  EXPECT_THAT(cut_off.get().err, HasSubstr("the reply was cut short\nstatus 2"));
}

}  // namespace
}  // namespace weir::test
