// The real `weir run` under faults, at its limits and in a soak. Nothing may be lost.
#include <fmt/format.h>

#include <csignal>
#include <filesystem>
#include <fstream>

#include "dataplane/capture/capture_writer.hpp"
#include "testbed/lab/peer.hpp"
#include "testbed/topology/flood.hpp"
#include "tests/interop/lab.hpp"
#include "tests/service/bgp/peer.hpp"

namespace weir::test {
namespace {

namespace fs = std::filesystem;

/// weir, with a random network behind its one neighbour.
class Faults : public Lab {
 protected:
  void build(std::uint32_t routers = 2000) {
    source_ = &add_bare_node();
    weir_ = &add_weir();
    network_ = link(*source_, *weir_, {.only = Version::v2});
    const Port& port = source_->ports.front();
    peer_.emplace(source_->space(), std::vector{port.name()}, RouterId{0x0a000001},
                  std::vector{port.interface(Version::v2)});
    record_.emplace(weir_->file("flood.pcap"));
    topology_ = testbed::generate(testbed::Shape::random, routers, 1);
    flood_.emplace(topology_, 1, [this](const dataplane::Frame& frame) {
      record_->write(frame);
      const Bytes packet = dataplane::Unwrapper::unwrap_frame(frame.bytes, frame.link_layer, 0, false).bytes;
      append(unsent_, slice(tlv::Packet{packet}.body(), 4));
    });
    flood_->come_up();
    send();
    peer_->start();
    weir_->roots = {"10.0.0.1"};
  }

  void send() {
    peer_->inject(Protocol::ospfv2, std::exchange(unsent_, {}));
    record_->flush();
  }

  /// Shuts down this many links, or restores them if the last storm did that.
  void storm(std::size_t links) {
    if (chosen_.empty()) chosen_ = flood_->random_links(links);
    (shut_ = !shut_) ? flood_->shut_down(chosen_) : flood_->restore(chosen_);
    send();
  }

  std::string digest_of_routes(const std::string& input) const {
    const auto result = weir_->command("routes --root 10.0.0.1 --format tsv " + input + " | md5sum");
    return result.out + (contains(result.err, "warning") ? result.err : "");
  }

  /// Waits until weir's routes match a fresh calculation over all the LSAs that were sent.
  void await_right_routes() {
    const std::string wanted = digest_of_routes(weir_->file("flood.pcap"));
    eventually("weir has the routes of the whole flood", [&] {
      const std::vector<speaker::NeighborStatus> neighbors = peer_->neighbors();
      if (neighbors.empty() || neighbors.front().retransmissions != 0) return Obstacle("LSAs are not yet acknowledged");
      const std::string found = digest_of_routes(std::string(Weir::kUrl));
      return unless(found == wanted, found);
    });
  }

  void start() {
    weir_->start();
    weir_->await_ready();
  }

  /// Returns the path of a file. The preloaded library acts for as long as that file exists.
  std::string preload(const std::string& library, const std::string& variable) {
    std::string file = weir_->file(library);
    weir_->wrapper = fmt::format("env ASAN_OPTIONS=verify_asan_link_order=0 {}={} LD_PRELOAD=" WEIR_BUILD_DIR
                                 "/tests/interop/lib{}.so",
                                 variable, file, library);
    return file;
  }

  /// Sends more frames than the kernel will queue for weir.
  void send_noise() const {
    const testbed::PacketSocket noise(source_->space(), source_->ports.front().name());
    for (int frame = 0; frame < 2000; ++frame) noise.send(Buffer(100, 0xff));
  }

  double metric(const std::string& name) const {
    for (const std::string& line : split(weir_->get("/metrics"), '\n')) {
      if (line.starts_with("weir_") && contains(line, name)) return std::stod(line.substr(line.rfind(' ')));
    }
    throw std::runtime_error("there is no metric " + name);
  }

  std::string proc(const std::string& name) const { return fmt::format("/proc/{}/{}", weir_->process().id(), name); }
  std::size_t lsas_in(const std::string& file) const {
    const auto result = weir_->command("lsdb --format tsv " + file);
    return result.err.empty() ? parse_tsv(result.out).size() : 0;
  }
  /// weir restarts without its neighbour, so that it can answer only from the snapshot.
  void expect_a_restart_from_the_snapshot() {
    cut(network_);
    weir_->start();
    EXPECT_TRUE(weir_->stale());
    EXPECT_EQ(weir_->rows("routes", "&root=10.0.0.1").size(), topology_.router_count());
  }

  Node* source_ = nullptr;
  Weir* weir_ = nullptr;
  unsigned network_ = 0;
  testbed::Network topology_;
  std::optional<testbed::Peer> peer_;

