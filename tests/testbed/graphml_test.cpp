// The GraphML reader.
#include <gmock/gmock.h>

#include "testbed/topology/networks.hpp"
#include "tests/support/files.hpp"

namespace weir::testbed {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

Network read_text(const std::string& text) {
  test::ScratchDirectory directory;
  return read_graphml(directory.write(text), {});
}

std::string graph_with(const std::string& edges) {
  return "<graphml><key id='w' for='edge' attr.name='weight'/>"
         "<key id='c' for='edge' attr.name='Cost'><default>7</default></key><graph>" +
         edges + "<node id='a'/><node id='b'/><node id='c'/></graph></graphml>";
}

TEST(Graphml, TakesCostsAndKeepsParallelLinks) {
  const Network network =
      read_text(graph_with("<edge source='a' target='c'><data key='c'> 12.0 </data></edge>"
                           "<edge source='c' target='a'/><edge source='b' target='b'/>"));
  EXPECT_EQ(network.router_count(), 3);
  ASSERT_EQ(network.links.size(), 2);
  const auto ends_and_costs = [&](std::uint32_t link) {
    const Network::End& one = network[first_end(link)];
    const Network::End& other = network[second_end(link)];
    return std::tuple(raw(one.node), raw(other.node), one.cost, other.cost);
  };
  EXPECT_THAT(ends_and_costs(0), testing::FieldsAre(0, 2, 12, 12));
  EXPECT_THAT(ends_and_costs(1), testing::FieldsAre(2, 0, 7, 7));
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
  for (const auto& text_and_error : cases) {
    EXPECT_THAT([&] { read_text(text_and_error.first); },
                ThrowsMessage<std::runtime_error>(HasSubstr(text_and_error.second)));
  }
}

}  // namespace
}  // namespace weir::testbed
