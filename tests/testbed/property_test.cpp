// Random networks, legacy shares and orders of events.
#include <gtest/gtest.h>

#include "analysis/drain/drain_state.hpp"
#include "testbed/emulation/targets.hpp"
#include "testbed/topology/random_source.hpp"
#include "tests/testbed/observed_emulator.hpp"

namespace weir::testbed {
namespace {

struct RandomRun {
  explicit RandomRun(std::uint64_t seed)
      : random({.seed = ~seed}),
        legacy_share(std::array{0.0, 0.0, 0.3, 0.7}[random.below(4)]),
        behaviour{
            .dialect = Dialect(random.below(3)), .purges = random.chance(0.5), .detection = Millis(random.below(9000))},
        observed(make_network(seed), behaviour) {}

  Network make_network(std::uint64_t seed) {
    Network network =
        random_network(seed, random.chance(0.5) ? Protocol::ospfv2 : Protocol::ospfv3, random.chance(0.6));
    choose_legacy(network, legacy_share, seed);
    return network;
  }

  /// Takes a few random steps, most of them closer together than MinLSInterval.
  void take_steps(std::span<const Step::Verb> verbs) {
    for (std::uint32_t count = random.up_to(6); count != 0; --count) {
      Target target = random.chance(0.3)
                          ? targets.equipment(to_string(nth_router_id(random.below(observed.network.router_count()))))
                          : targets.random_links(random.up_to(2), random.below(1000));
      if (!used.empty() && random.chance(0.4)) target = used[random.below(used.size())];
      observed.emulator.advance(observed.emulator.now() + Millis(random.below(random.chance(0.5) ? 50 : 7000)));
      apply(verbs[random.below(verbs.size())], used.emplace_back(target), observed.emulator);
    }
    observed.emulator.settle();
  }

  RandomSource random;
  double legacy_share;
  Behaviour behaviour;
  ObservedEmulator observed;
  Targets targets{observed.network, behaviour};
  std::vector<Target> used;
};

const Route* route_to(const ObservedEmulator& observed, const ObservedEmulator::Tables& tables, std::uint32_t from,
                      std::uint32_t to) {
  const Address address = observed.network.loopback_of(NodeId{to});
  const auto found = std::ranges::find(tables[from], Prefix(address, address_bits(address.family)), &Route::prefix);
  return found != tables[from].end() ? &*found : nullptr;
}

/// Follows every next hop by each router's own table.
bool arrives(const ObservedEmulator& observed, const ObservedEmulator::Tables& tables, std::uint32_t from,
             std::uint32_t to, std::uint32_t visited = 0) {
  if (from == to) return true;
  const Route* route = route_to(observed, tables, from, to);
  if (route == nullptr || route->next_hops->empty() || (visited >> from & 1) != 0) return false;
  return std::ranges::all_of(*route->next_hops, [&](const NextHop& hop) {
    return arrives(observed, tables, raw(hop.neighbor) - raw(nth_router_id(0)), to, visited | 1U << from);
  });
}

class RandomRuns : public testing::TestWithParam<std::uint64_t> {
 protected:
  static void for_each_seed(const std::function<void(std::uint64_t)>& check) {
    constexpr std::uint64_t kSeeds = 500;
    for (std::uint64_t seed = GetParam() * kSeeds; seed < (GetParam() + 1) * kSeeds && !HasFailure(); ++seed) {
      SCOPED_TRACE("seed " + std::to_string(seed));
      check(seed);
    }
  }
};
INSTANTIATE_TEST_SUITE_P(Seeds, RandomRuns, testing::Range<std::uint64_t>(0, 3));

TEST_P(RandomRuns, ShutdownsLeaveEveryDestinationReachableWithoutALoop) {
  for_each_seed([](std::uint64_t seed) {
    RandomRun run(seed);
    const ObservedEmulator::Tables first = run.observed.tables(Metrics::advertised);
    const auto routers = static_cast<std::uint32_t>(run.observed.network.router_count());
    for (int round = 0; round < 3; ++round) {
      run.take_steps(std::array{Step::Verb::shut_down, Step::Verb::shut_down, Step::Verb::restore});
      const ObservedEmulator::Tables tables = run.observed.tables(Metrics::advertised);
      for (std::uint32_t from = 0; from < routers; ++from) {
        ASSERT_EQ(tables[from].size(), first[from].size());
        for (std::uint32_t to = 0; to < routers; ++to) ASSERT_TRUE(arrives(run.observed, tables, from, to));
      }
      if (run.legacy_share != 0) continue;
      ASSERT_EQ(tables, run.observed.tables(Metrics::enforced));
      for (const Drain& drain : run.observed.drains()) ASSERT_NE(drain.state, DrainState::in_use);
    }
  });
}

TEST_P(RandomRuns, ARestoreBringsBackTheFirstTablesWhateverCameBefore) {
  using enum Step::Verb;
  unsigned moved = 0;
  for_each_seed([&](std::uint64_t seed) {
    RandomRun run(seed);
    const ObservedEmulator::Tables first = run.observed.tables(Metrics::advertised);
    for (int round = 0; round < 3; ++round)
      run.take_steps(std::array{shut_down, shut_down, restore, fail, flap_down, flap_up});
    moved += run.observed.tables(Metrics::advertised) != first ? 1 : 0;
    std::shuffle(run.used.begin(), run.used.end(), std::mt19937_64(seed));
    for (const Target& target : run.used) {
      run.observed.emulator.advance(run.observed.emulator.now() + Millis(run.random.below(3000)));
      apply(restore, target, run.observed.emulator);
    }
    run.observed.emulator.settle();
    ASSERT_EQ(run.observed.tables(Metrics::advertised), first);
    ASSERT_EQ(run.observed.tables(Metrics::enforced), first);
    ASSERT_TRUE(run.observed.drains().empty());
  });
  EXPECT_GT(moved, 250);
}

TEST(RandomRun, IsTheSameForTheSameSeed) {
  const auto flood_of = [](std::uint64_t seed) {
    RandomRun run(seed);
    run.take_steps(std::array{Step::Verb::shut_down, Step::Verb::fail});
    return run.observed.received;
  };
  EXPECT_TRUE(flood_of(5) == flood_of(5));
  EXPECT_FALSE(flood_of(5) == flood_of(6));
}

}  // namespace
}  // namespace weir::testbed
