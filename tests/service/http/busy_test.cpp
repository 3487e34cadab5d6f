// What the service still answers while other work is stopped in the middle, and what it refuses when it is full. A test
// that fails here hangs until curl gives up: none measures a time.
#include <gtest/gtest.h>

#include <list>

#include "analysis/whatif/what_if.hpp"
#include "engine/request_view.hpp"
#include "query/link_choice.hpp"
#include "service/http/budget.hpp"
#include "tests/service/http/fake_service.hpp"
#include "tests/support/parked.hpp"
#include "tests/tools/expect.hpp"
#include "tlv/build.hpp"

namespace weir::test {
namespace {

using namespace std::chrono_literals;
using testbed::nth_router_id;

const std::string kLookUp = "/api/v1/lookup?format=tsv&root=10.0.0.1&address=10.0.0.2";
const std::string kGate = "/api/v1/check?settle=0&link=10.0.0.1:10.0.0.2";

std::string header_in(const Response& response, const std::string& name) {
  const std::size_t start = response.head.find(name + ": ") + name.size() + 2;
  return has(response.head, name) ? response.head.substr(start, response.head.find('\r', start) - start) : "none";
}

class Busy : public testing::Test {
 protected:
  explicit Busy(FakeService::Batches batches = FakeService::Batches::on_demand)
      : service({.max_batch_delay = 1h}, batches) {
    service.watch({nth_router_id(0)});
    service.start();
    first_version = std::stoull(header_in(ask(kLookUp), "Weir-Version"));
  }

  Response ask(const std::string& path) const { return service.ask(path, "--max-time 120"); }

  /// Expects the brief routes to answer, and the look-up to have this cost and this version.
  Response expect_brief_answers(const std::string& cost, std::uint64_t batches_later) const {
    for (const char* path : {"/healthz", "/metrics", "/api/v1/status", "/api/v1/neighbors"})
      EXPECT_EQ(ask(path).status, 200) << path;
    Response response = ask(kLookUp);
    EXPECT_EQ(parse_tsv(response.body).at(0).at("cost"), cost);
    EXPECT_EQ(header_in(response, "Weir-Version"), std::to_string(first_version + batches_later));
    return response;
  }

  /// Returns once the LSAs are in the store.
  void drain_the_link() {
    flood.shut_down(kDirectLink);
    flood.follow(kDirectLink, 0);
    service.live().flush();
    ASSERT_TRUE(eventually([&] { return service.live().ingest().idle(); }));
  }

