// The workers, the batches and the readers of published results, all at once. ThreadSanitizer runs this suite too. It
// cannot follow TBB's threads, so the engine is given none, and all the threads here are plain ones.
#include <gtest/gtest.h>
#include <tbb/global_control.h>

#include <thread>

#include "engine/request_view.hpp"
#include "testbed/topology/flood.hpp"

namespace weir {
namespace {

using testbed::nth_router_id;

/// One customer whose every step shuts down one more link of a chain, so that each version is known by its last cost.
class Chain {
 public:
  Chain(Engine& engine, std::uint32_t instance, std::uint32_t routers)
      : root{nth_router_id(0), {InstanceId{instance}}}, flood_(chain_of(routers), 1, [&engine, instance](Frame frame) {
          frame.instance = InstanceId{instance};
          engine.feed(frame);
        }) {
    flood_.come_up();
  }

  void shut_down(std::uint32_t link) { flood_.shut_down(std::array{testbed::first_end(link)}); }

  /// Returns how many links the routes show as shut down. Those must be the first links, and the rest must cost 1.
  static std::size_t shut_links_in(const std::vector<Route>& routes) {
    const std::size_t shut = routes.back().cost / raw(Metric::max_link);
    for (std::size_t at = 0; at < routes.size(); ++at) {
      const Cost expected = std::min(at, shut) * (raw(Metric::max_link) - 1) + at;
      EXPECT_EQ(routes[at].cost, expected);
      if (routes[at].cost != expected) break;
    }
    return shut;
  }

  const Root root;

 private:
  static testbed::Network chain_of(std::uint32_t routers) {
    std::vector<testbed::Edge> edges;
    for (std::uint32_t router = 1; router < routers; ++router) edges.push_back({router - 1, router, 1});
    return testbed::network_of(routers, edges);
  }

  testbed::Flood flood_;
};

class Races : public testing::TestWithParam<unsigned> {
  tbb::global_control no_tbb_threads_{tbb::global_control::max_allowed_parallelism, 1};
};
INSTANTIATE_TEST_SUITE_P(Workers, Races, testing::Values(1, 2, 32), testing::PrintToStringParamName());

TEST_P(Races, EveryAnswerIsOfOneVersionAndNoneGoesBack) {
  constexpr std::uint32_t kSteps = 60;
  const auto engine = std::make_shared<Engine>(EngineOptions{.ingest = {.workers = GetParam()}, .threads = 1});
  // The last is large enough for its batches to get a thread of their own.
  std::array chains{Chain(*engine, 1, 100), Chain(*engine, 2, 100), Chain(*engine, 3, 6000)};
  for (const Chain& chain : chains) engine->watch(chain.root);
  engine->sync();
  std::uint64_t deltas = engine->totals().route_deltas;
  const SubscriptionId counting = engine->subscribe([&](const Update& update) {
    update.for_each_delta([&](const Root& /*root*/, const RouteDelta& /*delta*/) { ++deltas; });
  });

  const auto keep_reading = [&](const std::stop_token& stop, RequestView::Access access) {
    std::array<std::size_t, 3> seen{};
    for (std::size_t turn = 0; !stop.stop_requested(); ++turn) {
      const Root& root = chains[turn % 3].root;
      if (access == RequestView::Access::in_place) engine->catch_up(root.domain.instance);
      const RequestView view(engine, access);
      if (access == RequestView::Access::shared_copies) view.hold(root.domain);
      const std::size_t shut = Chain::shut_links_in(view.routes(root));
      EXPECT_GE(shut, std::exchange(seen[turn % 3], shut));
      std::this_thread::yield();
    }
  };
  {
    const std::jthread published(keep_reading, RequestView::Access::published);
    const std::jthread copied(keep_reading, RequestView::Access::shared_copies);
    const std::jthread gate(keep_reading, RequestView::Access::in_place);
    for (std::uint32_t step = 0; step < kSteps; ++step) {
      for (Chain& chain : chains) {
        chain.shut_down(step);
        engine->flush();
      }
      // A batch that overlapped the next step could show that step's link before this one's.
      engine->sync();
    }
  }
  engine->unsubscribe(counting);
  for (const Chain& chain : chains) EXPECT_EQ(Chain::shut_links_in(engine->routes(chain.root)), kSteps);
  EXPECT_EQ(deltas, engine->totals().route_deltas);
}

TEST_P(Races, AStormKeepsItsOldLsasWhileAnotherCustomersBatchDropsItsCopy) {
  const auto engine =
      std::make_shared<Engine>(EngineOptions{.ingest = {.workers = GetParam()}, .threads = 1, .background = false});
  Chain other(*engine, 1, 10);
  // OSPFv3's shutdowns are not digested, so their edits read the LSAs that they replace.
  const DomainId domain{InstanceId{0}, Protocol::ospfv3};
  testbed::Flood flood(testbed::generate(testbed::Shape::random, 6000, {.protocol = domain.protocol, .seed = 1}), 1,
                       [&](const Frame& frame) { engine->feed(frame); });
  flood.come_up();
  engine->sync();
  const auto wait_for_workers = [&] {
    engine->flush();
    while (!engine->ingest().idle()) std::this_thread::yield();
  };
  for (int round = 0; round < 4; ++round) {
    RequestView(engine, RequestView::Access::shared_copies).hold(domain);
    const std::vector<testbed::EndId> links = flood.random_links(6000);
    flood.shut_down(links);
    wait_for_workers();
    {
      const std::jthread storm([&] { engine->catch_up(InstanceId{0}); });
      // Each batch ends by dropping the copies that can no longer catch up.
      for (std::uint32_t link = 0; link < 9; ++link) {
        other.shut_down(link);
        wait_for_workers();
        engine->catch_up(other.root.domain.instance);
      }
    }
    EXPECT_EQ(engine->drains(domain).size(), links.size());
    flood.restore(links);
    engine->sync();
  }
}

TEST_P(Races, AFloodGivesTheRoutesThatOneWorkerFinds) {
  const auto routes_after_flood = [](const EngineOptions& options) {
    Engine engine(options);
    const Root root{nth_router_id(0)};
    engine.watch(root);
    // Each hub's Router-LSA comes in fragments.
    testbed::Flood flood(testbed::generate(testbed::Shape::hub, 6000, 1), 1,
                         [&](const Frame& frame) { engine.feed(frame); });
    flood.come_up();
    const std::vector<testbed::EndId> links = flood.random_links(3000);
    flood.shut_down(links);
    flood.restore(std::span(links).first(2000));
    flood.shut_down(std::span(links).first(500));
    engine.sync();
    return std::pair(engine.routes(root), engine.ingest_report().named());
  };
  EXPECT_TRUE(routes_after_flood({.ingest = {.workers = GetParam()}, .threads = 1}) ==
              routes_after_flood({.threads = 1, .background = false}));
}

}  // namespace
}  // namespace weir
