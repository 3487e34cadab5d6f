// Customers come and go under heavy queries, and the service's memory levels off.
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <jemalloc/jemalloc.h>

#include <thread>

#include "tests/service/http/fake_service.hpp"

namespace weir::test {
namespace {

using namespace std::chrono_literals;

std::size_t allocated_bytes() {
  std::uint64_t epoch = 1;
  std::size_t bytes = 0;
  std::size_t size = sizeof bytes;
  mallctl("epoch", nullptr, nullptr, &epoch, sizeof epoch);
  EXPECT_EQ(mallctl("stats.allocated", &bytes, &size, nullptr, 0), 0);
  return bytes;
}

// WEIR_SOAK_ROUNDS=1000 gives a longer run.
TEST(Soak, CustomersThatComeAndGoLeaveNothingBehind) {
  constexpr std::uint32_t kCustomers = 1000;
  const char* chosen = std::getenv("WEIR_SOAK_ROUNDS");
  const std::uint32_t rounds = chosen != nullptr ? std::stoul(chosen) : 24;
  FakeService service({.ageing_interval = 10ms, .forget_departed_domains = true}, FakeService::Batches::in_background);
  service.start();
  const testbed::Network network = testbed::generate(testbed::Shape::grid, 9, 1);
  std::atomic<std::uint32_t> newest = 0;
  std::atomic<std::size_t> answered = 0;
  const auto keep_asking = [&](const std::stop_token& stop, const std::string& path) {
    while (!stop.stop_requested()) {
      const int status = service.ask(fmt::format(fmt::runtime(path), newest.load())).status;
      // The customer may have left, or the budget for heavy queries may be spent.
      EXPECT_TRUE(status == 200 || status == 404 || status == 503) << path << ": " << status;
      answered += status == 200 ? 1 : 0;
    }
  };

  std::vector<std::size_t> bytes;
  for (std::uint32_t round = 0; round < rounds; ++round) {
    {
      const std::jthread rankings(keep_asking, "/api/v1/whatif/each-link?root=10.0.0.1&instance={}");
      const std::jthread listings(keep_asking, "/api/v1/drains");
      // Each round is two hours later, so the customers of the round before have aged out.
      for (std::uint32_t number = round * kCustomers + 1; number <= (round + 1) * kCustomers; ++number) {
        testbed::Flood flood(network, number, [&](Frame frame) {
          frame.instance = InstanceId{number};
          frame.time += round * 2h;
          service.live().feed(frame);
        });
        flood.come_up();
        flood.shut_down(flood.random_links(network.links.size()));
      }
      service.live().sync();
      newest = (round + 1) * kCustomers;
      const std::size_t before = answered;
      ASSERT_TRUE(eventually([&] { return answered >= before + 4 && service.live().domains().size() == kCustomers; }));
      const std::string logged = fmt::format("events_total{{type=\"shutdown\"}} {}\n", newest * network.links.size());
      ASSERT_TRUE(eventually([&] { return service.ask("/metrics").body.find(logged) != std::string::npos; }));
    }
    bytes.push_back(allocated_bytes());
  }
  RecordProperty("allocated_bytes", fmt::to_string(fmt::join(bytes, " ")));
  // The first half fills the logs and the allocator's caches. A single round's figure also depends on what is in
  // flight.
  const auto least_in_quarter = [&](std::size_t quarter) {
    return std::ranges::min(std::span(bytes).subspan(quarter * rounds / 4, rounds / 4));
  };
  constexpr std::size_t kMostForEachCustomer = 2000;
  EXPECT_LT(least_in_quarter(3), least_in_quarter(2) + kMostForEachCustomer * kCustomers * rounds / 4);
}

}  // namespace
}  // namespace weir::test
