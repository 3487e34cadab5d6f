// `weir check` on files. tests/cases/verdict-* and pull-* have its traps, and tests/spf its comparison with brute
// force.
#include <fmt/format.h>

#include "tests/support/grace_lsa.hpp"
#include "tests/tools/command.hpp"

namespace weir::test {
namespace {

std::string costed_out_case(const std::string& file) { return '\'' + case_path("verdict-costed-out/" + file) + "' "; }

class CheckCommand : public Command {};

TEST_F(CheckCommand, ARefusalNamesTheEndThatStillSendsItsCostAndARoute) {
  const std::string command = "weir check " + costed_out_case("one-end.txt") + "--link 192.0.2.2:192.0.2.3";
  EXPECT_THAT(run(command).out, testing::StartsWith("NOT SAFE to pull: the link 192.0.2.2:192.0.2.3:198.51.100.5."));
  const Result result = run(command + " --format tsv");
  EXPECT_EQ(result.status, 1);
  EXPECT_EQ(result.columns({"router", "prefix", "cause"}), "192.0.2.3 192.0.2.2/32 in-use\n");
  EXPECT_THAT(result.err,
              HasSubstr("check failed: 192.0.2.3 still sends over 192.0.2.3:192.0.2.2:198.51.100.6 at cost 10"));
}

TEST_F(CheckCommand, TheReasonsComeInOneOrderHoweverTheLsasArrive) {
  std::vector<Buffer> lsas;
  for (const std::uint32_t number : {6, 3, 5, 1, 4, 2}) lsas.push_back(router_in_line(number, 6, 10));
  const Result result = run("weir check " + file_of(capture_of({}, lsas)) +
                            " --format tsv --link 1.0.0.5:1.0.0.6 --link 1.0.0.2:1.0.0.1 --link 1.0.0.3:1.0.0.4");
  EXPECT_EQ(result.status, 1);
  EXPECT_EQ(result.columns({"router"}), "1.0.0.1\n1.0.0.2\n1.0.0.3\n1.0.0.4\n1.0.0.5\n1.0.0.6\n");
}

TEST_F(CheckCommand, JudgesAllThatIsNamedTogether) {
  const std::string command = "weir check " + costed_out_case("both-ends.txt") + "--link 192.0.2.3:192.0.2.2";
  EXPECT_EQ(run(command).status, 0);
  EXPECT_EQ(run(command + " --link 192.0.2.2:192.0.2.3:198.51.100.5 --format tsv").columns({"verdict"}), "safe\n");
  EXPECT_EQ(run(command + " --router 192.0.2.4").status, 1);
}

TEST_F(CheckCommand, AQuestionThatCannotBeAskedIsNoVerdict) {
  const std::string command = "weir check " + office();
  expect_refusal(command, "--link");
  expect_refusal(command + "--link edge1:exit1", "the links of edge1");
  expect_refusal(command + "--link edge1:core1:198.51.100.5 --router 192.0.2.9", "192.0.2.9");
  expect_refusal(command + "--router edge1 --topology 2", "judges every topology");
  expect_refusal(command + "--router edge1 --settle 3", "needs a service's URL");
}

TEST_F(CheckCommand, WhatOnlyARouterAdvertisesMayGoOnlyIfTheLossIsAccepted) {
  const std::string command = "weir check " + office() + "--router exit1";
  const Result refused = run(command);
  EXPECT_EQ(refused.status, 1);
  EXPECT_THAT(refused.err, HasSubstr("172.20.0.0/16, which only exit1 advertises. Add --accept-loss"));
  EXPECT_EQ(run(command + " --accept-loss").status, 0);
}

TEST_F(CheckCommand, ABorderRouterNeedsTheDatabaseOfEachOfItsAreas) {
  EXPECT_THAT(run("weir check " + office() + "--router core1").err,
              HasSubstr("core1 is an area border router, but only its area 0.0.0.0 is known"));
}

TEST_F(CheckCommand, ADumpWhoseSummariesAndExternalsWereNotAskedForIsRefused) {
  const auto text_before = [](const std::string& file, std::string_view end) {
    const std::string text = read_file(dump_path(file));
    EXPECT_NE(text.find(end), std::string::npos) << file;
    return text.substr(0, text.rfind('\n', text.find(end)) + 1);
  };
  const auto check = [&](const std::string& dump) {
    return run("weir check " + directory.write(dump) + " --link 192.0.2.1:192.0.2.2:198.51.100.5");
  };
  const std::string huawei = text_before("huawei.txt", "lsdb summary");
  const std::string junos = text_before("junos.txt", "Summary ");
  const std::string junos_by_type = "lab@edge1> show ospf database router extensive\n" + junos;
  for (const std::string& dump : {text_before("ios.txt", "database summary"), huawei, junos_by_type}) {
    const Result result = check(dump);
    EXPECT_EQ(result.status, 1) << dump;
    EXPECT_THAT(result.out, HasSubstr("the dump may not be whole"));
  }
  // The router was asked, and had none.
  EXPECT_EQ(check(huawei + "<edge1>display ospf lsdb summary\n<edge1>display ospf lsdb ase\n").status, 0);
  EXPECT_EQ(check(junos).status, 0);
}

TEST_F(CheckCommand, TakesTheLinksOfAnyColumnOfASheet) {
  const std::string command =
      "printf 'Router,Neighbor,Local,Fibre,SRLG\\nedge1,core1,198.51.100.1,north,7\\nedge1,core1,198.51.100.5,south,"
      "7\\n' | weir check " +
      office() + "--circuits - --maintain ";
  EXPECT_EQ(run(command + "south").columns({"local", "verdict"}), "198.51.100.5 safe\n");
  EXPECT_EQ(run(command + "fibre=north").status, 1);
  EXPECT_EQ(run(command + "srlg=7").status, 1);
  expect_refusal(command + "srlg=south", "south");
}

TEST_F(CheckCommand, ALinkMustBeFreeInEveryTopology) {
  // The direct link is costed out in the default topology alone.
  const auto network = [&](std::uint32_t cost_in_other_topology) {
    std::vector<Buffer> lsas;
    for (const std::uint32_t id : {1, 2, 3}) {
      std::vector<tlv::v2::LinkSpec> links;
      for (const std::uint32_t other : {1, 2, 3}) {
        const bool direct = id + other == 3;
        if (other == id) continue;
        links.push_back({tlv::LinkType::point_to_point, other, other, Metric{direct ? 65535U : 10U}});
        links.back().topologies = {{32, Metric{direct ? cost_in_other_topology : 10}}};
      }
      lsas.push_back(tlv::v2::router_lsa({.router = RouterId{id}}, 0, links));
    }
    return run("weir check --format tsv --link 0.0.0.1:0.0.0.2 " + file_of(capture_of({}, lsas)));
  };
  EXPECT_EQ(network(65535).columns({"topology", "verdict"}), "0 safe\n32 safe\n");
  const Result refused = network(10);
  EXPECT_EQ(refused.status, 1);
  EXPECT_THAT(refused.err, HasSubstr("topology 32: 0.0.0.1 still sends"));
}

TEST_F(CheckCommand, NothingPassesWhileARouterRestartsGracefully) {
  using namespace std::chrono_literals;
  const Buffer grace = grace_lsa_of(RouterId{0x01000001}, 60);
  const auto after = [&](Timestamp wait, const Buffer& last_lsa) {
    Capture capture =
        capture_of({}, {router_in_line(1, 3, 10), router_in_line(2, 3, 10), router_in_line(3, 3, 10), grace});
    // From another sender, as from a LAN's designated router.
    capture.push_back(capture_of({.ends = {Address::ipv4(0x0a000009)}}, {last_lsa}, wait).front());
    return file_of(capture);
  };
  const std::string restarting = after(20s, router_in_line(3, 3, 10));
  const Result refused = run("weir check " + restarting + " --router 1.0.0.3 --format tsv");
  EXPECT_EQ(refused.status, 1);
  EXPECT_EQ(refused.columns({"router", "cause"}), "- restarting\n1.0.0.3 with-others\n");
  EXPECT_THAT(refused.err, HasSubstr("1.0.0.1 is restarting gracefully, for up to 40 s more"));
  EXPECT_EQ(run("weir whatif " + restarting + " --fail 1.0.0.3 --check").status, 1);
  EXPECT_EQ(run("weir drains " + restarting + " --check").status, 1);
  for (const std::string command : {"routes --root 1.0.0.2 ", "path --from 1.0.0.2 --to 1.0.0.3 ", "links "}) {
    EXPECT_THAT(run(fmt::format("weir {}{}", command, restarting)).err,
                HasSubstr("the answer may be old: 1.0.0.1 is restarting"))
        << command;
  }
  for (const std::string& over : {after(61s, router_in_line(3, 3, 10)), after(20s, tlv::flush_of(grace))}) {
    EXPECT_EQ(run("weir check " + over + " --router 1.0.0.3").status, 0);
  }
}

TEST_F(CheckCommand, AMissingRouterBesideTheLinkRefusesIt) {
  const auto line_of = [&](const std::vector<std::uint32_t>& numbers) {
    std::vector<Buffer> lsas;
    lsas.reserve(numbers.size());
    for (const std::uint32_t number : numbers) lsas.push_back(router_in_line(number, 3, 10));
    return run("weir check --format tsv --router 1.0.0.1 " + file_of(capture_of({}, lsas)));
  };
  EXPECT_EQ(line_of({1, 2, 3}).status, 0);
  const Result refused = line_of({1, 2});
  EXPECT_EQ(refused.status, 1);
  EXPECT_EQ(refused.columns({"cause"}), "gap\nwith-others\n");
}

TEST_F(CheckCommand, ALanThatTwoNeighboursShareDoesNotPassForTheirLinksSubnet) {
  // BIRD prints no addresses, so only the prefix's length tells.
  const auto triangle_with = [](const std::string& stubs, const std::string& question) {
    std::string dump = "area 0.0.0.0\n";
    for (const int router : {1, 2, 3}) {
      dump += "\trouter 1.1.1." + std::to_string(router) + "\n\t\tdistance 0\n" + (router != 3 ? stubs : "");
      for (const int other : {1, 2, 3}) {
        if (other != router) dump += "\t\trouter 1.1.1." + std::to_string(other) + " metric 10\n";
      }
    }
    return run("printf '" + dump + "' | weir " + question + " - --format tsv");
  };
  const std::string subnet = "\t\tstubnet 192.0.2.0/30 metric 10\n";
  const std::string lan = "\t\tstubnet 198.51.100.0/24 metric 10\n";
  EXPECT_EQ(triangle_with(subnet, "check --router 1.1.1.1").status, 0);
  EXPECT_EQ(triangle_with(lan, "check --router 1.1.1.1").columns({"prefix", "cause"}), "198.51.100.0/24 route-moves\n");
  EXPECT_EQ(triangle_with(subnet + lan, "whatif --fail 1.1.1.1:1.1.1.2 --root 1.1.1.3").columns({"prefix"}),
            "192.0.2.0/30\n");
}

TEST_F(CheckCommand, DrainsListsWhatIsCostedOutOnlyWhenAsked) {
  const std::string command = "weir drains --format tsv ";
  EXPECT_EQ(run(command + costed_out_case("one-end.txt")).columns({"router"}), "");
  EXPECT_EQ(run(command + costed_out_case("one-end.txt") + "--costed-out").columns({"kind", "router", "state"}),
            "costed-out 192.0.2.2 in-use\n");
  EXPECT_THAT(run(command + costed_out_case("max-metric.txt") + "--costed-out").columns({"kind", "router", "state"}),
              testing::StartsWith("max-metric 192.0.2.2 drained\n"));
}

}  // namespace
}  // namespace weir::test
