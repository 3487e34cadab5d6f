#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "dataplane/framer.hpp"
#include "tests/tools/program.hpp"
#include "tlv/build_v2.hpp"

namespace weir::test {
namespace {

using namespace std::chrono_literals;
using testing::AllOf;
using testing::HasSubstr;

std::string capture_path(const std::string& name) { return '\'' + case_path(name + "/capture.pcap") + '\''; }

/// Routers 1.0.0.N in a line, over unnumbered links. Each has the /32 of its ID.
Buffer router_in_line(std::uint32_t number, std::uint32_t last, std::uint32_t cost,
                      std::uint32_t sequence = 0x80000005) {
  const std::uint32_t id = 0x01000000 + number;
  std::vector links{tlv::v2::stub_link({Address::ipv4(id), 32}, {})};
  if (number > 1) links.push_back({tlv::LinkType::point_to_point, id - 1, 1, Metric{cost}});
  if (number < last) links.push_back({tlv::LinkType::point_to_point, id + 1, 2, Metric{cost}});
  return tlv::v2::router_lsa({.router = RouterId{id}, .sequence = sequence}, 0, links);
}

class Command : public testing::Test {
 protected:
  std::string file_of(const Capture& capture) { return directory.write(pcap_file(capture)); }
  std::string file_of(const std::string& text) { return directory.write(Buffer(text.begin(), text.end())); }

  static void expect_refusal(const std::string& command, const std::string& cause) {
    const Result result = run(command);
    EXPECT_EQ(result.status, 2) << command;
    EXPECT_THAT(result.err, HasSubstr(cause)) << command;
    EXPECT_EQ(result.out, "") << command;
  }

