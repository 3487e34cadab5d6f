// What the commands that read files have in common, and `weir routes` on awkward captures.
#include "tests/tools/command.hpp"

#include <nlohmann/json.hpp>

#include "dataplane/packet/framer.hpp"
#include "tlv/build_v2.hpp"

namespace weir::test {
namespace {

using namespace std::chrono_literals;
using testing::AllOf;

TEST_F(Command, RefusesBadInputByItsCause) {
  for (const std::string command :
       {"weir lsdb ", "weir drains ", "weir routes --root all ", "weir routes --changes --root all "}) {
    expect_refusal(command + directory.path() + "/absent", "No such file");
    expect_refusal(command + directory.write(""), "empty");
    expect_refusal(command + directory.write("Dear diary, today was long.\n"), "not a");
    expect_refusal(command + file_of(Capture{{Buffer(60)}}), "no OSPF");
  }
  expect_refusal("weir routes --root 9.9.9.9 " + p2p, "unknown root 9.9.9.9");
  expect_refusal("weir routes --root 9.9.9.9 --changes " + p2p, "unknown root 9.9.9.9");
  expect_refusal("weir routes --root all --only-protocol ospfv3 " + p2p, "It holds ospfv2");
}

TEST_F(Command, RefusesBadUsageByItsCause) {
  expect_refusal("weir", "routes");
  expect_refusal("weir route", "route");
  expect_refusal("weir routes " + p2p, "--root is required");
  expect_refusal("weir routes --root 10.0.0 " + p2p, "'10.0.0' is not a router ID");
  expect_refusal("weir lsdb --format xml " + p2p, "'xml' is not one of table|tsv|json");
  expect_refusal("weir lsdb --workers 0 " + p2p, "from 1 to 256");
  expect_refusal("weir lsdb --instance vlan:x " + p2p, "vlan:x");
  expect_refusal("weir lsdb " + p2p + " -- --no-such-option", "EAL");
  expect_refusal("weir generate grid -o " + generated, "--routers is required");
  expect_refusal("weir generate grid --routers 4 --shutdown 5 -o " + generated, "the network has 4");
  expect_refusal("weir generate grid --routers 4 -o /dev/full", "No space left");
  expect_refusal("weir lsdb " + p2p + " >/dev/full", "cannot write the output");
}

TEST_F(Command, HelpsOnStandardOutput) {
  for (const std::string command :
       {"", "routes", "lsdb", "drains", "links", "generate", "whatif", "path", "run", "emulate", "view"}) {
    const Result result = run("weir " + command + " --help");
    EXPECT_EQ(result.status, 0);
    EXPECT_THAT(result.out, HasSubstr("Usage: weir " + command));
  }
}

TEST_F(Command, KeepsGoodLsasBesideBadAndWarnsOfACutFile) {
  Buffer bad = router_in_line(3, 3, 1);
  bad.back() ^= 1;
  Capture capture;
  for (const auto& lsas :
       {join({router_in_line(1, 2, 7), bad, router_in_line(2, 2, 7)}), router_in_line(1, 2, 9, 0x80000006)}) {
    const tlv::PacketHeader header{.ends = {Address::ipv4(1), Address::ipv4(2)}};
    dataplane::frame_packet(header.ends, tlv::build_update(header, lsas), 0, [&](Bytes frame) {
      capture.push_back({{frame.begin(), frame.end()}});
    });
  }
  Buffer file = pcap_file(capture);
  file.resize(file.size() - 10);
  const Result result = run("weir routes --root 1.0.0.1 --format tsv " + directory.write(file));
  EXPECT_EQ(result.status, 0);
  EXPECT_EQ(result.rows().at(1).at("cost"), "7");
  EXPECT_THAT(result.err, AllOf(HasSubstr("wrong LS checksum"), HasSubstr("mid-packet")));
}

TEST_F(Command, TakesARestartAfterAFlushWithAnyNumberOfWorkers) {
  constexpr std::uint32_t kRouters = 300;
  Capture capture;
  const auto send_all = [&](Timestamp time, const std::function<Buffer(std::uint32_t)>& lsa) {
    for (std::uint32_t number = 1; number <= kRouters; ++number)
      capture.push_back(capture_of({}, {lsa(number)}, time).at(0));
  };
  send_all(10s, [](std::uint32_t number) { return router_in_line(number, kRouters, 1); });
  send_all(11s, [](std::uint32_t number) { return tlv::flush_of(router_in_line(number, kRouters, 1)); });
  send_all(11900ms, [](std::uint32_t number) { return router_in_line(number, kRouters, 2, 0x80000003); });
  send_all(12s, [](std::uint32_t number) { return router_in_line(number, kRouters, 3, 0x80000001); });
  const std::string command = "weir routes --root 1.0.0.1 --format tsv " + file_of(capture) + " --workers ";
  for (const char* workers : {"1", "2", "4"}) {
    const std::vector<Row> rows = run(command + workers).rows();
    ASSERT_EQ(rows.size(), kRouters);
    EXPECT_EQ(rows.back().at("cost"), std::to_string(3 * (kRouters - 1)));
  }
}

TEST_F(Command, SaysWhenTheAnswerCannotBeWhole) {
  const std::string late = file_of(capture_of({}, {router_in_line(1, 3, 1), router_in_line(2, 3, 1)}));
  const Result partial = run("weir routes --root 1.0.0.1 " + late);
  EXPECT_EQ(partial.status, 0);
  EXPECT_THAT(partial.err, AllOf(HasSubstr("1 router is named but missing (1.0.0.3)"), HasSubstr("database exchange")));
  expect_refusal("weir routes --root 1.0.0.3 " + late, "its Router-LSA is missing");
  EXPECT_EQ(run("weir drains --check " + late).status, 1);

  const Buffer border = tlv::v2::router_lsa({.router = RouterId{1}}, tlv::router_flag::kBorder, {});
  EXPECT_THAT(run("weir routes --root all " + file_of(capture_of({.area = AreaId{7}}, {border}))).err,
              HasSubstr("only its area 0.0.0.7 is in the input"));

  Capture hellos = read_capture({case_path("v2-p2p/capture.pcap")});
  constexpr std::size_t kPacketType = 14 + 20 + 1;
  std::erase_if(hellos,
                [](const CapturedFrame& frame) { return frame.bytes[kPacketType] != raw(tlv::PacketType::hello); });
  expect_refusal("weir routes --root all " + file_of(hellos), "only Hellos");
  EXPECT_EQ(run("weir routes --root all " + p2p).err, "");
}

TEST_F(Command, PrintsTheSameRowsInEachFormat) {
  for (const std::string command : {"routes --root all", "routes --root all --changes", "routes --root all --summary",
                                    "lsdb", "lsdb --summary", "drains", "drains --summary", "links"}) {
    const std::string line = "weir " + command + ' ' + p2p;
    const std::vector<Row> rows = run(line + " --format tsv").rows();
    const auto json = nlohmann::json::parse(run(line + " --format json").out);
    const std::vector<std::string> table = split(run(line).out, '\n');
    ASSERT_FALSE(rows.empty()) << command;
    ASSERT_EQ(json.size(), rows.size()) << command;
    ASSERT_EQ(table.size(), rows.size() + 1) << command;
    for (const auto& [column, text] : rows.back()) {
      const nlohmann::json& value = json.back().at(column);
      const nlohmann::json expected = column.ends_with("nexthops") && text != "-" ? nlohmann::json(split(text, ','))
                                      : value.is_number()                         ? nlohmann::json::parse(text)
                                      : text == "-"                               ? nlohmann::json()
                                                                                  : nlohmann::json(text);
      EXPECT_EQ(value, expected) << command << ' ' << column;
      EXPECT_TRUE(column == "instance" || column == "protocol" || table.back().find(text) != std::string::npos)
          << column;
    }
  }
}

TEST_F(Command, ARouterThatHasJustLeftIsNoGapHoweverTheChangesAreBatched) {
  Capture capture = capture_of({}, {router_in_line(1, 2, 1), router_in_line(2, 2, 1)}, 1s);
  capture.push_back(capture_of({}, {tlv::flush_of(router_in_line(2, 2, 1))}, 5s).at(0));
  const std::string command = "weir routes " + file_of(capture);
  EXPECT_EQ(run(command + " --root 1.0.0.1").err, "");
  EXPECT_EQ(run(command + " --root 1.0.0.1 --changes").err, "");
  expect_refusal(command + " --root 1.0.0.2", "has flushed its Router-LSA");
}

TEST_F(Command, PrintsChangesWhileThePipeIsStillOpen) {
  const std::string first = file_of(capture_of({}, {router_in_line(1, 2, 7), router_in_line(2, 2, 7)}));
  const std::string out = directory.path() + "/changes";
  // The writer closes the pipe only once it has seen the route, or after a minute.
  const Result result =
      run("{ cat " + first + "; for i in $(seq 600); do grep -qs 1.0.0.2/32 " + out +
          " && echo seen >&2 && break; sleep 0.1; done; } | weir routes - --root 1.0.0.1 --changes >" + out);
  EXPECT_EQ(result.err, "seen\n");
}

TEST_F(Command, EndsQuietlyWhenItsPipeCloses) {
  ASSERT_EQ(run("weir generate grid --routers 2000 -o " + generated).status, 0);
  const Result result = run("{ timeout 120 env --default-signal=PIPE weir routes --root all --format tsv " + generated +
                            "; echo status $? >&2; } | head -n 2");
  EXPECT_EQ(result.rows().size(), 1U);
  EXPECT_THAT(result.err, AllOf(testing::EndsWith("status 141\n"), Not(HasSubstr("cannot write"))));
}

TEST_F(Command, KeepsCustomersApartByInstance) {
  Capture capture;
  for (const std::uint32_t port : {0, 1}) {
    for (CapturedFrame frame : capture_of({}, {router_in_line(1, 2, 5 + port), router_in_line(2, 2, 5 + port)})) {
      frame.port = port;
      capture.push_back(frame);
    }
  }
  const std::string command = "weir routes --root 1.0.0.1 --format tsv " + directory.write(pcapng_file(capture));
  EXPECT_THAT(run(command).err, HasSubstr("--instance"));
  const Result apart = run(command + " --instance port:0=10 --instance port:1=11");
  EXPECT_THAT(apart.out, AllOf(HasSubstr("5\t-\t1.0.0.2%2\t10\t"), HasSubstr("6\t-\t1.0.0.2%2\t11\t")));
  EXPECT_EQ(apart.err, "");
  EXPECT_EQ(run(command + " --instance port --only-instance 1").rows().at(1).at("cost"), "6");
}

TEST_F(Command, ListsTeAttributesWithTheirLinks) {
  const std::vector<Row> rows = run("weir links --format tsv " + capture_path("v2-te-sr")).rows();
  EXPECT_TRUE(std::ranges::any_of(rows, [](const Row& row) { return row.at("bandwidth") != "-"; }));
}

TEST_F(Command, TheLibraryExampleRuns) {
  const Result result = run("drain_watch " + capture_path("shutdown-unnumbered") + " 10.0.0.100");
  EXPECT_EQ(result.status, 0);
  EXPECT_THAT(result.out, AllOf(HasSubstr("10.0.0.100/32 -> direct"), HasSubstr("10.0.0.38 10: last-resort")));
}

}  // namespace
}  // namespace weir::test
