// `weir path`.
#include "tests/tools/command.hpp"

namespace weir::test {
namespace {

std::string hops(const Result& result) { return result.columns({"from", "to", "total", "relaxed"}); }

TEST(Path, CrossesALanAndShowsEqualCostBranches) {
  const std::string path = "weir path " + office() + "--from edge1 ";
  EXPECT_EQ(hops(run(path + "--to 172.20.1.1")), "192.0.2.1 192.0.2.2 10 -\n192.0.2.2 192.0.2.3 17 -\n");
  EXPECT_EQ(run(path + "--to exit1 --cost edge1:203.0.113.3=17").columns({"local", "lan", "total"}),
            "198.51.100.1 - 10\n203.0.113.1 lan:203.0.113.3 17\n203.0.113.2 lan:203.0.113.3 17\n");
  const Result none = run(path + "--to exit1 --fail exit1");
  EXPECT_EQ(none.status, 1);
  EXPECT_THAT(none.err, HasSubstr("no path"));
  expect_refusal(path + "--to exit1 --bandwidth 1G", "no TE LSA");
}

TEST(Path, EndsAtTheBorderOfAnAreaThatIsNotKnown) {
  EXPECT_THAT(
      run("weir path --from 192.0.2.1 --to 10.20.1.1 " + dump_path("ios.txt")).out,
      HasSubstr("192.0.2.1 > 192.0.2.2, cost 10 to the last router. The route is 10.20.0.0/16, inter, at cost 21."));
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
    const std::string scenario = source_path("testbed/scenarios/controller.toml");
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
    EXPECT_THAT(result.err, HasSubstr("gave up the bandwidth of 10G, and this path has 1G"));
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
      "sed '/8.0.0.4/,$d' " + dump_path("junos-opaque.txt") + " | weir path - " + office() + "--from edge1 --to core1 ";
  EXPECT_EQ(hops(run(path + "--te-metric --include-any 2")), "192.0.2.1 192.0.2.2 44 -\n");
  for (const std::string met : {"--include-any 0x3", "--include-all 6", "--exclude-any 1", "--bandwidth 5G"})
    EXPECT_EQ(hops(run(path + met)), "192.0.2.1 192.0.2.2 10 -\n") << met;
  for (const std::string missed : {"--include-any 1", "--include-all 3"})
    EXPECT_EQ(hops(run(path + missed)), "192.0.2.1 192.0.2.2 10 affinities\n") << missed;
  EXPECT_EQ(hops(run(path + "--bandwidth 6G")), "192.0.2.1 192.0.2.2 10 bandwidth\n");
}

}  // namespace
}  // namespace weir::test
