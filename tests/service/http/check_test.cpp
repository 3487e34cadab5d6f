// `weir check` on a service, and what the service says of links and routers that are drained by their costs.
#include <gtest/gtest.h>

#include <future>

#include "tests/service/http/fake_service.hpp"
#include "tests/tools/expect.hpp"
#include "tlv/build_v2.hpp"

namespace weir::test {
namespace {

/// weir's neighbour 10.0.0.1 has one link, to 10.0.0.2, which is in a triangle with 10.0.0.3 and 10.0.0.4.
class LiveCheck : public testing::Test {
 protected:
  LiveCheck() {
    service.neighbors_area = AreaId::backbone;
    service.start();
    set_costs(1, {{2, 10}});
    set_costs(2, {{1, 10}, {3, 10}, {4, 10}});
    set_costs(3, {{2, 10}, {4, 10}});
    set_costs(4, {{2, 10}, {3, 10}});
  }

  /// Gives a router exactly these links, by the last bytes of its neighbours' IDs.
  void set_costs(std::uint32_t router, const std::map<std::uint32_t, std::uint32_t>& costs) {
    constexpr std::uint32_t kBase = 0x0a000000;
    std::vector links{tlv::v2::stub_link({Address::ipv4(kBase + router), 32}, {})};
    for (const auto& [other, cost] : costs)
      links.push_back({.id = kBase + other, .data = other, .metric = Metric{cost}});
    const Buffer lsa = tlv::v2::router_lsa({.router = RouterId{kBase + router}, .sequence = sequence_++}, 0, links);
    service.live().feed(capture_of({}, {lsa}, service.live().clock()).front().view());
    service.live().sync();
  }

  void cost_out_the_link() {
    set_costs(3, {{2, 10}, {4, 65535}});
    set_costs(4, {{2, 10}, {3, 65535}});
  }

  Result weir(const std::string& command, const std::string& flags) const {
    return run("weir " + command + " --format tsv " + service.url() + ' ' + flags);
  }
  Result check(const std::string& flags) const { return weir("check", flags + " --settle 0"); }

  const std::string the_link = "--link 10.0.0.3:10.0.0.4";
  FakeService service;

