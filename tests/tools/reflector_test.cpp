// The commands that serve a route reflector: costs, exits, and the rankings of routers and groups.
#include "tests/tools/command.hpp"

namespace weir::test {
namespace {

const std::string kCosts = "weir costs " + office();

TEST_F(Command, CostsGivesEachRootsCostToEachNextHop) {
  const Result named =
      run(kCosts + "--root edge1 --root exit1 --nexthop 192.0.2.2 --nexthop 172.20.1.1 --nexthop 9.9.9.9");
  EXPECT_EQ(named.status, 0) << named.err;
  EXPECT_EQ(named.columns({"root", "nexthop", "cost"}),
            "192.0.2.1 192.0.2.2 11\n192.0.2.1 172.20.1.1 17\n192.0.2.1 9.9.9.9 -\n"
            "192.0.2.3 192.0.2.2 6\n192.0.2.3 172.20.1.1 -\n192.0.2.3 9.9.9.9 -\n");
  const std::string roots = directory.write("# The clients\r\nedge1\r\n\r\n  192.0.2.3\r\n");
  const std::string next_hops = directory.write("192.0.2.2\n172.20.1.1\n9.9.9.9");
  EXPECT_EQ(run(kCosts + "--roots " + roots + " --nexthops " + next_hops).out, named.out);
}

TEST_F(Command, CostsNamesTheLineOfAListThatItCannotRead) {
  const std::string list = directory.write("192.0.2.2\n192.0.2\n");
  expect_refusal(kCosts + "--root edge1 --nexthops " + list, list + ":2");
  expect_refusal(kCosts + "--root edge1 --nexthops " + directory.write("# none\n"), "");
  expect_refusal(kCosts + "--root edge1", "nexthop");
}

TEST_F(Command, CostsOfManyRootsAreThoseOfTheirRoutes) {
  ASSERT_EQ(run("weir generate random --routers 300 --shutdown 40 -o " + generated).status, 0);
  for (const std::string& input : {generated, capture_path("v2-multiarea")}) {
    std::map<std::string, std::string> wanted;
    std::set<std::string> next_hops;
    for (const Row& row : run("weir routes --format tsv --root all " + input).rows()) {
      const std::vector<std::string> prefix = split(row.at("prefix"), '/');
      if (prefix[1] != "32") continue;
      next_hops.insert(prefix[0]);
      wanted[row.at("root") + ' ' + prefix[0]] = row.at("type") + ' ' + row.at("cost");
    }
    std::string list;
    for (const std::string& next_hop : next_hops) list += next_hop + '\n';
    std::map<std::string, std::string> found;
    for (const Row& row :
         run("weir costs --format tsv --root all --nexthops " + directory.write(list) + ' ' + input).rows()) {
      if (row.at("prefix").ends_with("/32"))
        found[row.at("root") + ' ' + row.at("nexthop")] = row.at("type") + ' ' + row.at("cost");
    }
    EXPECT_FALSE(wanted.empty());
    EXPECT_EQ(found, wanted);
  }
}

TEST_F(Command, AWhatIfListsTheRootsWhoseNearestNextHopChanges) {
  const std::string command =
      "weir whatif " + office() + "--root edge1 --nexthop 192.0.2.2 --nexthop 192.0.2.3 --list exits ";
  const std::vector<std::string> columns{"group", "old_cost", "new_cost", "old_nexthops", "new_nexthops"};
  EXPECT_EQ(run(command + "--shutdown edge1:core1:198.51.100.1").columns(columns), "");
  EXPECT_EQ(run(command + "--cost edge1:203.0.113.3=2").columns(columns), "edge1 11 3 192.0.2.2 192.0.2.2,192.0.2.3\n");
  EXPECT_EQ(run(command + "--fail core1").columns(columns), "edge1 11 31 192.0.2.2 192.0.2.3\n");
}

TEST_F(Command, RouteChangesCanBeFilteredByNextHop) {
  const std::string command = "weir routes --changes --format tsv --root all " + p2p;
  const std::vector<Row> all = run(command).rows();
  const auto host = std::ranges::find_if(all, [](const Row& row) { return row.at("prefix").ends_with("/32"); });
  ASSERT_NE(host, all.end());
  std::vector<Row> wanted = all;
  std::erase_if(wanted, [&](const Row& row) { return row.at("prefix") != host->at("prefix"); });
  EXPECT_LT(wanted.size(), all.size());
  EXPECT_EQ(run(command + " --nexthop " + split(host->at("prefix"), '/')[0]).rows(), wanted);
}

TEST_F(Command, RanksRoutersAndGroupsAsTheirOwnWhatIfsWould) {
  const std::string what_if = "weir whatif " + office();
  EXPECT_THAT(run(what_if + "--each-router").columns({"router", "cut_off"}), HasSubstr("192.0.2.1 0\n"));
  // While its way to the LAN is out, edge1 hangs on core1 alone.
  EXPECT_THAT(run(what_if + "--each-router --fail edge1:203.0.113.3").columns({"router", "cut_off"}),
              testing::StartsWith("192.0.2.2 1\n"));
  const std::string duct =
      " --circuits " +
      directory.write("router,neighbor,local,duct\nedge1,core1,198.51.100.1,north\nedge1,core1,198.51.100.5,north\n");
  EXPECT_EQ(run(what_if + "--each-group" + duct).columns({"group", "cut_off"}), "duct=north 0\n");
  EXPECT_EQ(run(what_if + "--each-group --fail edge1:203.0.113.3" + duct).columns({"group", "cut_off"}),
            "duct=north 1\n");
}

}  // namespace
}  // namespace weir::test
