// Tests the configuration of BGP peers, their roles, and a route reflector's client groups.
#include "tests/service/config/config_fixture.hpp"

namespace weir::service {
namespace {

using namespace std::chrono_literals;

TEST_F(ConfigTest, BgpListensSignsAndHasInstanceIds) {
  const std::string bgp = kBase + "[bgp]\nas = 1\n";
  const std::string peer = "[[bgp.peer]]\naddress = '192.0.2.9'\n";
  write("password", "from-a-file\n");
  const bgp::Config config = load(bgp + "listen = '[::]:1179'\nwithdraw_after = 5\n" + peer +
                                  "passive = true\npassword_file = 'password'\n"
                                  "[[bgp.instance]]\nidentifier = '18446744073709551615'\n"
                                  "[[bgp.instance]]\ninstance = 3\nprotocol = 'ospfv3'\nidentifier = 0x100000000")
                                 .bgp;
  EXPECT_EQ(std::tuple(config.listen_port, config.withdraw_after, config.peers.at(0).passive, config.peers[0].password),
            std::tuple(1179, 5s, true, "from-a-file"));
  EXPECT_EQ(config.identifier_of({InstanceId{0}, Protocol::ospfv3}), UINT64_MAX);
  EXPECT_EQ(config.identifier_of({InstanceId{3}, Protocol::ospfv3}), 0x100000000U);
  EXPECT_EQ(config.identifier_of({InstanceId{3}, Protocol::ospfv2}), 3U);
  expect_faults({
      {bgp + peer + "passive = true", "f:9: bgp.peer.passive: needs listen"},
      {bgp + "listen = '[::1]:179'\n" + peer + "passive = true", "f:10: bgp.peer.passive: needs listen"},
      {bgp + "listen = '0.0.0.0'\n" + peer, "f:7: bgp.listen: must be an address and a port"},
      {bgp + peer + "password = '" + std::string(81, 's') + "'", "f:9: bgp.peer.password: is longer than the 80 bytes"},
      {bgp + peer + "[[bgp.instance]]\nidentifier = '18446744073709551616'",
       "f:10: bgp.instance.identifier: must be a number of up to 8"},
      {bgp + peer + "[[bgp.instance]]\ninstance = 1\nidentifier = 0",
       "f:9: bgp.instance: ospfv2 in instance 0 and ospfv2 in instance 1"},
      {kMirror + "[bgp]\nas = 1\nrouter_id = '192.0.2.2'\n" + peer + "[[bgp.instance]]\ninstance = 1\nidentifier = 0",
       "f:9: bgp.instance: ospfv2 in instance 0 and ospfv2 in instance 1"},
  });
}

const std::string kFed = "[bgp]\nas = 65000\nrouter_id = '192.0.2.2'\n[[bgp.peer]]\naddress = '192.0.2.1'\n";
const std::string kReflector = "[[bgp.peer]]\naddress = '192.0.2.9'\nrole = 'reflector'\n";
const std::string kWest = "[[reflection.group]]\nname = 'west'\nroot = '10.0.0.1'\n";
const std::string kNextHops = "[reflection]\nnexthops = ['10.0.0.0/24', '2001:db8::1']\n";

TEST_F(ConfigTest, APeerIsAFeedWhereThereIsNoPort) {
  const Config config = load("roots = ['10.0.0.1']\n" + kFed + "end_of_rib_wait = 5\n");
  EXPECT_TRUE(config.ports.empty());
  EXPECT_EQ(std::tuple(config.bgp.peers.at(0).role, config.bgp.peers.at(0).end_of_rib_wait),
            std::tuple(bgp::Role::feed, 5s));
  EXPECT_FALSE(config.roots.empty());
  EXPECT_EQ(load(kBase + kFed).bgp.peers.at(0).role, bgp::Role::consumer);
}

TEST_F(ConfigTest, AGroupsRootsAreWatchedInEachProtocolThatHasItsNextHops) {
  const std::string reflection = kReflector + kNextHops + kWest + "backup_roots = ['10.0.0.2']\n";
  const Config config = load(kBase + kFed + reflection);
  EXPECT_EQ(config.bgp.reflection.groups.at(0).roots, (std::vector{router("10.0.0.1"), router("10.0.0.2")}));
  EXPECT_EQ(config.group_roots, (std::vector<Root>{{router("10.0.0.1")}, {router("10.0.0.2")}}));
  EXPECT_THAT(load(kFed + reflection).group_roots, testing::Contains(Root{router("10.0.0.2"), {{}, Protocol::ospfv3}}));
}

TEST_F(ConfigTest, FaultsInRolesAndGroupsAreNamed) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {kBase + kFed + "role = 'feed'\n", "cannot be feed beside a port"},
      {kBase + kFed + "end_of_rib_wait = 5\n", "is only for a feed"},
      {kFed + "role = 'consumer'\n", "has no feed"},
      {kFed + kReflector, "needs [reflection]"},
      {kFed + kReflector + "as = 65001\n" + kNextHops + kWest, "must be weir's own"},
      {kFed + kNextHops, "give a [[reflection.group]]"},
      {kFed + kWest, "give the BGP next hops"},
      {kFed + "[reflection]\nnexthops = ['10.0.0.1/24']\n" + kWest, "a prefix with no host bits"},
      {kFed + kNextHops + kWest + kWest, "repeats an earlier group"},
      {kFed + kNextHops + kWest + "backup_roots = ['10.0.0.1']\n", "is already a root"},
      {kFed + kNextHops + "[[reflection.group]]\nname = 'a;b'\nroot = '10.0.0.1'\n", "letters, digits and underscores"},
      {kBase + kNextHops + kWest + "instance = 4\n", "no interface has this instance"}};
  for (const auto& [text, part] : cases) EXPECT_THAT(fault(text), testing::HasSubstr(part)) << text;
}

}  // namespace
}  // namespace weir::service
