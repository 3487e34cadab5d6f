// `weir whatif` and `weir path`, mostly on the network that tests/dumps/README.md draws.
#include <gtest/gtest.h>

#include "tests/http/expect.hpp"

namespace weir::test {
namespace {

const std::string kOffice = dump_path("ios.txt") + " --format tsv --names " + dump_path("names.txt") + ' ';
const std::string kWhatIf = "weir whatif " + kOffice;

std::string verdicts(const std::string& flags) {
  return run(kWhatIf + flags).columns({"router", "local", "verdict", "cut_off"});
}

std::string changes(const std::string& flags) {
  return run(kWhatIf + "--root edge1 " + flags).columns({"prefix", "old_cost", "new_cost", "new_nexthops"});
}

TEST(WhatIf, AShutdownMovesRoutesToTheParallelLink) {
  for (const std::string link : {"edge1:core1:198.51.100.1", "192.0.2.2:192.0.2.1:198.51.100.1"}) {
    EXPECT_EQ(changes("--shutdown " + link),
              "10.20.0.0/16 21 23 198.51.100.6\n172.20.0.0/16 17 19 198.51.100.6\n192.0.2.2/32 11 13 198.51.100.6\n"
              "192.0.2.3/32 18 20 198.51.100.6\n203.0.113.0/24 17 19 198.51.100.6\n");
  }
  EXPECT_EQ(verdicts("--shutdown edge1:core1:198.51.100.1"), "192.0.2.1 198.51.100.1 drained 0\n");
}

TEST(WhatIf, FailsAndReCostsLinksRoutersAndLanAttachments) {
  EXPECT_EQ(changes("--fail exit1"), "172.20.0.0/16 17 - -\n192.0.2.3/32 18 - -\n");
  EXPECT_EQ(changes("--fail edge1:core1:198.51.100.5"), "198.51.100.4/30 12 - -\n");
  EXPECT_HAS(changes("--cost edge1:203.0.113.3=2"), "192.0.2.3/32 18 3 203.0.113.3\n");
  EXPECT_EQ(verdicts("--shutdown exit1:203.0.113.3"), "192.0.2.3 203.0.113.3 last-resort 1\n");
  EXPECT_EQ(run(kWhatIf + "--shutdown exit1 --root edge1 --root core1 --list unreachable")
                .columns({"prefix", "roots_affected"}),
            "172.20.0.0/16 2\n192.0.2.3/32 2\n");
}

TEST(WhatIf, ABadNameListsTheCandidates) {
  expect_refusal(kWhatIf + "--shutdown edge1:core1",
                 "192.0.2.1:192.0.2.2:198.51.100.1, 192.0.2.1:192.0.2.2:198.51.100.5");
  expect_refusal(kWhatIf + "--shutdown edge1:exit1", "the links of 192.0.2.1 are");
  expect_refusal(kWhatIf + "--shutdown edge9", "neither a router ID nor a name");
  expect_refusal(kWhatIf + "--cost edge1=65536", "65535");
  expect_refusal(kWhatIf, "--each-link");
}

TEST(WhatIf, MaintainsAPeFromASheetHoweverItWasSaved) {
  const std::string sheet = dump_path("circuits.csv");
  for (const std::string resave :
       {"cat", "sed 's/$/\\r/'", "tr , ';'", "tr , '\\t' | iconv -t UTF-16", R"(sed 's/[^,]*/"&"/g')",
        "sed 's/,/ , /g; s/$/,,/'", R"({ printf '\357\273\277'; cat; })", "{ echo 'sep=;'; tr , ';'; echo ';;;'; }",
        "{ echo 'Our circuits'; echo; tr a-z A-Z; }"}) {
    const ScratchDirectory directory;
    const std::string file = directory.path() + "/saved.csv";
    ASSERT_EQ(run(("cat " + sheet + " | ").append(resave).append(" >").append(file)).status, 0);
    EXPECT_EQ(verdicts("--maintain pe-north --circuits " + file),
              "192.0.2.1 198.51.100.5 drained 0\n192.0.2.3 203.0.113.3 last-resort 1\n")
        << resave;
  }
  expect_refusal(kWhatIf + "--maintain pe9 --circuits " + sheet, "'pe-east', 'pe-north'");
  expect_refusal(kWhatIf + "--maintain pe9 --circuits " + dump_path("names.txt"), "no header names its columns");
}

TEST(WhatIf, SaysWhichCircuitsItIsUnsureOf) {
  const auto maintain = [](const std::string& sheet) {
    return run("printf '" + sheet + "' | " + kWhatIf + "--circuits - --maintain pe1");
  };
  const Result result = maintain(
      "router,neighbor,pe,backup\\nexit1,203.0.113.3,pe2/pe1\\ncore1,203.0.113.3,Paris "
      "PE1\\nedge1,203.0.113.3,pe2,pe1\\n");
  EXPECT_EQ(result.columns({"router"}), "192.0.2.3\n");
  EXPECT_HAS(result.err, ":3: this link is left out, though it has 'Paris PE1'");
  EXPECT_HAS(result.err, ":4: this link is left out");
}

TEST(WhatIf, TakesNamesByTheirHeaderAndAliases) {
  const std::string command = "' | weir whatif --format tsv --names - --fail exit1 " + dump_path("ios.txt");
  for (const std::string names :
       {"Hostname,Site,Mgmt IP,Router ID\\nexit1,LON,10.9.9.3,192.0.2.3", "192.0.2.3 exit1.example exit1 # edge"})
    EXPECT_EQ(run(("printf '" + names).append(command)).columns({"router"}), "192.0.2.3\n") << names;
  expect_refusal("printf 'exit1,LON,192.0.2.3" + command, "a header must say");
}

TEST(WhatIf, WhatIsCutOffInOneAreaIsLostInTheOthers) {
  const std::string lost = "weir whatif --format tsv --list unreachable --fail 10.255.0.19 --root 10.255.0.64 " +
                           case_path("v2-multiarea/capture.pcap");
  EXPECT_HAS(run(lost).columns({"prefix"}), "10.255.0.19/32\n");
  EXPECT_FALSE(has(run(lost).out, "10.255.0.103/32"));
}

TEST(WhatIf, RanksEachLinkAsFailingItAloneWould) {
  const std::string input = case_path("v2-broadcast/capture.pcap") + " --format tsv --root all ";
  const std::vector<Row> ranking = run("weir whatif --each-link " + input).rows();
  ASSERT_GT(ranking.size(), 10U);
  for (std::size_t at = 0; at < ranking.size(); at += 3) {
    const Row& link = ranking[at];
    const std::vector<Row> moved =
        run("weir whatif " + input + "--fail " + link.at("router") + ':' + link.at("neighbor") + ':' + link.at("local"))
            .rows();
    const auto stays = [](const Row& row) { return row.at("new_cost") != "-"; };
    EXPECT_EQ(std::to_string(std::ranges::count_if(moved, stays)), link.at("routes_moved"));
  }
  EXPECT_TRUE(run(kWhatIf + "--each-link").columns({"router", "cut_off", "routes_lost"}).starts_with("192.0.2.3 1 "));
}

std::string hops(const Result& result) { return result.columns({"from", "to", "total", "relaxed"}); }

TEST(Path, CrossesALanAndShowsEqualCostBranches) {
  const std::string path = "weir path " + kOffice + "--from edge1 ";
  EXPECT_EQ(hops(run(path + "--to 172.20.1.1")), "192.0.2.1 192.0.2.2 10 -\n192.0.2.2 192.0.2.3 17 -\n");
  EXPECT_EQ(run(path + "--to exit1 --cost edge1:203.0.113.3=17").columns({"local", "lan", "total"}),
            "198.51.100.1 - 10\n203.0.113.1 lan:203.0.113.3 17\n203.0.113.2 lan:203.0.113.3 17\n");
  const Result none = run(path + "--to exit1 --fail exit1");
  EXPECT_EQ(none.status, 1);
  EXPECT_HAS(none.err, "no path");
  expect_refusal(path + "--to exit1 --bandwidth 1G", "no TE LSA");
}

TEST(Path, EndsAtTheBorderOfAnAreaThatIsNotKnown) {
  EXPECT_HAS(run("weir path --from 192.0.2.1 --to 10.20.1.1 " + dump_path("ios.txt")).out,
             "192.0.2.1 > 192.0.2.2, cost 10 to the last router. The route is 10.20.0.0/16, inter, at cost 21.");
}

TEST(Path, LeavesByTheRoutesNextHopsForEveryKindOfRoute) {
  const std::string input = " --format tsv " + case_path("v2-multiarea/capture.pcap");
  const std::vector<Row> routes = run("weir routes --root 10.255.0.122" + input).rows();
  const std::string interfaces = run("weir links" + input).columns({"local"});
  std::size_t tried = 0;
  for (const Row& route : routes) {
    const std::string& prefix = route.at("prefix");
    if (route.at("nexthops") == "direct" || (route.at("type") == "intra" && !prefix.ends_with("/32"))) continue;
    if (route.at("type") == "intra" && ++tried % 3 != 0) continue;
    const std::vector<Row> path =
        run(("weir path --from 10.255.0.122 --to " + split(prefix, '/')[0]).append(input)).rows();
    const auto first = [](const Row& hop) { return hop.at("from") == "10.255.0.122"; };
    // A forwarding address on an attached network need be no router's.
    const auto is_a_routers = [&](const std::string& hop) { return has(interfaces, hop + '\n'); };
    EXPECT_EQ(std::ranges::count_if(path, first), std::ranges::count_if(split(route.at("nexthops"), ','), is_a_routers))
        << prefix;
  }
  EXPECT_GT(tried, 3U);
}

/// RFC 8379 Figure 8. PE1, P1, P2, PE2 and P3 are 10.0.0.1 to 10.0.0.5.
class Figure8 : public testing::Test {
 protected:
  Figure8() {
    const std::string scenario = case_path("../../testbed/scenarios/controller.toml");
    run("weir emulate " + scenario + " -o " + shut_ + "; sed '/step/,$d' " + scenario + " >" + calm_ +
        ".toml; weir emulate " + calm_ + ".toml -o " + calm_);
  }
  static Result path(const std::string& flags) {
    return run("weir path --format tsv --from 10.0.0.2 --to 10.0.0.3 " + flags);
  }

