// The GraphML reader.
#include <gmock/gmock.h>

#include "testbed/topology/topology.hpp"
#include "tests/support/files.hpp"

namespace weir::testbed {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

Topology read_text(const std::string& text) {
  test::ScratchDirectory directory;
  return read_graphml(directory.write(text), 1);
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