  ScratchDirectory directory;
  const std::string p2p = capture_path("shutdown-p2p");
  const std::string generated = directory.path() + "/generated.pcap";
};

TEST_F(Command, RefusesBadInputByItsCause) {
  for (const std::string command :
       {"weir lsdb ", "weir drains ", "weir routes --root all ", "weir routes --changes --root all "}) {
    expect_refusal(command + directory.path() + "/absent", "No such file");
    expect_refusal(command + file_of(""), "empty");
    expect_refusal(command + file_of("Dear diary, today was long.\n"), "not a");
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
  expect_refusal("weir routes --root 10.0.0 " + p2p, "'10.0.0' is neither a router ID");
  expect_refusal("weir lsdb --format xml " + p2p, "'xml' is not one of table|tsv|json");
  expect_refusal("weir lsdb --workers 0 " + p2p, "from 1 to 16");
  expect_refusal("weir lsdb --instance vlan:x " + p2p, "vlan:x");
  expect_refusal("weir lsdb " + p2p + " -- --no-such-option", "EAL");
  expect_refusal("weir generate grid -o " + generated, "--routers is required");
  expect_refusal("weir generate grid --routers 4 --shutdown 5 -o " + generated, "the network has 4");
  expect_refusal("weir generate grid --routers 4 -o /dev/full", "No space left");
  expect_refusal("weir lsdb " + p2p + " >/dev/full", "cannot write the output");
}

TEST_F(Command, HelpsOnStandardOutput) {
  for (const std::string command : {"", "routes", "lsdb", "drains", "links", "generate"}) {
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

TEST_F(Command, ChecksDrains) {
  const std::string generate = "weir generate random --routers 300 --shutdown 10 -o - ";
  EXPECT_EQ(run(generate + "| weir drains - --check").status, 0);
  const Result legacy = run(generate + "--legacy 100 | weir drains - --check");
  EXPECT_EQ(legacy.status, 1);
  EXPECT_THAT(legacy.out, AllOf(HasSubstr("in-use"), HasSubstr("has not raised its metric")));
  EXPECT_EQ(run("weir drains " + p2p).status, 0);
  const Result hub =
      run("weir generate hub --routers 300 --shutdown-hub busiest -o - | weir drains - --check --format tsv");
  EXPECT_EQ(hub.status, 0);
  EXPECT_EQ(hub.rows().size(), 298);
}

TEST_F(Command, ACheckNeverPassesOnInputThatIsNotWhole) {
  const auto flag_of = [](std::uint32_t router) {
    return tlv::v2::extended_link_lsa({.router = RouterId{router}}, {.id = 7, .data = 7, .shutdown = true});
  };
  const auto check = [&](const Capture& capture) { return run("weir drains --check " + file_of(capture)); };
  const Buffer lone = router_in_line(1, 1, 1);
  EXPECT_EQ(check(capture_of({}, {lone, flag_of(0x01000001)})).status, 0);
  EXPECT_EQ(check(capture_of({}, {flag_of(0x01000001)})).status, 2);
  EXPECT_THAT(check(capture_of({}, {lone, flag_of(9)})),
              testing::FieldsAre(1, testing::_, HasSubstr("missing (0.0.0.9)")));
  Buffer corrupt = flag_of(0x01000001);
  corrupt.back() ^= 1;
  EXPECT_EQ(check(capture_of({}, {lone, corrupt})).status, 1);

  Capture late = capture_of({}, {lone}, 10s);
  late.push_back({Buffer(60), 2h});
  expect_refusal("weir drains --check " + file_of(late), "aged out");
  late.push_back(capture_of({}, {lone}, 20s).at(0));
  EXPECT_THAT(check(late), testing::FieldsAre(1, testing::_, HasSubstr("backwards after frame 2")));

  EXPECT_THAT(run("weir drains --check --topology 7 " + p2p),
              testing::FieldsAre(1, testing::_, HasSubstr("topology 7")));
  EXPECT_THAT(run("weir drains " + capture_path("shutdown-draft-05")).err, HasSubstr("--dialect draft-05"));
  EXPECT_THAT(run("weir drains " + capture_path("shutdown-v3-draft-16")).err, HasSubstr("--dialect draft-16"));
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

TEST_F(Command, GeneratesWhatTsharkReads) {
  for (const std::string shape : {"grid", "random", "hub"}) {
    ASSERT_EQ(run("weir generate " + shape + " --routers 600 --shutdown 5 -o " + generated).status, 0);
    const Result decoded = run("tshark -o ip.check_checksum:TRUE -V -r " + generated);
    ASSERT_EQ(decoded.status, 0) << decoded.err;
    for (const char* name : {"Graceful Link Shutdown", "Remote IPv4 Address", "Local/Remote Interface ID"}) {
      EXPECT_NE(decoded.out.find(name), std::string::npos) << name;
    }
    for (const char* fault : {"Malformed", "incorrect", "Expert Info (Error", "Expert Info (Warning", "Unknown"}) {
      EXPECT_EQ(decoded.out.find(fault), std::string::npos) << fault;
    }
    EXPECT_EQ(run("weir routes --root 10.0.0.1 --format tsv " + generated).rows().size(), 600);
    EXPECT_EQ(run("weir drains --format tsv " + generated).rows().size(), 5);
  }
}

TEST_F(Command, GeneratesFromGraphmlAndAsAnEdgeList) {
  const std::string graphml = file_of(
      "<graphml><key id='w' for='edge' attr.name='weight'/><graph><node id='a'/><node id='b'/>"
      "<edge source='a' target='b'><data key='w'>42</data></edge></graph></graphml>");
  EXPECT_EQ(run("echo kept; weir generate graphml " + graphml + " --edge-list - -o " + generated).out,
            "kept\n0 1 42\n");
  EXPECT_EQ(run("weir routes --root 10.0.0.1 --format tsv " + generated).rows().at(1).at("cost"), "42");
  const std::string from = "weir generate graphml " + graphml;
  EXPECT_NE(run(from + " -o " + graphml).err.find("would be overwritten"), std::string::npos);
  EXPECT_NE(run(from + " --edge-list " + graphml).err.find("would be overwritten"), std::string::npos);
}

TEST_F(Command, TheLibraryExampleRuns) {
  const Result result = run("drain_watch " + capture_path("shutdown-unnumbered") + " 10.0.0.100");
  EXPECT_EQ(result.status, 0);
  EXPECT_THAT(result.out, AllOf(HasSubstr("10.0.0.100/32 -> direct"), HasSubstr("10.0.0.38 10: last-resort")));
}

}  // namespace
}  // namespace weir::test
