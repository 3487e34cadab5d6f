// Snapshots through the library, the commands and tshark.
#include "engine/snapshot.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <sys/resource.h>

#include <csignal>
#include <filesystem>
#include <thread>

#include "base/input_error.hpp"
#include "dataplane/capture/capture_reader.hpp"
#include "tests/tools/program.hpp"
#include "tlv/build_v2.hpp"
#include "tlv/framing.hpp"

namespace weir::test {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr Timestamp kStart = 1'700'000'000s + 250ms, kTaken = kStart + 100s;
const std::string kFixture = source_path("tests/compatibility/snapshot-v1.pcapng");

/// Each LSA with its present age, in place of the age in its bytes.
using Database = std::map<lsdb::Key, std::tuple<std::uint16_t, bool, Buffer>>;

Database database_of(const Engine& engine) {
  Database all;
  engine.for_each_lsa([&](const StoredLsa& stored) {
    all[stored.key] = {stored.age, stored.lsa.do_not_age(),
                       Buffer(stored.lsa.bytes.begin() + 2, stored.lsa.bytes.end())};
  });
  return all;
}

void feed(Engine& engine, DomainId domain, std::uint32_t area, std::string_view sender, const Buffer& lsa,
          Timestamp time = kStart) {
  const tlv::IpEnds ends{Address::parse(sender).value(), Address::parse(sender).value()};
  const auto sink = [&](Bytes frame) { engine.feed({.bytes = frame, .time = time, .instance = domain.instance}); };
  tlv::frame_packet({}, ends, tlv::build_update({domain.protocol, RouterId{9}, AreaId{area}, ends}, lsa), 1, sink,
                    1500);
  engine.sync();
}

/// Two instances that reuse a router ID, two areas, every protocol and scope, and two links with the same LSA.
void feed_variety(Engine& engine) {
  const tlv::LsaHeader header{RouterId{1}, 1};
  for (const InstanceId instance : {InstanceId{0}, InstanceId{4'000'000'000}}) {
    const std::array links{tlv::v2::stub_link(Prefix::ipv4(0x0a000000 + raw(instance), ~0U), Metric{5})};
    for (const std::uint32_t area : {0, 7})
      feed(engine, {instance}, area, "192.0.2.1", tlv::v2::router_lsa(header, 0, links));
  }
  const Buffer capabilities = tlv::router_info_body(0);
  for (const auto* sender : {"192.0.2.1", "192.0.2.5"}) {
    feed(engine, {}, 7, sender, tlv::v2::opaque_lsa(tlv::v2_type::kLinkOpaque, 4, header, capabilities));
  }
  for (std::uint8_t protocol = 1; protocol <= raw(Protocol::ospfv3_ipv4_multicast); ++protocol) {
    const DomainId domain{InstanceId{3}, Protocol{protocol}};
    for (const auto* sender : {"fe80::1", "fe80::a8bb:ccff:fedd:eeff"}) {
      feed(engine, domain, 7, sender, tlv::build_lsa(Version::v3, tlv::v3_type::kLinkRouterInfo, header, capabilities));
    }
  }
  const auto lasting = [&](std::uint32_t id, std::uint16_t age) {
    return tlv::v2::opaque_lsa(tlv::v2_type::kAsOpaque, 4, {.router = RouterId{1}, .id = id, .age = age}, capabilities);
  };
  feed(engine, {}, 7, "192.0.2.1", lasting(1, 5 | tlv::kDoNotAge));
  feed(engine, {}, 7, "192.0.2.1", lasting(2, 3499));
  feed(engine, {}, 7, "192.0.2.1", lasting(3, tlv::kMaxAge), kTaken);
}

class Snapshot : public testing::Test {
 protected:
  static std::string refusal(const std::string& path) {
    Engine engine({.background = false});
    try {
      read_snapshot(engine, path);
    } catch (const InputError& error) {
      return std::string(error.what()).substr(path.size() + 2);
    }
    return "accepted";
  }

  void expect_round_trip(std::size_t lsas) {
    EXPECT_EQ(write_snapshot(engine_, path_), lsas);
    Engine restored({.background = false});
    EXPECT_EQ(read_snapshot(restored, path_), engine_.clock());
    EXPECT_EQ(database_of(restored), database_of(engine_));
    EXPECT_EQ(restored.ingest_report().warnings(), std::vector<std::string>{});
  }

  /// Lists the OSPF packets' interfaces, and fails if Wireshark objects to any.
  static std::vector<std::string> tshark(const std::string& path) {
    const Result result = run("tshark -n -r " + path +
                              " -Y ospf -T fields -e frame.interface_name -e _ws.expert.message -e _ws.malformed");
    EXPECT_EQ(result.status, 0) << result.err;
    std::vector<std::string> lines = split(result.out, '\n');
    for (const std::string& line : lines) EXPECT_TRUE(line.ends_with("\t\t")) << line;
    return lines;
  }

  ScratchDirectory folder_;
  const std::string path_ = folder_.path() + "/lsdb.pcapng";
  Engine engine_{{.background = false}};
};

TEST_F(Snapshot, KeepsInstancesProtocolsAreasLinksAndAges) {
  expect_round_trip(0);
  feed_variety(engine_);
  expect_round_trip(16);
  const Database held = database_of(engine_);
  const auto age = [&](std::uint32_t id) {
    return std::get<0>(held.at({.type = tlv::v2_type::kAsOpaque, .id = 4 << 24 | id, .router = RouterId{1}}));
  };
  EXPECT_EQ(age(1), 5);
  EXPECT_EQ(age(2), 3599);
  EXPECT_EQ(run("weir lsdb --format tsv " + path_).rows().size(), 16U);
}

TEST_F(Snapshot, KeepsTheLargestLsasAndWiresharkReadsAll) {
  feed_variety(engine_);
  const auto filled = [](std::size_t size) {
    Buffer body;
    tlv::append_tlv(body, 40000, Buffer(size - 24));
    return body;
  };
  const auto opaque = [&](std::uint32_t id, std::size_t size) {
    return tlv::v2::opaque_lsa(tlv::v2_type::kLinkOpaque, 4, {RouterId{2}, id}, filled(size));
  };
  feed(engine_, {}, 0, "192.0.2.1", opaque(1, 65484));
  feed(engine_, {}, 0, "fe80::1", opaque(2, 65504));
  feed(engine_, {{}, Protocol::ospfv3}, 0, "fe80::1",
       tlv::build_lsa(Version::v3, tlv::v3_type::kAreaRouterInfo, {RouterId{2}}, filled(65512)));
  expect_round_trip(19);
  const std::vector<std::string> lines = tshark(path_);
  ASSERT_EQ(lines.size(), read_capture({path_}).size());
  EXPECT_EQ(lines.back(), "weir instance 4000000000\t\t");
}

TEST_F(Snapshot, AVersion1FileStaysReadable) {
  feed_variety(engine_);
  Engine restored({.background = false});
  EXPECT_EQ(read_snapshot(restored, kFixture), kTaken);
  EXPECT_EQ(database_of(restored), database_of(engine_));
}

TEST_F(Snapshot, CommandsAnswerAsFromTheCapture) {
  for (const std::string name : {"v2-multiarea", "shutdown-v3", "shutdown-draft-05"}) {
    const std::string capture = case_path(name) + "/capture.pcap";
    Engine engine({.background = false});
    for (const CapturedFrame& frame : read_capture({capture})) engine.feed(frame.view());
    engine.sync();
    write_snapshot(engine, path_);
    const auto ask = [&](const std::string& input) {
      return run(fmt::format("weir lsdb {0} && weir drains {0} && weir routes {0} --root {1}",
                             (name.ends_with("05") ? "--dialect draft-05 --format tsv " : "--format tsv ") + input,
                             to_string(engine.routers(engine.domains().at(0)).at(0))));
    };
    const Result result = ask(path_);
    EXPECT_EQ(result.status, 0) << result.err;
    EXPECT_TRUE(result.out == ask(capture).out) << name;
  }
}

TEST_F(Snapshot, OnlyAWholeSnapshotOfAKnownVersionIsRead) {
  const std::string whole = read_file(kFixture);
  const std::size_t last_block = read16(Buffer(whole.end() - 2, whole.end()), 0);
  const std::string cut = folder_.write(whole.substr(0, whole.size() - last_block));
  EXPECT_EQ(refusal(cut), "the snapshot is not whole: it holds 15 LSAs and should hold 16");
  EXPECT_EQ(refusal(folder_.write(whole.substr(0, whole.size() - 1))), refusal(cut));
  const Result warned = run("weir drains --check " + cut);
  EXPECT_EQ(warned.status, 1);
  EXPECT_THAT(warned.err, testing::HasSubstr("the snapshot of 15 packets ends after 14 packets")) << warned.err;

  std::string aged = whole;
  // The last LSA has 36 bytes, and the frame's padding and the block's length follow it.
  aged[aged.size() - 6 - 36 + 1] ^= 1;
  EXPECT_EQ(refusal(folder_.write(aged)), "the snapshot is not whole: a block or a checksum is damaged");
  EXPECT_EQ(refusal(case_path("v2-p2p/capture.pcap")), "is a capture, but not a snapshot that weir wrote");

  std::string relabelled = whole;
  relabelled.replace(whole.find("packets="), 1, "x");
  EXPECT_EQ(refusal(folder_.write(relabelled)), "the snapshot's label is damaged");
  const std::string later = folder_.write(relabelled.replace(whole.find("version=1"), 9, "version=2"));
  EXPECT_EQ(refusal(later), "is a snapshot of format version 2, and this weir reads up to 1: upgrade weir");
  const Result refused = run("weir lsdb " + later);
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, testing::HasSubstr(refusal(later))) << refused.err;
}

TEST_F(Snapshot, AFailedWriteLeavesTheOldFile) {
  write_snapshot(engine_, path_);
  const std::string old = read_file(path_);
  feed_variety(engine_);

  rlimit limit{};
  getrlimit(RLIMIT_FSIZE, &limit);
  const rlimit tight{old.size(), limit.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &tight);
  EXPECT_THROW(write_snapshot(engine_, path_), std::system_error);
  setrlimit(RLIMIT_FSIZE, &limit);
  std::signal(SIGXFSZ, handler);

  EXPECT_EQ(read_file(path_), old);
  EXPECT_FALSE(fs::exists(path_ + ".tmp"));
  EXPECT_THROW(write_snapshot(engine_, folder_.path()), std::system_error);
  EXPECT_THROW(write_snapshot(engine_, folder_.path() + "/no/file"), std::system_error);
}

TEST_F(Snapshot, WritersTakeTurnsAndKeepTheLinkAndPermissions) {
  feed_variety(engine_);
  const std::string target = folder_.write("old");
  fs::permissions(target, fs::perms::owner_all);
  fs::create_symlink(target, path_);
  fs::copy_file(folder_.write(std::string(10000, 'x')), target + ".tmp");
  {
    std::array<std::jthread, 3> writers;
    for (std::jthread& writer : writers) {
      writer = std::jthread([&] {
        for (int round = 0; round < 5; ++round) {
          write_snapshot(engine_, path_);
          EXPECT_EQ(read_file(path_), read_file(kFixture));
        }
      });
    }
  }
  EXPECT_TRUE(fs::is_symlink(path_));
  EXPECT_EQ(fs::status(target).permissions(), fs::perms::owner_all);
}

}  // namespace
}  // namespace weir::test
