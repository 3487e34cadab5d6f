#include "testbed/topology/topology.hpp"

#include <gmock/gmock.h>

#include <set>

namespace weir::testbed {
namespace {

std::vector<std::size_t> degrees(const Topology& topology) {
  std::vector<std::size_t> all(topology.routers);
  for (const Topology::Link& link : topology.links) {
    ++all.at(link.one);
    ++all.at(link.other);
  }
  return all;
}

bool connected(const Topology& topology) {
  const Originator routers(topology);
  std::vector<std::uint32_t> queue{0};
  std::set<std::uint32_t> seen{0};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (const auto& own : routers.interfaces(queue[next])) {
      if (seen.insert(own.peer.router).second) queue.push_back(own.peer.router);
    }
  }
  return seen.size() == topology.routers;
}

TEST(Shapes, AreConnectedAndSimpleAtEverySize) {
  for (const Shape shape : {Shape::grid, Shape::random, Shape::hub}) {
    for (const std::uint32_t routers : {2, 3, 5, 9, 10, 100, 1700, 2600}) {
      const Topology topology = generate(shape, routers, routers);
      EXPECT_TRUE(connected(topology)) << routers;
      std::set<std::pair<std::uint32_t, std::uint32_t>> ends;
      for (const Topology::Link& link : topology.links) {
        EXPECT_TRUE(link.one != link.other && ends.insert(std::minmax(link.one, link.other)).second);
        EXPECT_TRUE(link.cost >= 1 && link.cost <= 100);
      }
    }
  }
}

TEST(Shapes, HaveTheirStatedLinks) {
  EXPECT_EQ(generate(Shape::grid, 400, 1).links.size(), 2 * 20 * 19);
  EXPECT_EQ(generate(Shape::random, 500, 1).links.size(), 2000);
  const std::vector<std::size_t> hub = degrees(generate(Shape::hub, 10'000, 1));
  EXPECT_EQ(std::ranges::count(hub, 2), 10'000 - 20);
  EXPECT_EQ(std::ranges::count_if(hub, [](std::size_t degree) { return degree > 800; }), 20);
}

TEST(Shapes, GiveNeighboursNoNearbyNumbers) {
  const Topology grid = generate(Shape::grid, 10'000, 1);
  const auto near = [](const Topology::Link& link) { return std::abs(static_cast<int>(link.one - link.other)) <= 100; };
  EXPECT_LT(std::ranges::count_if(grid.links, near), grid.links.size() / 20);
}

}  // namespace
}  // namespace weir::testbed
