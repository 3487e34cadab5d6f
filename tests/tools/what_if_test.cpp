// `weir whatif`.
#include <nlohmann/json.hpp>
#include <regex>

#include "tests/tools/command.hpp"

namespace weir::test {
namespace {

const std::string kWhatIf = "weir whatif " + office();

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
  EXPECT_THAT(changes("--cost edge1:203.0.113.3=2"), HasSubstr("192.0.2.3/32 18 3 203.0.113.3\n"));
  EXPECT_EQ(verdicts("--shutdown exit1:203.0.113.3"), "192.0.2.3 203.0.113.3 last-resort 1\n");
  EXPECT_EQ(run(kWhatIf + "--shutdown exit1 --root edge1 --root core1 --list unreachable")
                .columns({"prefix", "roots_affected"}),
            "172.20.0.0/16 2\n192.0.2.3/32 2\n");
}

TEST(WhatIf, GivesAPersonOnePageAndAScriptOneObject) {
  const std::string command = "weir whatif --names " + dump_path("names.txt") + ' ' + dump_path("ios.txt");
  const Result page = run(command + " --fail edge1:core1:198.51.100.1 --fail exit1:203.0.113.3");
  EXPECT_EQ(page.status, 0);
  for (const char* part : {"Verdict: NOT SAFE", "edge1 core1", "Stranded: 1 router\n  exit1", "172.20.0.0/16"}) {
    EXPECT_THAT(std::regex_replace(page.out, std::regex("([^\n ]) +"), "$1 "), HasSubstr(part));
  }
  const auto all = nlohmann::json::parse(run(command + " --fail exit1:203.0.113.3 --root edge1 --list all").out);
  EXPECT_EQ(all.at("safe"), false);
  EXPECT_EQ(all.at("counts").at("stranded"), 1);
  EXPECT_EQ(all.at("stranded").at(0).at("router_name"), "exit1");
  EXPECT_EQ(all.at("changes").size(), 2U);
}

TEST(WhatIf, AFailedRouterIsNeitherARootNorStranded) {
  EXPECT_THAT(run(kWhatIf + "--fail exit1 --root all").columns({"root"}),
              testing::AllOf(HasSubstr("192.0.2.1"), Not(HasSubstr("192.0.2.3"))));
  EXPECT_EQ(run(kWhatIf + "--fail exit1 --list stranded").columns({"router"}), "");
}

TEST(WhatIf, SaysWhichBorderRoutersAreasItLacks) {
  EXPECT_THAT(run(kWhatIf + "--fail core1").err, HasSubstr("lacks the areas beyond the border router core1"));
}

TEST(WhatIf, ABadNameListsTheCandidates) {
  expect_refusal(kWhatIf + "--shutdown edge1:core1",
                 "192.0.2.1:192.0.2.2:198.51.100.1, 192.0.2.1:192.0.2.2:198.51.100.5");
  expect_refusal(kWhatIf + "--shutdown edge1:exit1", "the links of edge1 are");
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
  EXPECT_THAT(result.err, HasSubstr(":3: this link is left out, though it has 'Paris PE1'"));
  EXPECT_THAT(result.err, HasSubstr(":4: this link is left out"));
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
  EXPECT_THAT(run(lost).columns({"prefix"}), HasSubstr("10.255.0.19/32\n"));
  EXPECT_THAT(run(lost).out, Not(HasSubstr("10.255.0.103/32")));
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

}  // namespace
}  // namespace weir::test