  FakeService service;
  testbed::Flood flood = service.come_up(kTriangle);
  std::uint64_t first_version = 0;
};

TEST_F(Busy, ASlowReaderHoldsUpNeitherLookUpsNorBatchesNorTheGate) {
  const RequestView view(service.answers().engine, RequestView::Access::shared_copies);
  {
    const Parked reader(
        [&](const auto& park) { view.read_domain({}, [&](const spf::Domain& /*domain*/) { park(); }); });
    EXPECT_EQ(header_in(expect_brief_answers("1", 0), "Weir-Age"), "0.000");
    EXPECT_EQ(ask(kGate).status, 409);
    drain_the_link();
    // The look-up is of the last batch, and says that it is behind. The gate runs the next.
    EXPECT_NE(header_in(expect_brief_answers("1", 0), "Weir-Age"), "0.000");
    const Response gate = ask(kGate);
    EXPECT_EQ(gate.status, 200) << gate.body;
    EXPECT_EQ(header_in(gate, "Weir-Version"), std::to_string(first_version + 1));
    EXPECT_EQ(header_in(expect_brief_answers("10", 1), "Weir-Age"), "0.000");
  }
  EXPECT_THAT(view.drains(), testing::IsEmpty());
}

TEST_F(Busy, AWhatIfIsSeenByNobodyAndHoldsUpNothing) {
  const Parked what_if([&](const auto& park) {
    RequestView(service.answers().engine, RequestView::Access::drafts).what_if({}, [&](spf::WhatIf& trial) {
      trial.inspect({.failed_routers = {nth_router_id(1)}}, Metrics::enforced, park);
    });
  });
  expect_brief_answers("1", 0);
  EXPECT_EQ(service.rows("routes?root=all").size(), 9);
  EXPECT_EQ(ask("/api/v1/whatif?fail=10.0.0.3").status, 200);
  drain_the_link();
  EXPECT_EQ(ask(kGate).status, 200);
  expect_brief_answers("10", 1);
}

TEST_F(Busy, LookUpsSeeNoneOfTheEditsToTheWatchedTable) {
  // A what-if on the engine itself edits the graph and the tables in place, just as a batch does.
  const Parked editor([&](const auto& park) {
    service.live().what_if({}, [&](spf::WhatIf& trial) {
      trial.inspect({.failed_routers = {nth_router_id(1)}}, Metrics::enforced, park);
    });
  });
  expect_brief_answers("1", 0);
}

TEST_F(Busy, TheGateWaitsForNoReaderUnlessAnLsaHasArrived) {
  const Parked reader(
      [&](const auto& park) { service.live().read_domain({}, [&](const spf::Domain& /*domain*/) { park(); }); });
  EXPECT_EQ(ask(kGate).status, 409);
}

TEST_F(Busy, ASubscribersExceptionFailsOneRequest) {
  const SubscriptionId faulty =
      service.live().subscribe([](const Update& /*update*/) { throw std::runtime_error("full disk"); });
  drain_the_link();
  const Response failed = ask(kGate);
  EXPECT_EQ(failed.status, 500);
  EXPECT_THAT(failed.body, HasSubstr("full disk"));
  EXPECT_EQ(ask(kGate).status, 200);
  expect_brief_answers("10", 1);
  service.live().unsubscribe(faulty);
}

TEST_F(Busy, EquipmentThatGoesBeforeItsDomainIsCopiedIsNotFound) {
  /// Has the router's LSA flushed just before the copy is made.
  struct Overtaken : RequestView {
    using RequestView::RequestView;
    void hold(DomainId id) const override {
      if (before_copy) std::exchange(before_copy, nullptr)();
      RequestView::hold(id);
    }
    mutable std::function<void()> before_copy;
  };
  const auto view = std::make_shared<Overtaken>(service.answers().engine, RequestView::Access::drafts);
  view->before_copy = [&] {
    const Buffer flush = tlv::flush_of(flood.next_router_lsa(testbed::NodeId{2}));
    service.live().feed(capture_of({}, {flush}, service.live().clock() + 2s).front().view());
    service.live().sync();
  };
  const query::Query what_if{.max_metric = {{.router = nth_router_id(2)}}};
  EXPECT_THROW(query::domains_changed(query::Selection(view, {}, {}), what_if), query::NotFound);
}

class BusyWithABatch : public Busy {
 protected:
  BusyWithABatch() : Busy(FakeService::Batches::in_background) {}
};

TEST_F(BusyWithABatch, LookUpsGoOnAndTheGateWaitsForWhatHasArrived) {
  // A background batch does not end while frames are queued. So it is let in after the link has been drained, and with
  // further frames that the paused workers do not take.
  auto& ingest = const_cast<dataplane::Ingest&>(service.live().ingest());
  {
    const Parked reader(
        [&](const auto& park) { service.live().read_domain({}, [&](const spf::Domain& /*domain*/) { park(); }); });
    drain_the_link();
    ingest.pause();
    ASSERT_TRUE(eventually([&] {
      service.live().feed({.bytes = Buffer(60), .time = service.live().clock()});
      service.live().flush();
      // A worker that was in the middle of a poll may still take one burst.
      std::this_thread::sleep_for(50ms);
      return !ingest.idle();
    }));
  }
  ASSERT_TRUE(eventually([&] { return service.live().is_batch_running(); }));
  auto gate = std::async(std::launch::async, [&] { return ask(kGate); });
  EXPECT_NE(header_in(expect_brief_answers("1", 0), "Weir-Age"), "0.000");
  EXPECT_TRUE(service.live().is_batch_running());
  ingest.resume();
  EXPECT_EQ(gate.get().status, 200);
  expect_brief_answers("10", 1);
}

/// A network on which `each-link` would run for many minutes, and whose listings fill a socket.
class Crowded : public testing::Test {
 protected:
  void expect_refused_for_now(const std::string& path, const std::string& cause) const {
    const Response response = service.ask(path);
    EXPECT_EQ(response.status, 503);
    EXPECT_EQ(header_in(response, "Retry-After"), "1");
    EXPECT_THAT(response.body, HasSubstr(cause));
  }
  void expect_room_for_the_gate() const {
    for (const std::string& path : {kLookUp, std::string("/healthz"), std::string("/metrics")})
      EXPECT_EQ(service.ask(path).status, 200) << path;
    EXPECT_EQ(service.ask("/api/v1/check?router=10.0.0.1").status, 409);
    EXPECT_EQ(service.ask("/api/v1/drains?check&link=10.0.0.1:10.0.0.2").status, 409);
  }

