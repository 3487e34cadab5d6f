// Compares each method of deciding a detour query with the distances in full shortest-path trees.
#include "analysis/drain/detours.hpp"

#include <gtest/gtest.h>

#include "analysis/drain/short_walks.hpp"
#include "tests/spf/random_costs.hpp"

namespace weir::spf {
namespace {

class Detours : public testing::Test, public RandomCosts {
 protected:
  static constexpr std::uint32_t kRouters = 1500;

  Detours() {
    add_random_cluster(1, kRouters);
    for (int spoke = 0; spoke < 40; ++spoke) join(kRouters, 1 + dice.below(kRouters));
    connect(1, kRouters + 1, 1);
    connect(kRouters + 2, kRouters + 1, 1);
    for (auto& [id, settings] : network.routers) {
      settings.knows_host_bit = true;
      settings.host = dice.one_in(10);
    }
    // Flag half the links, which is enough for the enforced metrics to cut some routers off.
    for (model::Link& link : network.links) {
      if (!dice.one_in(2)) continue;
      link.ends[0].flag = model::Flag::rfc8379;
      link.ends[0].raised = true;
    }
    // The last router's one link is shut down, and leads to a host.
    router(kRouters + 1).host = true;
    for (model::Link& link : std::span(network.links).last(2)) {
      link.ends[0].raised = &link == &network.links.back();
      link.ends[0].flag = link.ends[0].raised ? model::Flag::rfc8379 : model::Flag::none;
    }
    flood();
  }

  const Graph& graph() const { return domain().areas().at(0)->graph(); }

  /// Adds queries from a sample of routers to each vertex within `farthest`. Each pair gets the highest limit that has
  /// no detour, and the lowest that has one.
  void add_queries_within(Cost farthest, Metrics view) {
    for (std::uint32_t root = 1; root <= kRouters; root += 15) {
      const Tree& tree = *table(root, view).tree(AreaIndex{0});
      for (std::uint32_t vertex = 0; vertex < graph().size(); ++vertex) {
        const Cost distance = tree.label(VertexId{vertex}).distance();
        if (distance > farthest || VertexId{vertex} == tree.root()) continue;
        for (const Cost limit : {distance, distance + 1}) {
          queries.push_back({tree.root(), VertexId{vertex}, static_cast<std::uint32_t>(limit)});
          expected.push_back(distance < limit ? Detour::exists : Detour::none);
        }
      }
    }
  }

  std::vector<DetourQuery> queries;
  std::vector<Detour> expected;
};

TEST_F(Detours, ShortWalksDecideMostNearQueriesAndNoneWrongly) {
  add_queries_within(90, Metrics::advertised);
  std::vector<Detour> results(queries.size());
  ShortWalks walks(graph(), Metrics::advertised);
  for (std::size_t first = 0; first < queries.size(); first += ShortWalks::kMaxQueries) {
    const std::size_t count = std::min(ShortWalks::kMaxQueries, queries.size() - first);
    walks.decide(std::span(queries).subspan(first, count), std::span(results).subspan(first, count));
  }
  const auto undecided = static_cast<std::size_t>(std::ranges::count(results, Detour::undecided));
  EXPECT_GT(undecided, 0U);
  EXPECT_LT(undecided, queries.size() / 4);
  for (std::size_t at = 0; at < queries.size(); ++at) {
    ASSERT_TRUE(results[at] == Detour::undecided || results[at] == expected[at]) << "query " << at;
  }
}

TEST_F(Detours, AreAllDecidedHoweverFarTheirEnds) {
  add_queries_within(200, Metrics::enforced);
  EXPECT_TRUE(DetourFinder(graph()).find(Metrics::enforced, queries) == expected);
}

TEST_F(Detours, TheEnforcedViewsLandmarksMisleadNoAdvertisedQuery) {
  DetourFinder finder(graph());
  std::size_t only_as_advertised = 0;
  std::vector<Detour> before;
  for (const Metrics view : {Metrics::enforced, Metrics::advertised}) {
    queries.clear();
    expected.clear();
    for (std::uint32_t root = 1; root <= kRouters; root += 15) {
      const Tree& tree = *table(root, view).tree(AreaIndex{0});
      for (std::uint32_t vertex = 0; vertex < graph().size(); ++vertex) {
        if (VertexId{vertex} == tree.root()) continue;
        queries.push_back({tree.root(), VertexId{vertex}, model::kMaxLinkMetric});
        expected.push_back(tree.label(VertexId{vertex}).distance() < model::kMaxLinkMetric ? Detour::exists
                                                                                           : Detour::none);
      }
    }
    EXPECT_TRUE(finder.find(view, queries) == expected) << to_string(view);
    for (std::size_t at = 0; at < before.size(); ++at) only_as_advertised += before[at] != expected[at] ? 1 : 0;
    before = expected;
  }
  EXPECT_GT(only_as_advertised, 0U);
}

}  // namespace
}  // namespace weir::spf
