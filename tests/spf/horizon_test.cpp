// The full run's horizon: where it is forecast, and that no forecast changes a route.
#include "spf/tree/horizon.hpp"

#include <gtest/gtest.h>

#include "tests/spf/compare.hpp"
#include "tests/spf/random_costs.hpp"
#include "tests/support/oracle.hpp"

namespace weir::spf {
namespace {

class Horizons : public testing::Test, public RandomCosts {
 protected:
  /// The share of router 1's tree that lies within the horizon, if one is forecast.
  std::optional<double> share_within_forecast() {
    std::map<Cost, std::size_t> buckets;
    const std::vector<Label> labels = table(1).tree(AreaIndex{0})->labels().to_vector();
    for (const Label label : labels) ++buckets[label.distance()];
    Horizon horizon(domain().areas().at(0)->graph(), Metrics::enforced, Horizon::kNone);
    std::size_t settled = 0;
    for (const auto& [distance, count] : buckets) {
      if (distance < horizon.distance()) horizon.follow(distance, settled += count);
    }
    if (horizon.distance() == Horizon::kNone) return std::nullopt;
    return static_cast<double>(settled) / static_cast<double>(labels.size());
  }

  std::string wrong_routes() {
    return differences(table(1).routes(), model::Oracle(network).routes(RouterId{1}, Metrics::enforced));
  }
};

TEST_F(Horizons, LeaveFewOfARandomNetworksVertices) {
  add_random_cluster(1, 10000);
  flood();
  EXPECT_NEAR(share_within_forecast().value(), 0.85, 0.14);
  EXPECT_EQ(wrong_routes(), "");
}

TEST_F(Horizons, MayFallBeforeMostOfTheNetwork) {
  add_random_cluster(1, 2000);
  add_random_cluster(2001, 8000);
  for (std::uint32_t bridge = 2; bridge < 5; ++bridge) connect(bridge, 5000 + bridge, 1000);
  // The cheapest way across is through a router that carries no transit.
  connect(1, 20000, 1);
  connect(20000, 6000, 500);
  for (auto& [id, settings] : network.routers) settings.knows_host_bit = true;
  router(20000).host = true;
  flood();
  EXPECT_LE(share_within_forecast().value(), 0.2);
  EXPECT_EQ(wrong_routes(), "");
}

TEST_F(Horizons, AreNotForecastOnAGrid) {
  constexpr std::uint32_t kSide = 100;
  for (std::uint32_t id = 1; id <= kSide * kSide; ++id) {
    if (id % kSide != 0) join(id, id + 1);
    if (id + kSide <= kSide * kSide) join(id, id + kSide);
  }
  flood();
  EXPECT_EQ(share_within_forecast(), std::nullopt);
  EXPECT_EQ(wrong_routes(), "");
}

}  // namespace
}  // namespace weir::spf