  const std::string each_link = "/api/v1/whatif/each-link";
  const std::string what_if = "/api/v1/whatif?fail=10.0.0.2";
  FakeService service;
  testbed::Flood flood = service.come_up(testbed::generate(testbed::Shape::grid, 20'000, 1));
};

TEST_F(Crowded, StalledListingsLeaveRoomForTheGate) {
  service.start();
  std::list<SlowClient> clients;
  while (clients.size() < http::Budget::kMostListings)
    EXPECT_THAT(clients.emplace_back(service, "/api/v1/routes?root=all").head(), HasSubstr("200 OK"));
  expect_refused_for_now("/api/v1/links", "32 listings");
  expect_room_for_the_gate();
  EXPECT_EQ(service.ask("/api/v1/drains?check").status, 200);
  clients.clear();
  EXPECT_TRUE(eventually([&] { return service.ask("/api/v1/links").status == 200; }));
}

TEST_F(Crowded, AWhatIfPastTheLimitIsRefusedUntilAnotherClientLeaves) {
  service.config.limits.what_ifs = 1;
  service.start();
  std::optional<SlowClient> ranking(std::in_place, service, each_link);
  EXPECT_THAT(ranking->head(), HasSubstr("200 OK"));
  expect_refused_for_now(what_if, "what_ifs=1");
  expect_room_for_the_gate();

  ScratchDirectory directory;
  const std::string log = directory.path() + "/log";
  auto command = std::async(std::launch::async, run, "weir whatif --fail 10.0.0.2 " + service.url() + " 2>" + log);
  EXPECT_TRUE(eventually([&] { return has(read_file(log), "waiting: "); }));
  ranking.reset();
  EXPECT_EQ(command.get().status, 0) << read_file(log);
}

TEST_F(Crowded, CopiesPastTheLimitAreRefused) {
  service.config.limits.query_mb = 1;
  service.start();
  std::optional<SlowClient> listing(std::in_place, service, "/api/v1/routes?root=all");
  EXPECT_THAT(listing->head(), HasSubstr("200 OK"));
  for (const std::string& path : {what_if, each_link, std::string("/api/v1/links")})
    expect_refused_for_now(path, "query_mb=1");
  expect_room_for_the_gate();
  EXPECT_EQ(service.ask("/api/v1/drains?check").status, 200);
  listing.reset();
  EXPECT_TRUE(eventually([&] { return service.ask(what_if).status == 200; }));
}

TEST_F(Crowded, PublishedDrainStatesNeedNoCopyAndAreNeverOfAnOlderVersion) {
  service.config.limits.query_mb = 1;
  service.start();
  const SlowClient takes_all_the_room(service, "/api/v1/routes?root=all");
  const std::vector<testbed::EndId> links = flood.random_links(2000);
  for (const std::size_t count : {1990, 1991, 1992}) {
    flood.shut_down(std::span(links).first(count).subspan(count == 1990 ? 0 : count - 1));
    service.live().sync();
    // The listing is refused for want of room until the states have been published.
    Response listing;
    ASSERT_TRUE(eventually([&] { return (listing = service.ask("/api/v1/drains?format=tsv")).status == 200; }));
    const std::vector<Row> rows = parse_tsv(listing.body);
    const std::vector<Drain> expected = service.live().drains();
    ASSERT_EQ(rows.size(), count);
    for (std::size_t at = 0; at < count; ++at) EXPECT_EQ(rows[at].at("reason"), explain(expected[at]));
  }
}

TEST_F(Crowded, LongRequestsCannotTakeEveryConnection) {
  service.config.limits.clients = 4;
  service.start();
  std::list<SlowClient> clients;
  while (clients.size() < 3) EXPECT_THAT(clients.emplace_back(service, "/api/v1/events").head(), HasSubstr("200 OK"));
  expect_refused_for_now("/api/v1/events", "kept for brief requests");
  EXPECT_TRUE(eventually([&] { return service.ask("/api/v1/check?router=10.0.0.1").status == 409; }));
}

}  // namespace
}  // namespace weir::test
