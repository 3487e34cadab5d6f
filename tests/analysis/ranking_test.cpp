// Counting by dominators gives each failure the harm that a trial of it gives.
#include <gtest/gtest.h>

#include "analysis/whatif/failure_counter.hpp"
#include "tests/spf/first_seed.hpp"
#include "tests/spf/scenario.hpp"
#include "tests/support/random_network.hpp"
#include "tests/support/threads.hpp"

namespace weir::spf {
namespace {

struct Compared {
  std::size_t counted = 0;
  std::size_t tried = 0;
  std::size_t with_losses = 0;
};

std::string harm_text(const Harm& harm) {
  return std::to_string(harm.cut_off) + " cut off, " + std::to_string(harm.routes_lost) + " lost, " +
         std::to_string(harm.routes_moved) + " moved";
}

void compare_with_trials(const Domain& domain, Metrics view, const std::vector<Failure>& failures, Compared& compared) {
  const std::vector<RouterId> roots = domain.routers();
  const FailurePlan plan(domain, view, failures);
  FailureCounter counter(plan);
  test::with_threads(1, [&] { counter.add_roots(roots, [] {}); });
  FailureTrials trials(domain, view);
  trials.set_roots(roots);
  for (FailurePlan::Index at = 0; at < failures.size(); ++at) {
    ++(plan.needs_trial(at) ? compared.tried : compared.counted);
    if (plan.needs_trial(at)) continue;
    Harm expected{trials.count_cut_off(failures[at])};
    trials.add_route_changes(failures[at], expected);
    Harm found = counter.harms()[at];
    found.cut_off = plan.cut_off(at);
    const Failure& failure = failures[at];
    EXPECT_EQ(harm_text(found), harm_text(expected))
        << (failure.router ? to_string(*failure.router) : link_text(name_of(plan.area(), failure.links.front())));
    compared.with_losses += expected.routes_lost != 0 ? 1 : 0;
  }
}

void compare_rankings(const model::Recipe& recipe, std::uint32_t networks) {
  Compared links;
  Compared routers;
  for (std::uint32_t seed = first_seed(); seed < first_seed() + networks && !testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    model::RandomNetwork random(recipe, seed);
    for (std::uint32_t step = 0; step < seed % 4 * recipe.routers; ++step) random.mutate();
    model::Network network = random.network();
    // A sparser network has more bridges and cut routers.
    if (seed % 3 == 0) network.links.resize(network.links.size() * 2 / 3);
    Listener listener(network, {.min_lane_roots = seed % 2 == 0 ? 1U : 1000U});
    listener.hear(model::Originator().update(network));
    const Metrics view = seed % 5 == 0 ? Metrics::advertised : Metrics::enforced;
    if (!can_count_failures(listener.domain(), view)) continue;
    compare_with_trials(listener.domain(), view, each_link(listener.domain()), links);
    compare_with_trials(listener.domain(), view, each_router(listener.domain()), routers);
  }
  EXPECT_GT(links.counted, links.tried);
  EXPECT_GT(routers.counted, networks);
  EXPECT_GT(links.with_losses + routers.with_losses, 0U);
}

TEST(CountedFailures, EqualTrials) { compare_rankings({}, 60); }
TEST(CountedFailures, EqualTrialsWithExternals) { compare_rankings({.externals = true}, 60); }
TEST(CountedFailures, EqualTrialsWithParallelLinks) { compare_rankings({.routers = 10, .externals = true}, 80); }
TEST(CountedFailures, EqualTrialsWithTheTwoPartMetric) { compare_rankings({.two_part_metric = true}, 30); }
TEST(CountedFailures, EqualTrialsWithHubs) { compare_rankings({.routers = 40, .hubs = 1}, 4); }
TEST(CountedFailures, EqualTrialsInOspfv3) { compare_rankings({.protocol = Protocol::ospfv3, .externals = true}, 40); }

class Failures : public testing::Test, public Scenario {
 protected:
  std::string harm_of(const Failure& failure) {
    FailureTrials trials(domain(), Metrics::enforced);
    Harm harm{trials.count_cut_off(failure)};
    trials.set_roots(domain().routers());
    trials.add_route_changes(failure, harm);
    return harm_text(harm);
  }
};

// 1, 2 and 3 make a triangle, and 4 and 5 hang on 3 in a chain.
TEST_F(Failures, OfARouterLeaveOutItsOwnAddressesAndItsOwnTable) {
  for (const auto& [one, other] : {std::pair(1, 2), {2, 3}, {1, 3}, {3, 4}, {4, 5}})
    connect(one, other, one == 1 && other == 2 ? 5 : 1, model::LinkKind::unnumbered);
  flood();
  // 1 and 2 lose 4 and 5, and the reverse. Between 1 and 2, the routes move to their own link.
  EXPECT_EQ(harm_of({.router = RouterId{3}}), "2 cut off, 8 lost, 2 moved");
  EXPECT_EQ(harm_of({.router = RouterId{5}}), "0 cut off, 0 lost, 0 moved");
  Compared compared;
  compare_with_trials(domain(), Metrics::enforced, each_router(domain()), compared);
  EXPECT_EQ(compared.counted, 5U);
}

TEST_F(Failures, AreTriedWhereCountingWouldBeWrong) {
  connect(1, 2, 1);
  model::Link& link = connect(2, 3, 1);
  flood();
  EXPECT_TRUE(can_count_failures(domain(), Metrics::enforced));
  link.ends[0].metric = 0;
  flood();
  EXPECT_FALSE(can_count_failures(domain(), Metrics::enforced));
  link.ends[0].metric = 1;
  network.areas[AreaId{1}] = model::AreaKind::normal;
  connect(3, 4, 1, model::LinkKind::numbered, AreaId{1});
  flood();
  EXPECT_FALSE(can_count_failures(domain(), Metrics::enforced));
}

}  // namespace
}  // namespace weir::spf
