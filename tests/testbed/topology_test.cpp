#include "testbed/topology.hpp"

#include <gmock/gmock.h>

#include <set>

#include "testbed/flood.hpp"
#include "tests/dataplane/capture.hpp"

namespace weir::testbed {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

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

TEST(Flood, IsTheSameForTheSameSeedOnly) {
  const auto bytes = [](std::uint64_t seed) {
    Buffer all;
    Flood flood(generate(Shape::random, 200, seed), seed,
                [&](const dataplane::Frame& frame) { append(all, frame.bytes); });
    flood.come_up();
    flood.shut_down(flood.random_links(20));
    return all;
  };
  EXPECT_EQ(bytes(7), bytes(7));
  EXPECT_NE(bytes(7), bytes(8));
}

TEST(Flood, RefusesARouterThatNoLsaCanHold) {
  const auto star = [](std::uint32_t spokes) {
    Topology topology{spokes + 1};
    for (std::uint32_t spoke = 1; spoke <= spokes; ++spoke) topology.links.push_back({0, spoke, 1});
    Flood(topology, 1, [](const dataplane::Frame& /*frame*/) {}).come_up();
  };
  EXPECT_NO_THROW(star(5454));
  EXPECT_THAT([&] { star(5455); }, ThrowsMessage<std::length_error>(HasSubstr("10.0.0.1 has 5455 links")));
}

Topology read_text(const std::string& text) {
  test::ScratchDirectory directory;
  return read_graphml(directory.write(Buffer(text.begin(), text.end())), 1);
}

std::string graph_with(const std::string& edges) {
  return "<graphml><key id='w' for='edge' attr.name='weight'/>"
         "<key id='c' for='edge' attr.name='Cost'><default>7</default></key><graph>" +
         edges + "<node id='a'/><node id='b'/><node id='c'/></graph></graphml>";
}

TEST(Graphml, TakesCostsAndKeepsParallelLinks) {
  const Topology topology =
      read_text(graph_with("<edge source='a' target='c'><data key='c'> 12.0 </data></edge>"
                           "<edge source='c' target='a'/><edge source='b' target='b'/>"));
  EXPECT_EQ(topology.routers, 3);
  ASSERT_EQ(topology.links.size(), 2);
  EXPECT_THAT(topology.links[0], testing::FieldsAre(0, 2, 12));
  EXPECT_THAT(topology.links[1], testing::FieldsAre(2, 0, 7));
}

TEST(Graphml, NamesWhatIsWrong) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "not GraphML"},
      {"<svg/>", "not <graphml>"},
      {"<graphml><graph>", "not GraphML"},
      {"<graphml/>", "no nodes"},
      {graph_with("<node id='a'/>"), "two nodes have the ID 'a'"},
      {graph_with("<edge source='a' target='z'/>"), "target 'z'"},
      {graph_with("<edge source='a' target='b'><data key='c'>1,5</data></edge>"), "costs '1,5'"},
      {graph_with("<edge source='a' target='b'><data key='c'>70000</data></edge>"), "costs '70000'"}};
  for (const auto& own : cases) {
    EXPECT_THAT([&] { read_text(own.first); }, ThrowsMessage<std::runtime_error>(HasSubstr(own.second)));
  }
}

}  // namespace
}  // namespace weir::testbed
