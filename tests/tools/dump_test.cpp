// Routers' text as INPUT. tests/dumps/README.md draws the network.
#include <gtest/gtest.h>

#include <regex>

#include "tests/tools/expect.hpp"

namespace weir::test {
namespace {

const std::string kV2Routes = R"(10.20.0.0/16 inter 21 - 198.51.100.2
172.20.0.0/16 ext2 17 20 198.51.100.2
192.0.2.1/32 intra 1 - direct
192.0.2.2/32 intra 11 - 198.51.100.2
192.0.2.3/32 intra 18 - 198.51.100.2
198.51.100.0/30 intra 10 - direct
198.51.100.4/30 intra 12 - direct
203.0.113.0/24 intra 17 - 198.51.100.2
)";
const std::string kV3Routes = R"(::/0 ext2 17 20 192.0.2.2%11
2001:db8::1/128 intra 0 - direct
2001:db8::2/128 intra 10 - 192.0.2.2%11
2001:db8::3/128 intra 17 - 192.0.2.2%11
2001:db8:20::/48 inter 21 - 192.0.2.2%11
2001:db8:113::/64 intra 17 - 192.0.2.2%11
)";

std::string replaced(const std::string& text, const std::string& pattern, const std::string& by) {
  return std::regex_replace(text, std::regex(pattern), by);
}

std::string routes_from(const std::string& files) {
  const Result result = run("weir routes --root 192.0.2.1 --format tsv " + files);
  return result.err + result.columns({"prefix", "type", "cost", "type2_cost", "nexthops"});
}

std::string as_utf16(const std::string& text, bool big_endian) {
  std::string wide;
  for (const char letter : text) wide += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return wide;
}

class Dumps : public testing::Test {
 protected:
  ScratchDirectory directory_;
  const std::string ios_ = read_file(dump_path("ios.txt"));
};

class EachVendor : public Dumps, public testing::WithParamInterface<std::string> {
 protected:
  const std::string with_addresses_ = has(GetParam(), "v3") ? kV3Routes : kV2Routes;
  /// BIRD prints no addresses, so a hop is the neighbour's ID.
  const std::string routes_ = has(GetParam(), "bird")
                                  ? replaced(with_addresses_, "(198.51.100.2|192.0.2.2%11)\n", "192.0.2.2\n")
                                  : with_addresses_;
  const std::string text_ = read_file(dump_path(GetParam()));
};

INSTANTIATE_TEST_SUITE_P(Dumps, EachVendor,
                         testing::Values("ios.txt", "iosxr.txt", "nxos.txt", "junos.txt", "huawei.txt", "bird.txt",
                                         "frr.json", "ios-v3.txt", "junos-v3.txt", "huawei-v3.txt", "bird-v3.txt"),
                         [](const auto& instance) { return replaced(instance.param, "\\W", "_"); });

TEST_P(EachVendor, GivesTheRoutes) {
  EXPECT_EQ(routes_from(dump_path(GetParam())), routes_);
  EXPECT_EQ(routes_from("- <" + dump_path(GetParam())), routes_);
  EXPECT_EQ(routes_from(directory_.write(text_ + text_) + ' ' + dump_path(GetParam())), routes_)
      << "no link is doubled";
}

TEST_P(EachVendor, GivesTheSameHoweverItWasSaved) {
  const std::string crlf = replaced(text_, "\n", "\r\n");
  const std::string wipe = std::string(9, '\b') + std::string(9, ' ') + std::string(9, '\b');
  const std::map<std::string, std::string> forms{
      {"CRLF", crlf},
      {"a BOM", "\xef\xbb\xbf" + text_},
      {"UTF-16", "\xff\xfe" + as_utf16(crlf, false)},
      {"big-endian UTF-16 with no BOM", as_utf16(text_, true)},
      {"a banner and prompts",
       "* Authorised use only: 24 links are watched *\nlogin: ops\nedge1#\n" + text_ + "edge1#exit"},
      {"timestamps", replaced(text_, "\n", "\n[2026-03-03 21:14:07.118] ")},
      {"Cisco's pager", replaced(text_, "(.*\n.*\n.*\n)", "$1 --More-- " + wipe)},
      {"Junos's pager", replaced(text_, "(.*\n.*\n)", "$1---(more 45%)---\r                \r")},
      {"Huawei's pager", replaced(text_, "(.*\n.*\n)", "$1  ---- More ----\x1b[16D                \x1b[16D")},
      {"colours", replaced(text_, "([0-9]+)", "\x1b[1;32m$1\x1b[0m")},
      {"lost indentation", replaced(text_, "\n[ \t]+", "\n")},
      {"no last line feed", text_.substr(0, text_.size() - 1)}};
  for (const auto& [name, text] : forms) EXPECT_EQ(routes_from(directory_.write(text)), routes_) << name;
}