 private:
  std::optional<dataplane::CaptureWriter> record_;
  std::optional<testbed::Flood> flood_;
  std::vector<testbed::EndId> chosen_;
  bool shut_ = false;
  Buffer unsent_;
};

TEST_F(Faults, AKillDuringASnapshotLeavesTheLastGoodOne) {
  build(10000);
  weir_->snapshots = true;
  start();
  weir_->get("snapshot", "-X POST");
  const std::string partial = weir_->file("snapshot.pcapng.tmp");
  {
    const testbed::Process asking(
        weir_->space(), fmt::format("exec curl --noproxy '*' -s -X POST '{}/api/v1/snapshot#[1-20000]'", Weir::kUrl),
        weir_->file("asked"));
    eventually("weir is caught writing", [&] {
      for (int looks = 0; looks < 100000 && !fs::exists(partial);) ++looks;
      weir_->process().signal(SIGSTOP);
      eventually("it has stopped", [&] { return unless(contains(testbed::contents_of(proc("status")), "State:\tT")); });
      if (fs::exists(partial)) return Obstacle();
      weir_->process().signal(SIGCONT);
      return Obstacle("it is between two");
    });
    weir_->kill();
  }
  expect_a_restart_from_the_snapshot();
}

TEST_F(Faults, ADamagedSnapshotGivesWayToTheOneBefore) {
  build();
  weir_->snapshots = true;
  start();
  weir_->get("snapshot", "-X POST");
  weir_->ask_to_stop();
  weir_->await_clean_exit();
  fs::resize_file(weir_->file("snapshot.pcapng"), 5000);
  expect_a_restart_from_the_snapshot();
  EXPECT_EQ(fs::file_size(weir_->file("snapshot.pcapng.damaged")), 5000U);
}

TEST_F(Faults, AFullDiskIsReportedAndLeavesTheLastGoodSnapshot) {
  build();
  const std::string disk = weir_->file("disk");
  fs::create_directory(disk);
  weir_->wrapper = fmt::format(R"(unshare --mount sh -c 'mount -t tmpfs -o size=4m none {} && exec "$@"' -)", disk);
  weir_->further_toml = fmt::format("[snapshot]\npath = '{}/lsdb'\n", disk);
  start();
  weir_->await_log_line({"wrote"});
  const std::string inside = proc("root") + disk;
  const std::size_t saved = lsas_in(inside + "/lsdb");
  EXPECT_GT(saved, topology_.router_count());
  std::ofstream(inside + "/filler") << std::string(4 << 20, 'x');
  storm(100);
  await_right_routes();
  EXPECT_TRUE(
      contains(weir_->space().attempt(fmt::format("curl --noproxy '*' -s -X POST {}/api/v1/snapshot", Weir::kUrl)).out,
               "No space left"));
  EXPECT_EQ(lsas_in(inside + "/lsdb"), saved);
  fs::remove(inside + "/filler");
  weir_->get("snapshot", "-X POST");
  EXPECT_EQ(lsas_in(inside + "/lsdb"), saved + 100);
}

TEST_F(Faults, AFullQueueIsCountedAndMadeGoodByRetransmission) {
  build();
  start();
  weir_->process().signal(SIGSTOP);
  send_noise();
  storm(500);
  eventually("the neighbour sends them again", [&] { return unless(peer_->counters().lsas_retransmitted != 0); });
  weir_->process().signal(SIGCONT);
  await_right_routes();
  EXPECT_GT(metric("device_overrun"), 0);
  EXPECT_EQ(peer_->adjacencies_lost(), 0U);
}

TEST_F(Faults, AnExhaustedMbufPoolIsCountedAndMadeGoodByRetransmission) {
  build();
  const std::string hoard = preload("mbuf_hoarder", "WEIR_HOARD_MBUFS");
  start();
  EXPECT_EQ(metric("port_busy"), 0);
  std::ofstream(hoard).close();
  eventually("a Hello finds no mbuf", [&] { return unless(metric("port_busy") != 0); });
  weir_->await_log_line({"of its packet buffers are taken"});
  const double before = metric("weir_lsas ");
  send_noise();
  storm(500);
  eventually("the neighbour sends them again", [&] { return unless(peer_->counters().lsas_retransmitted != 0); });
  EXPECT_EQ(metric("weir_lsas "), before);
  fs::remove(hoard);
  await_right_routes();
  EXPECT_GT(metric("device_overrun"), 0);
}

TEST_F(Faults, APortThatGoesDownAndReturnsCatchesUp) {
  build();
  start();
  const std::string port = "ip link set " + weir_->ports.front().name();
  const auto events = [&] { return metric("weir_events_total{type=\"adjacency\"}"); };
  const double before = events();
  weir_->space().run(port + " down");
  weir_->await_log_line({"from full to down"});
  EXPECT_FALSE(weir_->ready());
  storm(500);
  weir_->space().run(port + " up");
  await_right_routes();
  eventually("the loss and the return are counted", [&] { return unless(events() >= before + 2); });
}

TEST_F(Faults, ADeafServiceWithdrawsItsTopologyFromTheController) {
  build(100);
  std::optional<BgpPeer> controller;
  weir_->space().inside([&] { controller.emplace(64512); });
  weir_->further_toml = fmt::format(
      "[bgp]\nas = 64512\nwithdraw_after = 2\n[[bgp.peer]]\naddress = '127.0.0.1'\nport = {}\n", controller->port());
  start();
  eventually("the peer has the topology", [&] { return unless(controller->counts().end_of_rib); });
  const std::size_t whole = controller->counts().held;
  EXPECT_GT(whole, 2 * topology_.router_count());
  cut(network_);
  eventually("it is withdrawn", [&] { return unless(controller->counts().held == 0); });
  weir_->await_log_line({"has not heard area 0.0.0.0", "for 2 s"});
  restore_link(network_);
  eventually("it comes back", [&] { return unless(controller->counts().held == whole); });
  EXPECT_EQ(controller->counts().sessions, 1U);
  EXPECT_EQ(controller->counts().error, "");
}

TEST_F(Faults, AMirrorThatHasDroppedFramesIsNotSynchronised) {
  source_ = &add_bare_node();
  weir_ = &add_weir();
  link(*source_, *weir_);
  weir_->start_with("--passive --interface " + weir_->ports.front().name());
  const testbed::PacketSocket wire(source_->space(), source_->ports.front().name());
  const testbed::Network grid = testbed::generate(testbed::Shape::grid, 9, 1);
  testbed::Flood(grid, 1, [&](const dataplane::Frame& frame) { wire.send(frame.bytes); }).come_up();
  weir_->await_log_line({"the database is synchronised"});

  weir_->process().signal(SIGSTOP);
  eventually("weir stands still", [&] { return unless(contains(testbed::contents_of(proc("status")), "stopped")); });
  send_noise();
  weir_->process().signal(SIGCONT);
  weir_->await_log_line({"not synchronised", "has dropped frames that may have held LSAs"});
  const auto check = weir_->command(fmt::format("check {} --link 10.0.0.1:10.0.0.2", Weir::kUrl));
  EXPECT_EQ(check.status, 1);
  EXPECT_TRUE(contains(check.out, "has dropped frames")) << check.out << check.err;
}

TEST_F(Faults, AJumpOfTheWallClockAgesNothing) {
  build();
  const std::string jump = preload("clock_jump", "WEIR_CLOCK_JUMP");
  weir_->snapshots = true;
  start();
  for (const bool ahead : {true, false}) {
    ahead ? static_cast<void>(std::ofstream(jump)) : static_cast<void>(fs::remove(jump));
    storm(100);
    await_right_routes();
  }
  EXPECT_TRUE(contains(testbed::contents_of(proc("maps")), "libclock_jump"));
  EXPECT_EQ(metric("weir_lsas_aged_out_total"), 0);
  EXPECT_EQ(peer_->adjacencies_lost(), 0U);
}

TEST_F(Faults, AStalledClientAndAClosedLogHoldNothingUp) {
  build();
  // The reader of the log leaves after one line.
  weir_->wrapper = R"(bash -c 'exec "$@" 2> >(head -n 1 >&2)' -)";
  start();
  const testbed::Process stalled(
      weir_->space(),
      fmt::format("curl --noproxy '*' -s '{}/api/v1/routes?root=all' | {{ head -c 9; sleep 600; }}", Weir::kUrl),
      weir_->file("stalled"));
  eventually("the listing has begun", [&] { return unless(!testbed::contents_of(weir_->file("stalled")).empty()); });
  storm(500);
  await_right_routes();
  EXPECT_EQ(peer_->adjacencies_lost(), 0U);
}

TEST_F(Faults, AStalledBgpPeerHoldsNothingUpAndThenGetsEverything) {
  build(5000);
  std::optional<BgpPeer> controller;
  weir_->space().inside([&] { controller.emplace(64512); });
  controller->stall(true);
  weir_->further_toml =
      fmt::format("[bgp]\nas = 64512\n[[bgp.peer]]\naddress = '127.0.0.1'\nport = {}\n", controller->port());
  start();
  eventually("the session is up", [&] { return unless(controller->counts().sessions == 1); });
  storm(500);
  await_right_routes();
  EXPECT_FALSE(controller->counts().end_of_rib);
  controller->stall(false);
  eventually("the peer has every shutdown", [&] {
    const LsTable table = controller->table();
    const auto shut = std::ranges::count_if(table, [](const auto& entry) { return entry.second.shut_down(); });
    return unless(controller->counts().end_of_rib && shut == 500, std::to_string(shut));
  });
  EXPECT_GE(controller->counts().held, 2 * (topology_.router_count() + topology_.links.size()));
  EXPECT_EQ(controller->counts().sessions, 1U);
  EXPECT_EQ(controller->counts().error, "");
  EXPECT_EQ(peer_->adjacencies_lost(), 0U);
}

TEST_F(Faults, AtALimitItKeepsWhatItHasAndSaysSo) {
  build();
  weir_->wrapper = kMemoryCap;
  weir_->further_toml = "[limits]\nlsas = 2050\n";
  start();
  storm(500);
  weir_->await_log_line({"not synchronised", "lsas=2050"});
  const auto routes = weir_->command(fmt::format("routes {} --root 10.0.0.1 --format tsv", Weir::kUrl));
  EXPECT_EQ(parse_tsv(routes.out).size(), topology_.router_count());
  EXPECT_TRUE(contains(routes.err, "incomplete")) << routes.err;
  EXPECT_EQ(metric("weir_lsas "), 2050);
  EXPECT_GT(metric("lsa_limit"), 0);
  EXPECT_EQ(weir_->command(fmt::format("drains {} --check", Weir::kUrl)).status, 1);
}

TEST_F(Faults, TheApisLimitsRefuseByNameUnderACapOnMemory) {
  build();
  weir_->wrapper = kMemoryCap;
  weir_->further_toml = "[limits]\nrequest_kb = 1\nrequests_per_second = 50\nclients = 8\n";
  start();
  const auto await_refusal = [&](const std::string& limit, const std::string& path, const std::string& options = "") {
    eventually("weir names " + limit, [&] { return unless(contains(weir_->try_get(path, options).out, limit)); });
  };
  await_refusal("request_kb=1", "costs", "-d " + std::string(2000, 'x'));
  await_refusal("requests_per_second=50", "status#[1-500]");
  await_refusal("clients=8", "events#[1-20]", "--parallel --parallel-immediate --max-time 2");
  await_right_routes();
  EXPECT_EQ(peer_->adjacencies_lost(), 0U);
}

TEST_F(Faults, EveryThreadGivesUpItsPrivileges) {
  build();
  // LeakSanitizer cannot look into a process that has changed its user.
  weir_->wrapper = "env ASAN_OPTIONS=detect_leaks=0";
  for (const auto& [flags, user] : {std::pair("", "0"), std::pair(" --user nobody", "65534")}) {
    weir_->start(flags);
    weir_->await_ready();
    await_right_routes();
    for (const auto& task : fs::directory_iterator(proc("task"))) {
      // A client's thread may have ended since.
      const std::string status = testbed::contents_of(task.path() / "status");
      for (const std::string& line : {fmt::format("Uid:\t{0}\t{0}\t{0}", user),
                                      std::string("CapPrm:\t0000000000000000"), std::string("NoNewPrivs:\t1")})
        EXPECT_TRUE(status.empty() || contains(status, line)) << status;
    }
    weir_->ask_to_stop();
    weir_->await_clean_exit();
  }
}

// WEIR_SOAK_LINKS=10000000 gives the full size.
TEST_F(Faults, ASoakOfStormsAndQueries) {
  const char* chosen = std::getenv("WEIR_SOAK_LINKS");
  const std::uint32_t links = chosen != nullptr ? std::stoul(chosen) : 20'000;
  build(links / 4);
  weir_->wrapper = "env ASAN_OPTIONS=quarantine_size_mb=8";
  start();
  const testbed::Process queries(
      weir_->space(),
      fmt::format("exec curl --noproxy '*' -s --rate 50/s -o /dev/null -w '%{{stderr}}%{{http_code}}\\n' "
                  "'{}/api/v1/lookup?root=10.0.0.1&address=10.0.[1-3].[1-200]#[1-200]' >/dev/null",
                  Weir::kUrl),
      weir_->file("answers"));
  std::vector<double> pages;
  for (int round = 0; round < 8; ++round) {
    storm(links / 10);
    await_right_routes();
    pages.push_back(std::stod(split(testbed::contents_of(proc("statm")), ' ').at(1)));
  }
  RecordProperty("resident_pages", fmt::to_string(fmt::join(pages, " ")));
  // Huge pages come and go in steps.
  constexpr double kSlack = 16384;
  EXPECT_LT(pages.back(), 1.1 * pages[3] + kSlack);
  EXPECT_EQ(peer_->adjacencies_lost(), 0U);
  const std::vector<std::string> answers = split(testbed::contents_of(weir_->file("answers")), '\n');
  EXPECT_GT(answers.size(), 8U);
  EXPECT_GE(std::ranges::count(answers, "200") + 1, std::ssize(answers)) << "only the last line may be cut";
}

}  // namespace
}  // namespace weir::test
