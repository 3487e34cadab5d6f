// The generated shapes.
#include <gmock/gmock.h>

#include <set>

#include "testbed/topology/networks.hpp"
#include "testbed/topology/wiring.hpp"

namespace weir::testbed {
namespace {

std::vector<std::size_t> degrees(const Network& network) {
  std::vector<std::size_t> all(network.nodes.size());
  for (const Network::End& end : network.ends) ++all.at(raw(end.node));
  return all;
}

std::vector<Edge> edges_of(const Network& network) {
  std::vector<Edge> edges;
  for (std::uint32_t link = 0; link < network.links.size(); ++link) {
    const Network::End& first = network[first_end(link)];
    edges.push_back({raw(first.node), raw(network[second_end(link)].node), first.cost});
  }
  return edges;
}

bool connected(const Network& network) {
  const Wiring wiring(network);
  std::vector<NodeId> queue{NodeId{0}};
  std::set<NodeId> seen{NodeId{0}};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (const EndId end : wiring.ends_of(queue[next])) {
      if (seen.insert(wiring.far_node(end)).second) queue.push_back(wiring.far_node(end));
    }
  }
  return seen.size() == network.nodes.size();
}

TEST(Shapes, AreConnectedAndSimpleAtEverySize) {
  for (const Shape shape : {Shape::grid, Shape::random, Shape::hub}) {
    for (const std::uint32_t routers : {2, 3, 5, 9, 10, 100, 1700, 2600}) {
      const Network network = generate(shape, routers, routers);
      EXPECT_TRUE(connected(network)) << routers;
      std::set<std::pair<std::uint32_t, std::uint32_t>> ends;
      for (const Edge& link : edges_of(network)) {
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
  const Network grid = generate(Shape::grid, 10'000, 1);
  const auto near = [](const Edge& link) { return std::abs(static_cast<int>(link.one - link.other)) <= 100; };
  EXPECT_LT(std::ranges::count_if(edges_of(grid), near), grid.links.size() / 20);
}

}  // namespace
}  // namespace weir::testbed
