// One customer's query, what-if or batch delays no other, and a customer that has left takes no memory. A test that
// fails here hangs or runs out of patience: none measures a time.
#include <gmock/gmock.h>

#include "engine/domain_list.hpp"
#include "engine/request_view.hpp"
#include "testbed/topology/flood.hpp"
#include "tests/support/eventually.hpp"
#include "tests/support/parked.hpp"

namespace weir {
namespace {

using namespace std::chrono_literals;
using test::eventually;
using testbed::nth_router_id;

DomainId customer(std::uint32_t number) { return {InstanceId{number}}; }

testbed::Flood flood_of(Engine& engine, std::uint32_t number, std::uint32_t routers, Timestamp later = {}) {
  testbed::Flood flood(testbed::generate(testbed::Shape::grid, routers, number), 1,
                       [&engine, number, later](Frame frame) {
                         frame.instance = InstanceId{number};
                         frame.time += later;
                         engine.feed(frame);
                       });
  flood.come_up();
  return flood;
}

/// The parameter is the size of each customer. The scheduler runs a small one's batches itself, and hands over the
/// rest.
class TwoCustomers : public testing::TestWithParam<std::uint32_t> {
 protected:
  TwoCustomers() {
    engine->watch(std::array{Root{nth_router_id(0), customer(1)}, Root{nth_router_id(0), customer(2)}});
    engine->sync();
  }

  std::vector<Route> published_routes(std::uint32_t number) const {
    return RequestView(engine, RequestView::Access::published).routes({nth_router_id(0), customer(number)});
  }
  void shut_down_all(testbed::Flood& flood) {
    flood.shut_down(flood.random_links(flood.network().links.size()));
    engine->flush();
  }

  /// The first customer is held up. Its own changes must wait, and the second's must not.
  void expect_only_the_first_to_wait() {
    const std::array before{published_routes(1), published_routes(2)};
    shut_down_all(first);
    shut_down_all(second);
    EXPECT_TRUE(eventually([&] { return published_routes(2) != before[1]; }));
    ASSERT_TRUE(eventually([&] { return engine->ingest().idle(); }));
    engine->catch_up(InstanceId{2});
    EXPECT_EQ(engine->drains(customer(2)).size(), second.network().links.size());
    EXPECT_TRUE(published_routes(1) == before[0]);
    EXPECT_GT(RequestView(engine, RequestView::Access::published).age(), 0ns);
  }
  void expect_the_first_to_catch_up() {
    EXPECT_TRUE(eventually([&] { return engine->drains(customer(1)).size() == first.network().links.size(); }));
    EXPECT_TRUE(eventually([&] { return RequestView(engine, RequestView::Access::published).age() == 0ns; }));
  }

  const std::shared_ptr<Engine> engine =
      std::make_shared<Engine>(EngineOptions{.threads = 1, .spf_delays = SpfDelays{}});
  testbed::Flood first = flood_of(*engine, 1, GetParam());
  testbed::Flood second = flood_of(*engine, 2, GetParam());
};
INSTANTIATE_TEST_SUITE_P(Routers, TwoCustomers, testing::Values(9, 3600), testing::PrintToStringParamName());

TEST_P(TwoCustomers, AReaderAndTheBatchThatWaitsForItHoldUpNoOtherCustomer) {
  {
    const test::Parked reader(
        [&](const auto& park) { engine->read_domain(customer(1), [&](const spf::Domain& /*domain*/) { park(); }); });
    expect_only_the_first_to_wait();
  }
  expect_the_first_to_catch_up();
}

TEST_P(TwoCustomers, NorDoesAWhatIfInPlace) {
  {
    const test::Parked what_if(
        [&](const auto& park) { engine->what_if(customer(1), [&](spf::WhatIf& /*trial*/) { park(); }); });
    expect_only_the_first_to_wait();
  }
  expect_the_first_to_catch_up();
}

TEST(Customers, EachHasItsOwnBackoff) {
  Engine engine(
      {.threads = 1, .spf_delays = SpfDelays{.initial = 0ms, .short_wait = 1h, .long_wait = 1h, .holddown = 1h}});
  testbed::Flood busy = flood_of(engine, 1, 4);
  engine.flush();
  ASSERT_TRUE(eventually([&] { return engine.has_routers(customer(1)); }));
  busy.shut_down(busy.random_links(1));
  flood_of(engine, 2, 4);
  engine.flush();
  ASSERT_TRUE(eventually([&] { return engine.has_routers(customer(2)); }));
  EXPECT_THAT(engine.drains(customer(1)), testing::IsEmpty());
  engine.catch_up(InstanceId{1});
  EXPECT_EQ(engine.drains(customer(1)).size(), 1);
}

TEST(Customers, OneThatHasLeftIsForgottenUnlessItIsWatched) {
  Engine engine({.threads = 1, .ageing_interval = 5ms, .forget_departed_domains = true});
  const Root watched{nth_router_id(0), customer(1)};
  engine.watch(watched);
  for (const std::uint32_t number : {1, 2}) flood_of(engine, number, 4);
  engine.sync();
  flood_of(engine, 3, 4, 2h);
  engine.sync();
  EXPECT_TRUE(eventually([&] { return engine.domains() == std::vector{customer(1), customer(3)}; }));
  engine.unwatch(watched);
  EXPECT_TRUE(eventually([&] { return engine.domains() == std::vector{customer(3)}; }));
  flood_of(engine, 2, 9, 2h);
  engine.sync();
  EXPECT_EQ(engine.routers(customer(2)).size(), 9);
  EXPECT_EQ(engine.count_lsas(), 13);
}

TEST(Customers, EachListsItsOwnLsasAsTheyComeAndGo) {
  Engine engine({.threads = 1, .background = false});
  for (std::uint32_t round = 0; round < 4; ++round) {
    for (std::uint32_t number = 1; number <= 8; ++number)
      flood_of(engine, number, 40 - 10 * round + number, round * 2h);
    engine.sync();
    std::map<InstanceId, std::vector<lsdb::Key>> scanned;
    engine.for_each_lsa([&](const StoredLsa& stored) { scanned[stored.key.instance].push_back(stored.key); });
    ASSERT_EQ(scanned.size(), 8);
    for (const auto& entry : scanned) {
      std::vector<lsdb::Key> listed;
      engine.for_each_lsa([&](const StoredLsa& stored) { listed.push_back(stored.key); }, entry.first);
      EXPECT_TRUE(listed == entry.second) << round;
    }
  }
}

TEST(DomainList, KeepsItsOrderAndLeavesItsCopiesAlone) {
  std::vector<DomainId> ids;
  for (std::uint32_t number = 0; number < 2000; ++number) ids.push_back({InstanceId{number / 2}, Protocol(number % 2)});
  std::vector<DomainId> shuffled = ids;
  std::shuffle(shuffled.begin(), shuffled.end(), std::mt19937(1));
  engine::DomainList list;
  for (const DomainId id : shuffled) list.insert(id, nullptr);
  const engine::DomainList copy = list;
  for (const DomainId id : shuffled) {
    if (raw(id.instance) != 700) list.erase(id);
  }
  EXPECT_TRUE(copy.ids({}) == ids);
  EXPECT_TRUE(copy.ids(engine::DomainRange::of(InstanceId{700})) == list.ids({}));
  EXPECT_EQ(list.ids({}).size(), 2);
}

}  // namespace
}  // namespace weir
