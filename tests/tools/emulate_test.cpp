// `weir emulate` without a port, and `weir generate` with the emulator.
#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <set>

#include "tests/tools/program.hpp"

namespace weir::test {
namespace {

using testing::HasSubstr;

class Emulate : public testing::Test {
 protected:
  std::string scenario(const std::string& text) {
    std::ofstream(toml) << text;
    return toml;
  }

  static nlohmann::json report_of(const std::string& arguments) {
    const Result result = run("weir emulate --format json " + arguments);
    EXPECT_EQ(result.status, 0) << arguments << '\n' << result.err;
    return nlohmann::json::parse(result.out);
  }

  static std::multiset<std::string> column_of(const std::string& command, const std::string& column) {
    const Result result = run(command + " --format tsv");
    EXPECT_EQ(result.status, 0) << command << '\n' << result.err;
    std::multiset<std::string> cells;
    for (const Row& row : result.rows()) cells.insert(row.at(column));
    return cells;
  }

  ScratchDirectory directory;
  const std::string toml = directory.path() + "/s.toml";
  const std::string capture = directory.path() + "/flood.pcap";
  const std::string shipped = source_path("testbed/scenarios/");
  const std::string pair = "[[link]]\nrouters = ['a', 'b']\n";
};

TEST_F(Emulate, EveryShippedScenarioHoldsInBothVersions) {
  unsigned count = 0;
  for (const auto& file : std::filesystem::directory_iterator(shipped)) {
    for (const std::string protocol : {"ospfv2", "ospfv3"}) {
      EXPECT_EQ(report_of(file.path().string() + " --protocol " + protocol)["passed"], true);
    }
    ++count;
  }
  EXPECT_GE(count, 5);
}

TEST_F(Emulate, ReportsWhenEachLinkDrainedAndWhoIsCutOff) {
  const std::string plot = directory.path() + "/plot.svg";
  const nlohmann::json report = report_of(shipped + "overlay.toml --delay 7 --plot " + plot);
  const nlohmann::json& links = report["links"];
  ASSERT_EQ(links.size(), 3);
  // The flag goes to CE2, and CE2's Router-LSA comes back to the listener beside CE1.
  EXPECT_EQ(links[0]["neighbor"], "ce2");
  EXPECT_EQ(links[0]["drained_at"], 10.014);
  EXPECT_EQ(links[2]["state"], "last-resort");
  EXPECT_EQ(report["cut_off"][0]["site"], "ce4");
  EXPECT_EQ(report["disruption"][0]["method"], "exact");
  EXPECT_EQ(report["disruption"][0]["black_holed"], 0);
  EXPECT_EQ(report["disruption"][1]["black_holed"], 4);
  EXPECT_EQ(report["timeline"].back()["drained"], 0);
  EXPECT_THAT(read_file(plot), HasSubstr("maintain pe1"));
}

TEST_F(Emulate, NamesTheEndToBlame) {
  EXPECT_THAT(run("weir emulate " + shipped + "legacy-remote-end.toml").out, HasSubstr("b is a legacy router"));
}

TEST_F(Emulate, EachKindOfExpectationCanFail) {
  for (const auto& [expectation, cause] :
       std::map<std::string, std::string>{{"link = 'a:b', state = 'drained'", "a:b is last-resort, not drained"},
                                          {"link = 'a:b', state = 'last-resort', blame = 'b'", "is on nobody, not b"},
                                          {"drained = 1", "0 links are drained, not 1"},
                                          {"from = 'a', to = 'b', cost = 10", "costs 65535, not 10"},
                                          {"from = 'a', to = 'b', via = 'a'", "is via b, not a"},
                                          {"from = 'a', to = '192.0.2.1'", "has no route"},
                                          {"cut_off = 0", "would be cut off, not 0"}}) {
    const Result result = run("weir emulate " + scenario(pair + "[[step]]\nat = 10\nshut_down = 'a:b'\n" +
                                                         "[[step]]\nat = 11\nexpect = {" + expectation + "}\n"));
    EXPECT_EQ(result.status, 1) << expectation;
    EXPECT_THAT(result.err, testing::AllOf(HasSubstr("s.toml:8"), HasSubstr(cause)));
  }
}

TEST_F(Emulate, AFlapTakesTheLinkAwayForHalfOfEachPeriod) {
  std::string text = pair + "[[step]]\nat = 10\nflap = 'a:b'\ntimes = 2\nperiod = 20\n";
  for (const int at : {15, 25, 35, 45}) {
    text += "[[step]]\nat = " + std::to_string(at) +
            "\nexpect = { from = 'a', to = 'b', reachable = " + (at % 20 == 5 ? "true }\n" : "false }\n");
  }
  EXPECT_EQ(report_of(scenario(text))["steps"].size(), 8);
}

TEST_F(Emulate, RefusesABadScenarioByLineAndCauseBeforeItWritesAnything) {
  const std::string step = pair + "[[step]]\nat = 1\n";
  for (const auto& [text, line, cause] : std::vector<std::tuple<std::string, int, std::string>>{
           {"[topology\n", 1, "expected"},
           {"[topology]\nshape = 'ring'\n", 2, "overlay"},
           {"[topology]\nshape = 'grid'\nrouters = 9\npes = 2\n", 4, "does not go with the shape grid"},
           {"[topology]\nshape = 'hub'\nrouters = 6000\nhubs = 2\n", 1, "ends at 64 KB"},
           {"[topology]\ncapture = 'absent.pcap'\n", 2, "No such file"},
           {pair + "cots = 3\n", 3, "cots"},
           {pair + "cost = [1, 2, 3]\n", 3, "one item for each"},
           {pair + "bandwidth = '10 gigs'\n", 3, "bits a second"},
           {step, 3, "does nothing"},
           {step + "maintain = 'c'\n", 5, "has no 'c'"},
           {step + "shut_down = 'a:b:7'\n", 5, "local ends"},
           {step + "expect = {}\n", 5, "could never fail"},
           {step + "expect = []\n", 5, "could never fail"},
           {pair + "[[step]]\nat = -1\nfail = 'a'\n", 4, "at"}}) {
    const Result result = run("weir emulate -o " + capture + ' ' + scenario(text));
    EXPECT_EQ(result.status, 2) << text;
    EXPECT_THAT(result.err, testing::AllOf(HasSubstr("s.toml:" + std::to_string(line)), HasSubstr(cause))) << text;
    EXPECT_FALSE(std::filesystem::exists(capture));
  }
}

TEST_F(Emulate, GenerateWritesTheFloodThatEmulateReportsOn) {
  const std::string flags = " overlay --routers 500 --seed 3 --maintain pe1 --legacy 10 --reuse-ids -o ";
  ASSERT_EQ(run("weir generate" + flags + capture).status, 0);
  std::multiset<std::string> states = column_of("weir emulate" + flags + capture + '2', "state");
  EXPECT_TRUE(read_file(capture) == read_file(capture + '2'));
  EXPECT_GT(states.count("drained"), 100);
  EXPECT_GT(states.count("in-use"), 5);
  // A link with both ends on the PE is in the report once, and in the database twice.
  const auto listed = column_of("weir drains --instance vlan " + capture, "state");
  states.erase("unflagged");
  EXPECT_TRUE(std::ranges::includes(listed, states));
  EXPECT_EQ(listed.count("in-use"), states.count("in-use"));
}

TEST_F(Emulate, EveryLinkTypeAndDialectDrains) {
  for (const std::string flags :
       {"--link-type point-to-point", "--link-type point-to-multipoint --protocol ospfv3", "--link-type hybrid",
        "--link-type broadcast", "--link-type nbma --te", "--dialect draft-16 --protocol ospfv3", "--dialect draft-05",
        "--dialect draft-05 --link-scope", "--dialect draft-05 --protocol ospfv3"}) {
    EXPECT_EQ(column_of("weir emulate grid --routers 25 --shutdown 1 " + flags, "state"),
              std::multiset<std::string>{"drained"})
        << flags;
  }
}

TEST_F(Emulate, ADualHomedSiteOfAnL3vpnKeepsAPath) {
  EXPECT_EQ(report_of("l3vpn --routers 200 --dual-homed 100 --maintain pe1")["cut_off"].size(), 0);
  EXPECT_GT(report_of("l3vpn --routers 200 --dual-homed 0 --maintain pe1")["cut_off"].size(), 20);
}

TEST_F(Emulate, ACapturedNetworkHasItsOwnRoutes) {
  for (const std::string name : {"v2-broadcast", "v2-p2mp", "v2-te-sr", "v2-unnumbered", "v3-bird"}) {
    const std::string original = case_path(name + "/capture.pcap");
    ASSERT_EQ(run("weir emulate " + original + " -o " + capture).status, 0) << name;
    for (const std::string column : {"prefix", "cost"}) {
      EXPECT_EQ(column_of("weir routes --root all " + capture, column),
                column_of("weir routes --root all " + original, column))
          << name;
    }
    EXPECT_THAT(column_of("weir emulate --maintain busiest " + original, "state"),
                testing::AllOf(testing::Not(testing::IsEmpty()), testing::Each(testing::Ne("in-use"))))
        << name;
  }
}

TEST_F(Emulate, ReadsGraphmlBesideItsScenario) {
  std::ofstream(directory.path() + "/net.graphml") << "<graphml><graph><node id='a'/><node id='b'/>"
                                                      "<edge source='a' target='b'/></graph></graphml>";
  EXPECT_EQ(report_of(scenario("[topology]\ngraphml = 'net.graphml'\n"))["network"]["links"], 1);
}

TEST_F(Emulate, RealTimeGivesTheSameReport) {
  const std::string path = scenario(pair + "[routers]\nmin_ls_interval = 0.1\n[[step]]\nat = 0.2\nshut_down = 'a:b'\n");
  EXPECT_EQ(report_of(path + " --real-time"), report_of(path));
}

}  // namespace
}  // namespace weir::test