TEST_F(Dumps, OpaqueLsasGiveTeDataAndTheShutdown) {
  for (const std::string vendor : {"ios", "iosxr", "junos"}) {
    const std::string files = dump_path(vendor + ".txt") + ' ' + dump_path(vendor + "-opaque.txt") + " --format tsv";
    EXPECT_THAT(run("weir links --metrics advertised " + files)
                    .columns({"local", "state", "te_metric", "bandwidth", "admin_group"}),
                HasSubstr("198.51.100.1 shutdown 44 10000000000 6\n"));
    EXPECT_EQ(run("weir drains " + files).columns({"router", "local", "state"}), "192.0.2.1 198.51.100.1 in-use\n");
  }
  EXPECT_THAT(run("weir drains " + dump_path("ios.txt")).err, HasSubstr("opaque-area"));
}

TEST_F(Dumps, TheNewestInstanceCountsInAnyOrder) {
  const std::string newer =
      directory_.write(replaced(replaced(ios_, "80000005", "80000006"), "Metric: 11", "Metric: 14"));
  for (const std::string& files : {newer + ' ' + dump_path("junos.txt"), dump_path("junos.txt") + ' ' + newer,
                                   newer + ' ' + dump_path("bird.txt")}) {
    EXPECT_EQ(routes_from(files), replaced(kV2Routes, "inter 21", "inter 24"));
  }
}

TEST_F(Dumps, WhatIsNotPrintedStaysUnknown) {
  const std::vector<std::string> header{"type", "sequence", "age", "checksum"};
  EXPECT_THAT(run("weir lsdb --format tsv " + dump_path("bird.txt")).columns(header), HasSubstr("1 - - -\n"));
  EXPECT_THAT(run("weir lsdb --format tsv " + dump_path("ios.txt")).columns(header),
              HasSubstr("1 80000005 214 4a21\n"));
}

TEST_F(Dumps, EachVrfIsAnInstance) {
  const std::string nxos = read_file(dump_path("nxos.txt"));
  const Result result =
      run("weir lsdb --format tsv " + directory_.write(nxos + replaced(nxos, "VRF default", "VRF blue")));
  EXPECT_EQ(result.rows().size(), 12U);
  EXPECT_THAT(result.err, HasSubstr("'blue' is instance 1"));
}

TEST_F(Dumps, TwoProcessesOfOneRouterStayApartInTwoFiles) {
  EXPECT_EQ(
      run("weir lsdb --format tsv " + dump_path("ios.txt") + ' ' + directory_.write(replaced(ios_, "ID 7", "ID 8")))
          .rows()
          .size(),
      12U);
}

TEST_F(Dumps, OneThatCannotGiveRoutesSaysWhyAndWhatToRun) {
  const auto refused = [&](const std::string& text, const std::string& cause, const std::string& command) {
    const std::string line = "weir routes --root 192.0.2.1 " + directory_.write(text);
    expect_refusal(line, cause);
    expect_refusal(line, command);
  };
  refused("OSPF Router with ID (192.0.2.1) (Process ID 7)\nLink ID  ADV Router  Age  Seq#  Checksum\n",
          "only the LSAs' headers", "`show ip ospf database router`");
  refused(replaced(read_file(dump_path("junos.txt")), "\n  [^\n]*", ""), "only its header",
          "`show ospf database detail");
  const std::string routers = ios_.substr(0, ios_.find("edge1#show ip ospf database network"));
  refused(routers, "without their Network-LSAs", "`show ip ospf database network`");
  refused(ios_.substr(0, ios_.find("198.51.100.6")), "cut short", "`show ip ospf database router`");
  refused("area 0.0.0.0\nrouter 192.0.2.1\ndistance 0\n", "cut short", "`show ospf state all`");
  refused("Dear colleague,\nhere is the dump.\n", "nor an OSPF database", "pcap");
  EXPECT_EQ(run("weir routes --root 192.0.2.1 --allow-incomplete " + directory_.write(routers)).status, 0);
  EXPECT_EQ(run("weir routes --root 192.0.2.1 --changes " + directory_.write(routers)).status, 2);
}

TEST_F(Dumps, ALinkThatIsNotUnderstoodIsReportedWithItsLine) {
  EXPECT_THAT(routes_from(directory_.write(replaced(ios_, "Metrics: 30", "Metrics: 3\n0"))),
              HasSubstr("'0' is not understood"));
  const std::string junos = read_file(dump_path("junos.txt"));
  EXPECT_THAT(routes_from(directory_.write(
                  replaced(junos, "id 192.0.2.2, data 198.51.100.5", "id 192.0.2.2; data 198.51.100.5"))),
              HasSubstr(":13: 'id 192.0.2.2;"));
  EXPECT_THAT(routes_from(directory_.write(replaced(junos, "data 198.51.100.5", "data 198.51.100.500"))),
              HasSubstr(":13: "));
  EXPECT_THAT(routes_from(directory_.write(
                  replaced(read_file(dump_path("bird.txt")), "192.0.2.2 metric 12", "192.0.2.2 weight 12"))),
              HasSubstr(":8: "));
}

}  // namespace
}  // namespace weir::test
