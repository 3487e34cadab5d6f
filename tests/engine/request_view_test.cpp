// Published versions and copies of domains: what they hold, and how their memory is bounded.
#include "engine/request_view.hpp"

#include <gmock/gmock.h>

#include "analysis/whatif/what_if.hpp"
#include "dataplane/packet/framer.hpp"
#include "testbed/topology/flood.hpp"
#include "tests/support/originator.hpp"
#include "tests/support/random_network.hpp"

namespace weir {
namespace {

using Access = RequestView::Access;

/// The address of the graph that the view reads, which tells one copy from another.
const spf::Domain* graph_in(const EngineView& view) {
  const spf::Domain* address = nullptr;
  view.read_domain({}, [&](const spf::Domain& domain) { address = &domain; });
  return address;
}

/// Fails all the links of a router, and calls `observe` before they are restored.
void try_failing(const EngineView& view, DomainId id, RouterId router, const std::function<void()>& observe) {
  view.what_if(id, [&](spf::WhatIf& trial) {
    if (trial.domain().has_router(router)) trial.inspect({.failed_routers = {router}}, Metrics::enforced, observe);
  });
}

class RandomChanges : public testing::TestWithParam<model::Recipe> {
 protected:
  void change() {
    random_.mutate();
    now_ += std::chrono::seconds(2);
    for (const auto& [area, sender, lsa] : originator_.update(random_.network())) {
      const tlv::PacketHeader header{
          .protocol = id.protocol, .router = tlv::Lsa{lsa}.advertising_router(), .area = area, .ends = {sender}};
      dataplane::UpdateFramer framer(header, [this](Bytes frame) { engine->feed({.bytes = frame, .time = now_}); });
      framer.add(lsa);
      framer.flush();
    }
    engine->sync();
  }

  auto all_answers(const EngineView& view) const {
    std::vector<std::vector<Route>> tables;
    for (const RouterId router : view.routers(id)) tables.push_back(view.routes({router, id}));
    return std::tuple(tables, view.drains(id));
  }

  const DomainId id{{}, GetParam().protocol};
  const std::shared_ptr<Engine> engine =
      std::make_shared<Engine>(EngineOptions{.routing = GetParam().options, .threads = 1, .background = false});

 private:
  model::RandomNetwork random_{GetParam(), 7};
  model::Originator originator_;
  Timestamp now_ = std::chrono::seconds(1000);
};

TEST_P(RandomChanges, APublishedTableEqualsANewOneAndNeverChanges) {
  const Root root{RouterId{1}, id};
  engine->watch(root);
  std::deque<std::pair<RequestView, std::vector<Route>>> earlier;
  for (int step = 0; step < 150; ++step) {
    change();
    std::vector<Route> fresh;
    engine->read_domain(id, [&](const spf::Domain& domain) {
      spf::RoutingTable table(domain, root.router, root.metrics);
      table.update(false);
      fresh = table.routes();
      for (const Route& route : fresh)
        ASSERT_EQ(engine->longest_match(root, route.prefix.address()), table.longest_match(route.prefix.address()));
    });
    earlier.emplace_back(RequestView(engine, Access::published), fresh);
    if (earlier.size() > 10) earlier.pop_front();
    for (const auto& [view, routes] : earlier) ASSERT_EQ(view.routes(root), routes) << step;
    std::uint64_t lsas = 0;
    engine->for_each_lsa([&](const StoredLsa& /*lsa*/) { ++lsas; });
    ASSERT_EQ(engine->count_lsas(), lsas);
  }
}

TEST_P(RandomChanges, ADraftThatCatchesUpEqualsTheEngine) {
  for (std::uint32_t step = 0; step < 100; ++step) {
    for (std::uint32_t batch = 0; batch <= step % 4; ++batch) change();
    const RequestView view(engine, Access::drafts);
    try_failing(view, id, RouterId{1 + step % GetParam().routers}, [] {});
    ASSERT_EQ(all_answers(view), all_answers(*engine)) << step;
  }
}

TEST_P(RandomChanges, ACopyKeepsToItsVersionAndItsLsas) {
  change();
  const RequestView view(engine, Access::shared_copies);
  view.hold(id);
  const auto before = all_answers(*engine);
  for (int step = 0; step < 150; ++step) change();
  EXPECT_NE(all_answers(*engine), before);
  EXPECT_EQ(all_answers(view), before);
  view.read_domain(id, [](const spf::Domain& domain) {
    for (const auto& area : domain.areas()) {
      for (std::uint32_t vertex = 0; vertex < area->graph().size(); ++vertex) {
        area->for_each_source(spf::VertexId{vertex}, [&](const lsdb::Record& record) {
          EXPECT_EQ(area->context().describer.vertex(record.lsa()), area->graph().key(spf::VertexId{vertex}));
        });
      }
    }
  });
}

INSTANTIATE_TEST_SUITE_P(
    , RandomChanges,
    testing::Values(
        model::Recipe{.routers = 12, .areas = true, .externals = true, .two_part_metric = true, .hosts = true},
        model::Recipe{.options = {Dialect::draft05, model::kOtherTopology}, .routers = 12, .topologies = true},
        model::Recipe{.protocol = Protocol::ospfv3, .routers = 12, .areas = true, .externals = true}));

class Copies : public testing::Test {
 protected:
  Copies() {
    flood.come_up();
    engine->sync();
  }
  void shut_down(std::size_t links) {
    flood.shut_down(flood.random_links(links));
    engine->sync();
  }

