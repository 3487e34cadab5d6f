// One engine fed by another's BGP-LS, while a random network changes.
#include <fmt/format.h>

#include "service/bgp/link_state_feed.hpp"
#include "testbed/lab/network_namespace.hpp"
#include "tests/service/bgp/source.hpp"
#include "tests/support/random_network.hpp"

namespace weir::test {
namespace {

constexpr std::uint16_t kFedPort = 10181;

class BgpFedChurn : public testing::TestWithParam<model::Recipe> {};

TEST_P(BgpFedChurn, KeepsTheRoutesOfTheFirstEngine) {
  if (const auto reason = testbed::NetworkNamespace::why_unavailable()) GTEST_SKIP() << *reason;
  const testbed::NetworkNamespace space;
  const DomainId domain{{}, GetParam().protocol};
  Source source;
  Engine engine({.threads = 1});
  bgp::Config config = config_for({kFedPort});
  config.router = RouterId{9};
  config.listen_address = Address::ipv4(0x7f000001);
  config.listen_port = kFedPort;
  config.peers[0].passive = true;
  config.peers[0].role = bgp::Role::feed;
  service::LinkStateFeed feed(config, UINT64_MAX, engine, [] {});
  std::optional<service::BgpService> listener;
  std::optional<service::BgpService> exporter;
  space.inside([&] {
    listener.emplace(config, engine, service::BgpSources{.synchronised = always, .feed = &feed});
    exporter.emplace(config_for({kFedPort}), source.engine, service::BgpSources{always});
  });

  const auto routes_in = [&](const Engine& any) {
    std::set<std::string> lines;
    for (const RouterId router : source.engine.routers(domain)) {
      for (const Metrics view : {Metrics::enforced, Metrics::advertised}) {
        for (const Route& route : any.routes({router, domain, view})) {
          lines.insert(fmt::format("{} {} {} {} {} {} {}", to_string(router), raw(view), to_string(route.prefix),
                                   raw(route.type), route.cost, route.type2_cost, route.next_hops->size()));
        }
      }
    }
    return lines;
  };
  model::RandomNetwork random(GetParam(), 1);
  std::string changes;
  for (int step = 1; step <= 240; ++step) {
    changes.append(random.mutate()).append(", ");
    source.announce(random.network());
    if (step % 4 != 0) continue;
    const auto wanted = routes_in(source.engine);
    eventually([&] { return routes_in(engine) == wanted; });
    ASSERT_THAT(routes_in(engine), testing::ContainerEq(wanted)) << step << ": " << changes;
    changes.clear();
  }
}

INSTANTIATE_TEST_SUITE_P(RandomNetworks, BgpFedChurn,
                         testing::Values(model::Recipe{.routers = 12, .externals = true, .two_part_metric = true},
                                         model::Recipe{.protocol = Protocol::ospfv3, .routers = 12, .externals = true},
                                         model::Recipe{.protocol = Protocol::ospfv3_ipv4, .routers = 12}));

}  // namespace
}  // namespace weir::test