 private:
  std::uint32_t sequence_ = tlv::kInitialSequence;
};

TEST_F(LiveCheck, PassesOnlyOnceBothEndsHaveRaisedTheirCosts) {
  const std::string path = "/api/v1/check?settle=0&link=10.0.0.3:10.0.0.4";
  EXPECT_EQ(check(the_link).columns({"router"}), "10.0.0.3\n10.0.0.4\n");
  EXPECT_EQ(service.ask(path).status, 409);
  set_costs(3, {{2, 10}, {4, 65535}});
  const Result one_end = check(the_link);
  EXPECT_EQ(one_end.status, 1);
  EXPECT_EQ(one_end.columns({"router"}), "10.0.0.4\n");
  cost_out_the_link();
  EXPECT_EQ(check(the_link).status, 0);
  EXPECT_EQ(service.ask(path).status, 200);
  EXPECT_EQ(check("--link 10.0.0.1:10.0.0.4").status, 2);
  EXPECT_EQ(service.ask("/api/v1/check?router=10.0.0.9").status, 404);
  EXPECT_EQ(service.ask("/api/v1/check").status, 400);
}

TEST_F(LiveCheck, GivesTheRoutersTimeToConverge) {
  cost_out_the_link();
  const Result result = weir("check", the_link + " --settle 600");
  EXPECT_EQ(result.status, 1);
  EXPECT_EQ(result.columns({"cause"}), "unsettled\nunsettled\nwith-others\n");
}

TEST_F(LiveCheck, WaitsUntilItIsSafe) {
  ScratchDirectory directory;
  const std::string log = directory.path() + "/log";
  auto waiting = std::async(std::launch::async, [&] { return check(the_link + " --wait 300 2>" + log); });
  EXPECT_TRUE(eventually([&] { return has(read_file(log), "still sends"); })) << read_file(log);
  cost_out_the_link();
  EXPECT_EQ(waiting.get().columns({"verdict"}), "safe\n");
}

TEST_F(LiveCheck, NeverPassesOnADatabaseThatIsUnsynchronisedOrStale) {
  cost_out_the_link();
  service.set_unsynchronised("no Full neighbour");
  const Result unsynchronised = check(the_link);
  EXPECT_EQ(unsynchronised.status, 1);
  EXPECT_THAT(unsynchronised.err, HasSubstr("no Full neighbour"));
  service.set_unsynchronised(std::nullopt);
  service.answer_from(service.answers().engine);
  const Result stale = check(the_link);
  EXPECT_EQ(stale.status, 1);
  EXPECT_THAT(stale.err, HasSubstr("stale"));
}

TEST_F(LiveCheck, EveryAnswerAboutTheFarSideOfAPartitionSaysThatItMayBeOld) {
  cost_out_the_link();
  const std::vector<std::pair<std::string, std::string>> questions{{"check", the_link + " --settle 0"},
                                                                   {"whatif", "--fail 10.0.0.3:10.0.0.4"},
                                                                   {"routes", "--root 10.0.0.3"},
                                                                   {"path", "--from 10.0.0.3 --to 10.0.0.4"},
                                                                   {"drains", "--costed-out"}};
  for (const bool parted : {false, true}) {
    if (parted) set_costs(1, {});
    for (const auto& [command, flags] : questions) {
      const Result result = weir(command, flags);
      EXPECT_NE(result.status, 2) << result.err;
      EXPECT_EQ(has(result.err + result.out, "may be old"), parted) << command << result.err;
    }
    for (const std::string query : {"costs?root=10.0.0.3&nexthop=10.0.0.4", "lookup?root=10.0.0.3&address=10.0.0.4"}) {
      EXPECT_EQ(has(service.ask("/api/v1/" + query).head, "may be old"), parted) << query;
    }
  }
  EXPECT_EQ(check(the_link).status, 1);
  EXPECT_THAT(weir("routes", "--root 10.0.0.1").err, Not(HasSubstr("may be old")));
}

TEST_F(LiveCheck, ALookUpInAPublishedTableSaysSoToo) {
  for (const std::uint32_t router : {0x0a000001, 0x0a000003}) service.watch({RouterId{router}});
  const auto may_be_old = [&](const std::string& root) {
    return has(service.ask("/api/v1/lookup?address=10.0.0.4&root=" + root).head, "may be old");
  };
  for (const bool parted : {false, true, false}) {
    parted ? set_costs(1, {}) : set_costs(1, {{2, 10}});
    EXPECT_EQ(may_be_old("10.0.0.3"), parted);
    // This batch leaves the shape of the graph as it is.
    cost_out_the_link();
    EXPECT_EQ(may_be_old("10.0.0.3"), parted);
    EXPECT_FALSE(may_be_old("10.0.0.1"));
  }
}

TEST_F(LiveCheck, TakesTheClientsNames) {
  const Result result = run("printf '10.0.0.3 oslo\\n10.0.0.4 bergen\\n' | weir check --format tsv --names - " +
                            service.url() + " --link oslo:bergen");
  EXPECT_EQ(result.columns({"router", "router_name"}), "10.0.0.3 oslo\n10.0.0.4 bergen\n");
  EXPECT_THAT(result.err, HasSubstr("oslo still sends over oslo:bergen"));
}

TEST_F(LiveCheck, CostedOutLinksAndMaxMetricRoutersHaveEventsAndMetrics) {
  SlowClient events(service, "/api/v1/events");
  const auto next = [&](const std::string& name) {
    for (;;) {
      if (const SlowClient::Event event = events.next_event(); event.name == name) return event.data;
    }
  };
  set_costs(3, {{2, 10}, {4, 65535}});
  EXPECT_THAT(next("costed-out"), testing::AllOf(HasSubstr("10.0.0.4"), HasSubstr("in-use")));
  set_costs(3, {{2, 65535}, {4, 65535}});
  for (std::string data; !has(data, "max-metric");) data = next("costed-out");
  const std::string metrics = service.ask("/metrics").body;
  EXPECT_THAT(metrics, testing::ContainsRegex("weir_max_metric_routers[^\n]*drained[^\n]* 1\n"));
  EXPECT_THAT(metrics, testing::ContainsRegex("weir_costed_out_links[^\n]* 2\n"));
  set_costs(3, {{2, 10}, {4, 10}});
  EXPECT_THAT(next("cost-restored"), HasSubstr("10.0.0.3"));
}

}  // namespace
}  // namespace weir::test