  const std::shared_ptr<Engine> engine = std::make_shared<Engine>(EngineOptions{.background = false});
  testbed::Flood flood{testbed::generate(testbed::Shape::grid, 2500, 1), 1,
                       [this](const Frame& frame) { engine->feed(frame); }};
};

TEST_F(Copies, AreSharedByReadersOfOneVersionAndNeverWithADraft) {
  const RequestView first(engine, Access::shared_copies), second(engine, Access::shared_copies);
  EXPECT_NE(graph_in(first), graph_in(*engine));
  EXPECT_EQ(graph_in(second), graph_in(first));
  const RequestView draft(engine, Access::drafts), third(engine, Access::shared_copies);
  EXPECT_NE(graph_in(draft), graph_in(first));
  EXPECT_EQ(graph_in(third), graph_in(first));
  shut_down(1);
  const RequestView later(engine, Access::shared_copies);
  EXPECT_EQ(later.drains().size(), 1);
  EXPECT_EQ(later.version(), first.version() + 1);
  EXPECT_THAT(first.drains(), testing::IsEmpty());
}

TEST_F(Copies, CatchUpAfterAFewChangesAndAreMadeAgainAfterAStorm) {
  // A copy that catches up applies all that it has missed as one batch, so its count of batches falls behind.
  const auto batches_behind = [&] {
    std::uint64_t behind = graph_in(*engine)->batch_count();
    const RequestView view(engine, Access::shared_copies);
    EXPECT_EQ(view.drains(), engine->drains());
    return behind - graph_in(view)->batch_count();
  };
  EXPECT_EQ(batches_behind(), 0);
  for (int batch = 0; batch < 3; ++batch) shut_down(2);
  EXPECT_EQ(batches_behind(), 2);
  shut_down(1000);
  EXPECT_EQ(batches_behind(), 0);
}

TEST_F(Copies, StayWithinTheBudgetUnlessTheQueryIsAlone) {
  constexpr std::size_t kBudget = 1000;
  std::optional<RequestView> first(std::in_place, engine, Access::drafts, kBudget);
  first->hold({});
  EXPECT_THROW(RequestView(engine, Access::drafts, kBudget).hold({}), engine::NoRoomForCopy);
  EXPECT_THROW(RequestView(engine, Access::shared_copies, kBudget).drains(), engine::NoRoomForCopy);
  EXPECT_EQ(graph_in(RequestView(engine, Access::shared_copies_or_in_place, kBudget)), graph_in(*engine));
  EXPECT_EQ(first->reserve_workers(8, 1 << 20), 1);
  first.reset();
  EXPECT_NE(graph_in(RequestView(engine, Access::drafts, kBudget)), graph_in(*engine));
  EXPECT_EQ(RequestView(engine, Access::drafts, 64 << 20).reserve_workers(100, 1 << 20), 32);
}

TEST_F(Copies, AWhatIfThatThrowsFailsAlone) {
  const Root root{testbed::nth_router_id(0)};
  const std::vector<Route> before = engine->routes(root);
  EXPECT_THROW(try_failing(RequestView(engine, Access::drafts), {}, testbed::nth_router_id(1),
                           [] { throw std::runtime_error("in the middle"); }),
               std::runtime_error);
  EXPECT_EQ(RequestView(engine, Access::drafts).routes(root), before);
  EXPECT_EQ(engine->routes(root), before);
}

TEST_F(Copies, AreNeverMadeForAViewThatMustNotWait) {
  const Root root{testbed::nth_router_id(0)};
  EXPECT_THROW(RequestView(engine, Access::published).routes(root), WouldWait);
  engine->watch(root);
  EXPECT_EQ(RequestView(engine, Access::published).routes(root).size(), 2500);
  engine->unwatch(root);
  EXPECT_THROW(RequestView(engine, Access::published).routes(root), WouldWait);
}

}  // namespace
}  // namespace weir
