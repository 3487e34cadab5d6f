#include "engine/engine.hpp"

#include <gmock/gmock.h>

#include <future>
#include <map>
#include <thread>

#include "analysis/drain/drain_state.hpp"
#include "testbed/topology/flood.hpp"
#include "tests/support/eventually.hpp"

namespace weir {
namespace {

using namespace std::chrono_literals;
using test::kPatience;
using testbed::nth_router_id;
using Table = std::map<Prefix, Route>;

Root root_of(std::uint32_t router, Metrics metrics = Metrics::enforced) { return {nth_router_id(router), {}, metrics}; }

Table table_of(const std::vector<Route>& routes) {
  Table table;
  for (const Route& route : routes) table.emplace(route.prefix, route);
  return table;
}

testbed::Flood flood_into(Engine& engine, const testbed::Network& topology, std::uint32_t port = 0) {
  return {topology, 1, [&engine, port](Frame frame) {
            frame.port = port;
            engine.feed(frame);
          }};
}

/// Routers 0 and 1 are joined directly at cost 1, and through router 2 at cost 10.
const testbed::Network kTriangle = testbed::network_of(3, {{0, 1, 1}, {0, 2, 5}, {2, 1, 5}});
const Address kSecondRouter = Address::ipv4(raw(nth_router_id(1)));

TEST(Engine, FollowsAShutdownFromPacketsToRoutesAndDrains) {
  Engine engine;
  engine.watch(root_of(0));
  auto flood = flood_into(engine, kTriangle);
  const auto cost = [&](const Root& root) { return engine.longest_match(root, kSecondRouter).value().cost; };
  flood.come_up();
  engine.sync();
  EXPECT_EQ(cost(root_of(0)), 1);

  const std::vector<testbed::EndId> link{testbed::second_end(0)};
  flood.shut_down(link);
  engine.sync();
  EXPECT_EQ(cost(root_of(0)), 10);
  EXPECT_EQ(cost(root_of(0, Metrics::advertised)), 1);
  EXPECT_EQ(explain(engine.drains().at(0)), "10.0.0.1 has not raised its metric");

  flood.follow(link, 0);
  engine.sync();
  EXPECT_EQ(cost(root_of(0, Metrics::advertised)), 10);
  EXPECT_EQ(engine.drains().at(0).state, DrainState::drained);
}

TEST(Engine, WaitsForTheBackoffUnlessToldToCatchUp) {
  Engine engine({.ageing_interval = 1s, .spf_delays = SpfDelays{1h, 1h, 1h}, .list_changed_lsas = true});
  std::vector<RouterId> causes;
  engine.subscribe([&](const Update& update) {
    for (const lsdb::Key& key : update.changed_lsas()) causes.push_back(key.router);
  });
  flood_into(engine, kTriangle).come_up();
  engine.flush();
  while (!engine.ingest().idle()) std::this_thread::yield();
  // The wait is longer than the ageing interval, to show that ageing does not cut the back-off short.
  std::this_thread::sleep_for(1200ms);
  EXPECT_THAT(engine.routers(), testing::IsEmpty());
  engine.catch_up();
  EXPECT_EQ(engine.routers().size(), 3);
  EXPECT_THAT(causes, testing::UnorderedElementsAreArray(engine.routers()));
}

TEST(Engine, RunsABatchWhenTheBackoffEnds) {
  Engine engine({.ageing_interval = 1h, .spf_delays = SpfDelays{.initial = 10ms}});
  std::promise<void> ran;
  std::once_flag once;
  engine.subscribe([&](const Update& /*update*/) { std::call_once(once, [&] { ran.set_value(); }); });
  flood_into(engine, kTriangle).come_up();
  engine.flush();
  EXPECT_EQ(ran.get_future().wait_for(kPatience), std::future_status::ready);
  engine.sync();
}

TEST(Engine, DeltasOfManyRootsAddUpToTheirTables) {
  Engine engine({.ingest = {.workers = 2}});
  std::map<Root, Table> tables;
  engine.subscribe([&](const Update& update) {
    update.for_each_delta([&](const Root& root, const RouteDelta& delta) {
      const auto known = tables[root].extract(delta.prefix());
      EXPECT_EQ(known ? std::optional(known.mapped()) : std::nullopt, delta.before);
      if (delta.after) tables[root].emplace(delta.prefix(), *delta.after);
    });
  });
  const std::vector<Root> roots{root_of(0), root_of(1), root_of(2), root_of(2, Metrics::advertised)};
  engine.watch(roots);
  auto flood = flood_into(engine, testbed::generate(testbed::Shape::random, 2000, 3));
  flood.come_up();
  for (const std::size_t links : {1, 3, 500, 2}) {
    engine.sync();
    flood.shut_down(flood.random_links(links));
  }
  engine.sync();
  EXPECT_GT(engine.totals().repairs, 0);
  engine.unwatch(roots);
  for (const Root& root : roots) {
    EXPECT_EQ(tables[root].size(), 2000);
    EXPECT_EQ(tables[root], table_of(engine.routes(root)));
  }
}

TEST(Engine, RunsBatchesByItself) {
  std::promise<void> moved;
  Engine engine({.ageing_interval = 1h});
  engine.watch(root_of(0));
  engine.subscribe([&](const Update& update) {
    update.for_each_delta([&](const Root& root, const RouteDelta& delta) {
      // A subscriber may query the engine, and the answer already shows the change that it is being told of.
      if (delta.after && delta.after->cost == 10 && engine.longest_match(root, kSecondRouter) == delta.after)
        moved.set_value();
    });
  });
  auto flood = flood_into(engine, kTriangle);
  flood.come_up();
  flood.shut_down(std::vector{testbed::first_end(0)});
  engine.flush();
  EXPECT_EQ(moved.get_future().wait_for(kPatience), std::future_status::ready);
}

TEST(Engine, IngestGoesOnWhileABatchRuns) {
  std::promise<void> in_batch;
  std::promise<void> release;
  std::once_flag first;
  Engine engine;
  engine.subscribe([&](const Update& /*update*/) {
    std::call_once(first, [&] {
      in_batch.set_value();
      release.get_future().wait();
    });
  });
  auto flood = flood_into(engine, testbed::generate(testbed::Shape::grid, 10'000, 1));
  flood.come_up();
  engine.flush();
  in_batch.get_future().wait();

  // These are more frames than the queue holds, so feed() would block if the stalled batch held up the workers.
  for (int round = 0; round < 3; ++round) flood.shut_down(flood.random_links(10'000));
  engine.flush();
  EXPECT_TRUE(test::eventually([&] { return engine.ingest_report().lsas_read == flood.lsas_sent(); }));
  EXPECT_THAT(engine.drains(), testing::IsEmpty());
  release.set_value();
  engine.sync();
  EXPECT_GE(engine.drains().size(), 10'000);
}

TEST(Engine, QueriesSeeWholeBatchesOnly) {
  Engine engine({.background = false});
  auto flood = flood_into(engine, testbed::generate(testbed::Shape::grid, 900, 1));
  flood.come_up();
  engine.sync();
  engine.watch(root_of(0));
  const std::vector<testbed::EndId> links = flood.random_links(300);
  const std::vector<Route> open = engine.routes(root_of(0));
  flood.shut_down(links);
  engine.sync();
  const std::vector<Route> shut = engine.routes(root_of(0));
  ASSERT_NE(open, shut);

  std::atomic<bool> done = false;
  std::thread reader([&] {
    do {
      const std::vector<Route> seen = engine.routes(root_of(0));
      EXPECT_TRUE(seen == open || seen == shut);
      EXPECT_EQ(engine.drains().size() % links.size(), 0);
    } while (!done);
  });
  for (int round = 0; round < 20; ++round) {
    round % 2 == 0 ? flood.restore(links) : flood.shut_down(links);
    engine.sync();
  }
  done = true;
  reader.join();
}

TEST(Engine, KeepsInstancesApart) {
  EngineOptions options{.background = false};
  options.ingest.instances.add("port");
  Engine engine(options);
  std::vector<Root> roots;
  for (std::uint16_t port = 1; port <= 20; ++port) {
    flood_into(engine, testbed::network_of(2, {{0, 1, port}}), port).come_up();
    roots.push_back({nth_router_id(0), {InstanceId{port}}});
  }
  engine.watch(roots);
  engine.sync();
  EXPECT_EQ(engine.domains().size(), 20);
  for (const Root& root : roots)
    EXPECT_EQ(engine.longest_match(root, kSecondRouter).value().cost, raw(root.domain.instance));
  EXPECT_THAT(engine.routes(root_of(0)), testing::IsEmpty());
}

TEST(Engine, AgesRoutesOutOnTheInputsClock) {
  Engine engine({.background = false});
  engine.watch(root_of(0));
  Timestamp start{};
  testbed::Flood(kTriangle, 1, [&](const Frame& frame) {
    start = frame.time;
    engine.feed(frame);
  }).come_up();
  const auto routes_after = [&](std::chrono::seconds time) {
    engine.feed({.bytes = Buffer(60), .time = start + time});
    engine.sync();
    return engine.routes(root_of(0)).size();
  };
  // The LSAs arrived at age 1, so they reach MaxAge after 3,599 seconds.
  EXPECT_EQ(routes_after(3598s), 3);
  EXPECT_EQ(routes_after(3599s), 0);
  EXPECT_EQ(engine.aged_out(), 3);
}

TEST(Engine, PassesOnWhatASubscriberThrowsAndGoesOn) {
  for (const bool background : {false, true}) {
    std::atomic<int> changes = 0;
    Engine engine({.background = background});
    const SubscriptionId faulty =
        engine.subscribe([](const Update& /*update*/) { throw std::runtime_error("full disk"); });
    engine.subscribe([&](const Update& update) { changes += static_cast<int>(update.stats().changes); });
    flood_into(engine, kTriangle).come_up();
    EXPECT_THAT([&] { engine.sync(); }, testing::ThrowsMessage<std::runtime_error>("full disk"));
    engine.unsubscribe(faulty);
    engine.sync();
    EXPECT_EQ(changes, 3);
    EXPECT_EQ(engine.routers().size(), 3);
  }
}

}  // namespace
}  // namespace weir
