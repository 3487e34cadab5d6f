// Roots that share their SPF runs get the labels, routes and costs that each would get from a run of its own.
#include "spf/tree/many_roots.hpp"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <deque>

#include "spf/routes/table_group.hpp"
#include "tests/spf/compare.hpp"
#include "tests/spf/first_seed.hpp"
#include "tests/spf/listener.hpp"
#include "tests/support/random_network.hpp"
#include "tests/support/threads.hpp"

namespace weir::spf {
namespace {

/// A network that has been heard, in a domain where any number of roots go through the lanes.
struct Heard {
  explicit Heard(const model::Network& network) : listener(network, {.min_lane_roots = 1}) {
    listener.hear(model::Originator().update(network));
  }
  const Domain& domain() const { return listener.domain(); }
  Listener listener;
};

/// Compares the roots' shared trees and distances with their own. Returns how the lanes took them.
ManyRoots::Counts expect_same_labels(const Area& area, Metrics view, std::span<const VertexId> roots) {
  std::deque<HopSets> sets;
  std::deque<Tree> shared;
  std::vector<Tree*> trees;
  for (const VertexId root : roots) trees.push_back(&shared.emplace_back(area, root, view, sets.emplace_back()));
  ManyRoots search(area, view);
  search.run_trees(trees);
  std::vector<VertexId> all;
  for (std::uint32_t vertex = 0; vertex < area.graph().size(); ++vertex) all.push_back(VertexId{vertex});
  std::vector<std::vector<Cost>> distances(roots.size());
  search.find_distances(roots, all, [&](std::size_t root, std::span<const Cost> found) {
    distances[root].assign(found.begin(), found.end());
  });

  for (std::size_t at = 0; at < roots.size() && !testing::Test::HasFailure(); ++at) {
    HopSets own_sets;
    Tree own(area, roots[at], view, own_sets);
    own.update(false);
    shared[at].update(false);
    const auto differs = [&](VertexId vertex) {
      const Label expected = own.label(vertex);
      const Label found = shared[at].label(vertex);
      return distances[at].at(raw(vertex)) != expected.distance() || found.distance() != expected.distance() ||
             *sets[at].hops(found.hops()) != *own_sets.hops(expected.hops()) ||
             sets[at].has_direct(found.hops()) != own_sets.has_direct(expected.hops());
    };
    EXPECT_EQ(std::ranges::count_if(all, differs), 0) << "from " << to_string(area.router_id(roots[at]));
  }
  return search.counts();
}

std::vector<VertexId> routers_of(const Area& area) {
  std::vector<VertexId> routers;
  for (std::uint32_t vertex = 0; vertex < area.graph().size(); ++vertex) {
    if (area.is_router(VertexId{vertex})) routers.push_back(VertexId{vertex});
  }
  return routers;
}

/// Compares the shared tables, which are packed, and the costs to an address in every prefix.
void expect_same_routes(const Domain& domain, Metrics view) {
  std::vector<RouterId> roots = domain.routers();
  roots.push_back(RouterId{999'999});
  std::deque<RoutingTable> shared;
  std::vector<RoutingTable*> tables;
  for (const RouterId root : roots) {
    tables.push_back(&shared.emplace_back(domain, root, view));
    tables.back()->keep_packed();
  }
  update_tables(domain, tables, true);
  std::vector<Address> addresses{Address::ipv4(0xcb007101), Address{Family::ipv6, {0x3fff0000}}};
  for (std::uint32_t id = 0; id < domain.prefixes().size(); ++id) {
    const Prefix& prefix = domain.prefixes().prefix(PrefixId{id});
    if (!is_router_destination(prefix)) addresses.push_back(prefix.address());
  }
  std::vector<AddressCost> costs(roots.size() * addresses.size());
  find_address_costs(domain, view, roots, host_prefixes(addresses), costs);

  for (std::size_t at = 0; at < roots.size() && !testing::Test::HasFailure(); ++at) {
    SCOPED_TRACE("from " + to_string(roots[at]));
    RoutingTable own(domain, roots[at], view);
    own.update(false);
    EXPECT_EQ(differences(shared[at].routes(), own.routes()), "");
    EXPECT_EQ(wrong_deltas({}, shared[at].deltas(), own.routes()), "");
    for (std::size_t address = 0; address < addresses.size(); ++address) {
      const std::optional<Route> route = own.longest_match(addresses[address]);
      const AddressCost expected =
          route ? AddressCost{route->cost, static_cast<std::uint32_t>(route->type2_cost), route->type,
                              static_cast<std::uint8_t>(route->prefix.length()), true}
                : AddressCost{};
      EXPECT_TRUE(costs[at * addresses.size() + address] == expected) << to_string(addresses[address]);
    }
  }
}

ManyRoots::Counts compare_random_networks(const model::Recipe& recipe, std::uint32_t networks) {
  ManyRoots::Counts total;
  for (std::uint32_t seed = first_seed(); seed < first_seed() + networks && !testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    model::RandomNetwork random(recipe, seed);
    for (std::uint32_t step = 0; step < seed % 4 * recipe.routers / 2; ++step) random.mutate();
    const Heard heard(random.network());
    test::with_threads(std::array{1U, 2U, 32U}.at(seed % 3), [&] {
      for (const Metrics view : {Metrics::advertised, Metrics::enforced}) {
        for (const auto& area : heard.domain().areas()) {
          const ManyRoots::Counts counts = expect_same_labels(*area, view, routers_of(*area));
          total.narrow += counts.narrow;
          total.wide += counts.wide;
        }
        expect_same_routes(heard.domain(), view);
      }
    });
  }
  return total;
}

model::Recipe every_feature(Protocol protocol) {
  return {
      .protocol = protocol, .routers = 80, .areas = true, .externals = true, .two_part_metric = true, .hosts = true};
}

/// Grids are contracted deeply, and the dearest overflows the narrow lanes.
void compare_grids() {
  constexpr std::uint32_t kWidth = 20;
  model::Dice dice(first_seed());
  for (const std::uint32_t most_cost : {1U, 3U, 9000U}) {
    model::Network network;
    for (std::uint32_t id = 1; id <= kWidth * kWidth; ++id) {
      for (const std::uint32_t next : {id % kWidth != 0 ? id + 1 : 0, id + kWidth}) {
        if (next == 0 || next > kWidth * kWidth) continue;
        const std::size_t link = network.connect(RouterId{id}, RouterId{next}, 1 + dice.below(most_cost));
        network.links[link].ends[1].metric = 1 + dice.below(most_cost);
      }
    }
    const Heard heard(network);
    const Area& area = *heard.domain().areas().front();
    EXPECT_LT(Contraction(area.graph(), Metrics::enforced).core_size(), kWidth * kWidth / 2);
    const ManyRoots::Counts counts = expect_same_labels(area, Metrics::enforced, routers_of(area));
    EXPECT_EQ(counts.narrow + counts.wide, 2 * kWidth * kWidth);
    EXPECT_EQ(counts.wide != 0, most_cost == 9000);
  }
}

TEST(SharedRuns, EqualSingleRunsWithEachInstructionSet) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    compare_grids();
    EXPECT_GT(compare_random_networks({.routers = 90, .hosts = true}, 4).wide, 100U);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(SharedRuns, EqualSingleRunsWithAreasAndExternals) {
  EXPECT_GT(compare_random_networks(every_feature(Protocol::ospfv2), 16).narrow, 100U);
  EXPECT_GT(compare_random_networks(every_feature(Protocol::ospfv3), 8).narrow, 100U);
}

TEST(SharedRuns, EqualSingleRunsWithZeroCostsAndHubs) {
  EXPECT_GT(compare_random_networks({.routers = 70, .zero_costs = true, .two_part_metric = true}, 16).narrow, 100U);
  EXPECT_GT(compare_random_networks({.routers = 60, .hubs = 2}, 4).narrow, 100U);
}

/// A chain whose ends are this far apart, in links of at most MaxLinkMetric.
ManyRoots::Counts compare_chain(Cost length) {
  model::Network network;
  for (std::uint32_t id = 1; length != 0; ++id) {
    const auto cost = static_cast<std::uint32_t>(std::min<Cost>(length, id == 1 ? 7 : 0xffff));
    network.connect(RouterId{id}, RouterId{id + 1}, cost);
    length -= cost;
  }
  const Heard heard(network);
  const Area& area = *heard.domain().areas().front();
  return expect_same_labels(area, Metrics::enforced, std::array{area.find_router(RouterId{1}).value()});
}

TEST(SharedRuns, MoveToWiderLanesExactlyWhereADistanceOverflows) {
  EXPECT_EQ(compare_chain(0xfffe).narrow, 2U);
  EXPECT_EQ(compare_chain(0xffff).wide, 2U);
  EXPECT_EQ(compare_chain(Cost{INT32_MAX} - 1).wide, 2U);
  for (const Cost length : {Cost{INT32_MAX}, Cost{1} << 32}) {
    const ManyRoots::Counts counts = compare_chain(length);
    EXPECT_EQ(counts.narrow + counts.wide, 0U);
  }
}

TEST(SharedRuns, GiveWayToSingleRunsWhereSweepsWouldBeSlow) {
  // The cheap links make one long path, which winds at random through a well-connected graph.
  constexpr std::uint32_t kRouters = 4000;
  model::Dice dice(1);
  model::Network network;
  for (std::uint32_t id = 1; id < kRouters; ++id) {
    network.connect(RouterId{id}, RouterId{id + 1}, 1);
    for (int link = 0; link < 2; ++link)
      network.connect(RouterId{id}, RouterId{id + 1 + dice.below(kRouters - id)}, 9000);
  }
  const Heard heard(network);
  const Area& area = *heard.domain().areas().front();
  const ManyRoots::Counts counts =
      expect_same_labels(area, Metrics::enforced, std::span<const VertexId>(routers_of(area)).first(32));
  EXPECT_EQ(counts.narrow + counts.wide, 0U);
}

TEST(PackedTables, WidenForACostOrAKindThatDoesNotFitAndKeepTheirDeltas) {
  constexpr std::uint32_t kRouters = 5000;
  model::Network network;
  for (std::uint32_t id = 1; id < kRouters; ++id)
    network.connect(RouterId{id}, RouterId{id + 1}, 1, model::LinkKind::unnumbered);
  for (std::uint32_t id = 1; id <= kRouters; ++id)
    network.stubs[{{}, RouterId{id}, network.prefix(0xc0000000 + id, 32)}] = {1};
  network.routers[RouterId{2}].as_boundary = true;
  model::Originator originator;
  Listener listener(network);
  listener.hear(originator.update(network));
  RoutingTable& table = listener.table(RouterId{1}, Metrics::enforced);
  table.keep_packed();
  const auto flood_and_compare = [&] {
    const std::vector<Route> before = table.routes();
    listener.hear(originator.update(network));
    RoutingTable fresh(listener.domain(), RouterId{1}, Metrics::enforced);
    fresh.update(false);
    EXPECT_EQ(differences(table.routes(), fresh.routes()), "");
    EXPECT_EQ(wrong_deltas(before, table.deltas(), fresh.routes()), "");
    return table.tree(AreaIndex{0})->labels().is_packed();
  };
  // Near the far end, the costs outgrow the packed form in a repair. Near the root, they do so in a full run.
  for (const std::uint32_t first_link : {kRouters - 50, 1U}) {
    const auto flag = [&](std::uint32_t links, model::Flag value) {
      for (std::uint32_t at = first_link; at < first_link + links; ++at) network.links[at].ends[0].flag = value;
    };
    flag(9, model::Flag::rfc8379);
    EXPECT_TRUE(flood_and_compare());
    flag(40, model::Flag::rfc8379);
    EXPECT_FALSE(flood_and_compare());
    flag(40, model::Flag::none);
    EXPECT_EQ(flood_and_compare(), first_link == 1);
  }
  for (std::uint32_t cost = 1; cost <= 12; ++cost) {
    network.externals[{{}, RouterId{2}, network.prefix(0xcb000000 + (cost << 8), 24)}] = {.metric = cost,
                                                                                          .type2 = true};
    flood_and_compare();
  }
}

}  // namespace
}  // namespace weir::spf
