// However many adjacencies a speaker has, it lists a link back for each, and no path can cross any of its Router-LSAs.
#include <gmock/gmock.h>

#include "speaker/identities.hpp"
#include "tests/speaker/pair.hpp"
#include "tlv/listener.hpp"

namespace weir::speaker::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

class Transit : public Pair {};
WEIR_IN_BOTH_VERSIONS(Transit);

TEST_P(Transit, ASecondInterfaceInAnAreaHasItsOwnIdOnlyInOspfv2) {
  const Node& three = add_third();
  ASSERT_TRUE(net.settle());
  const std::uint32_t second_id = v2() ? on(2, 1).address.words[0] : 2;
  EXPECT_EQ(three.state_of(second_id), NeighborState::full);
  if (v2()) {
    EXPECT_THAT(one.linked_to(2), ElementsAre(1));
    EXPECT_THAT(one.linked_to(second_id), ElementsAre(3));
  } else {
    EXPECT_THAT(one.linked_to(2), ElementsAre(1, 3));
  }
  for (const std::uint32_t router : {2U, second_id}) {
    EXPECT_TRUE(tlv::is_listener(version(), {one.lsa(router_type(), router)}));
  }

  two.speaker->leave(net.now);
  net.run(3s);
  for (const auto& [key, bytes] : one.database()) EXPECT_THAT(raw(key.router), testing::AnyOf(1, 3));
}

TEST_P(Transit, OneInterfaceKeepsASecondOspfv2NeighbourInReserve) {
  ASSERT_TRUE(net.settle());
  Node& three = net.add(3, {on(3, 0)}, false);
  // The other two hear only router 1.
  for (Node* spoke : {&two, &three}) spoke->config.interfaces[0].neighbors = {on(1, 0).address};
  net.restart(two);
  net.run(10s);
  net.restart(three);
  net.run(10s);
  EXPECT_EQ(one.state_of(2), NeighborState::full);
  EXPECT_EQ(one.warned({"0.0.0.3", "in reserve", "name it in neighbors"}), v2());
  if (!v2()) {
    EXPECT_THAT(one.linked_to(), ElementsAre(2, 3));
    return;
  }
  EXPECT_EQ(three.state_of(1), NeighborState::init) << "it does not try for an adjacency in vain";
  EXPECT_THAT(one.linked_to(), ElementsAre(2));
  two.speaker.reset();
  net.run(10s);
  EXPECT_EQ(one.state_of(3), NeighborState::full);
  EXPECT_THAT(one.linked_to(), ElementsAre(3));
}

TEST_P(Transit, NeighboursThatAreStuckInExStartGiveWay) {
  Node& three = net.add(3, {on(3, 0)}, false);
  Node& four = net.add(4, {on(4, 0)}, false);
  for (Node* spoke : {&two, &three, &four}) spoke->config.interfaces[0].neighbors = {on(1, 0).address};
  for (Node* stuck : {&two, &three}) stuck->config.interfaces[0].mtu = 9000;
  for (Node* spoke : {&two, &three, &four}) {
    net.restart(*spoke);
    net.run(3s);
  }
  EXPECT_TRUE(net.run_until([&] { return one.state_of(4) == NeighborState::full; }, 120s));
  net.run(60s);
  EXPECT_THAT(one.linked_to(), ElementsAre(4));
}

TEST_P(Transit, TwoInterfacesOnOneLinkEachHaveTheirOwnNeighbour) {
  InterfaceConfig further = on(11, 0);
  further.neighbors = {on(3, 0).address};
  one.config.interfaces[0].neighbors = {on(2, 0).address};
  one.config.interfaces.push_back(further);
  net.restart(one);
  two.config.interfaces[0].neighbors = {on(1, 0).address};
  net.restart(two);
  InterfaceConfig far = on(3, 0);
  far.neighbors = {further.address};
  const Node& three = net.add(3, {far});
  ASSERT_TRUE(net.settle());
  EXPECT_EQ(two.database(), three.database());
  EXPECT_EQ(one.linked_to().size(), v2() ? 1 : 2);
  EXPECT_THAT(one.warnings, IsEmpty());
}

std::vector<std::string> ids_of(const Config& config) {
  std::vector<std::string> ids;
  for (const RouterId id : router_ids_of(config)) ids.push_back(to_string(id));
  return ids;
}

TEST(RouterIds, DifferOnlyWithinOneOspfv2Area) {
  Config config{RouterId{9}};
  for (std::uint32_t lan = 1; lan <= 6; ++lan) {
    config.interfaces.push_back(interface_of(2, lan, lan <= 4 ? Protocol::ospfv2 : Protocol::ospfv3));
  }
  config.interfaces[2].area = AreaId{1};
  config.interfaces[3].domain.instance = InstanceId{1};
  EXPECT_THAT(ids_of(config), ElementsAre("0.0.0.9", "10.0.2.2", "0.0.0.9", "0.0.0.9", "0.0.0.9", "0.0.0.9"));

  config.interfaces.resize(2);
  config.router = RouterId{config.interfaces[1].address.words[0]};
  EXPECT_THAT(ids_of(config), ElementsAre("10.0.1.2", "10.0.2.2"));
  config.interfaces[1].router = RouterId{7};
  EXPECT_THAT(ids_of(config), ElementsAre("10.0.2.2", "0.0.0.7"));
  EXPECT_FALSE(find_shared_router_id(config));

  config.interfaces[0].router = RouterId{7};
  lsdb::Store store;
  EXPECT_THROW(Speaker(config, store, {}), std::invalid_argument);
}

}  // namespace
}  // namespace weir::speaker::test