  ScratchDirectory directory_;
  const std::string shut_ = directory_.path() + "/shut.pcap";
  const std::string calm_ = directory_.path() + "/calm.pcap";
};

TEST_F(Figure8, The10GPathMovesToP3AndIsReportedAsRelaxed) {
  EXPECT_EQ(hops(path(calm_ + " --bandwidth 10G")), "10.0.0.2 10.0.0.3 10 -\n");
  for (const std::string& input : {shut_, calm_ + " --shutdown 10.0.0.3:10.0.0.2"}) {
    const Result result = path(input + " --bandwidth 10G");
    EXPECT_EQ(hops(result), "10.0.0.2 10.0.0.5 10 bandwidth\n10.0.0.5 10.0.0.3 20 bandwidth\n");
    EXPECT_HAS(result.err, "gave up the bandwidth of 10G, and this path has 1G");
    EXPECT_EQ(path(input + " --bandwidth 10G --strict").status, 1);
  }
  EXPECT_EQ(hops(path(shut_ + " --bandwidth 1G")), "10.0.0.2 10.0.0.5 10 -\n10.0.0.5 10.0.0.3 20 -\n");
}

TEST_F(Figure8, ALinkThatIsMerelyAtTheHighestMetricIsNotAvoided) {
  EXPECT_EQ(hops(path(calm_ + " --bandwidth 10G --cost 10.0.0.2:10.0.0.3=65535")), "10.0.0.2 10.0.0.3 65535 -\n");
}

TEST_F(Figure8, AShutLinkIsTheLastResort) {
  EXPECT_EQ(hops(path(shut_ + " --bandwidth 10G --fail 10.0.0.5")), "10.0.0.2 10.0.0.3 65535 shutdown\n");
}

TEST(Path, HeedsAffinitiesAndTheTeMetric) {
  // Only the first link has TE data, with groups 2 and 4. The sub-TLV that shuts it is cut off.
  const std::string path =
      "sed '/8.0.0.4/,$d' " + dump_path("junos-opaque.txt") + " | weir path - " + kOffice + "--from edge1 --to core1 ";
  EXPECT_EQ(hops(run(path + "--te-metric --include-any 2")), "192.0.2.1 192.0.2.2 44 -\n");
  for (const std::string met : {"--include-any 0x3", "--include-all 6", "--exclude-any 1", "--bandwidth 5G"})
    EXPECT_EQ(hops(run(path + met)), "192.0.2.1 192.0.2.2 10 -\n") << met;
  for (const std::string missed : {"--include-any 1", "--include-all 3"})
    EXPECT_EQ(hops(run(path + missed)), "192.0.2.1 192.0.2.2 10 affinities\n") << missed;
  EXPECT_EQ(hops(run(path + "--bandwidth 6G")), "192.0.2.1 192.0.2.2 10 bandwidth\n");
}

}  // namespace
}  // namespace weir::test
