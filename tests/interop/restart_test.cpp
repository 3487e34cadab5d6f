// A real router restarts gracefully beside weir, and no kernel loses a route.
#include <fmt/format.h>

#include <csignal>
#include <thread>

#include "tests/interop/lab.hpp"

namespace weir::test {
namespace {

/// How weir is attached to the restarting router.
enum class Attachment : std::uint8_t {
  point_to_point,
  /// By two links, and by a third to the helper.
  several,
  /// By a LAN with one more router, on which the restarting router has this role.
  lan_backup,
  lan_designated,
};

// helper --- restarter --- weir
class GracefulRestart : public Lab, public testing::WithParamInterface<std::tuple<Daemon, Attachment>> {
 protected:
  static Daemon daemon() { return std::get<0>(GetParam()); }
  static Attachment attachment() { return std::get<1>(GetParam()); }

  void bring_up_network() {
    // The highest router ID wins the election.
    helper_ = &add_router(daemon());
    Router* on_lan = attachment() == Attachment::lan_designated ? &add_router(daemon()) : nullptr;
    restarter_ = &add_router(daemon());
    if (attachment() == Attachment::lan_backup) on_lan = &add_router(daemon());
    weir_ = &add_weir();
    link(*helper_, *restarter_);
    // The restart outlasts this dead interval.
    constexpr unsigned kDead = 10;
    if (on_lan != nullptr) {
      lan({restarter_, on_lan, weir_}, {.type = NetworkType::broadcast, .dead = kDead});
    } else {
      link(*restarter_, *weir_, {.dead = kDead});
    }
    if (attachment() == Attachment::several) {
      link(*restarter_, *weir_, {.dead = kDead});
      link(*helper_, *weir_);
    }
    for (Router* router : routers_) {
      router->forward_packets();
      router->restarts_gracefully = true;
    }
    start_routers();
    weir_->start();
    await_settled();
  }

  /// With or without weir, BIRD 2.0.12 flushes its Router-LSA if its restart ends within MinLSInterval of getting that
  /// LSA back. So its last neighbour is held up for that long.
  void resume() const {
    if (daemon() != Daemon::bird) return restarter_->resume_ospf();
    helper_->signal_all(SIGSTOP);
    restarter_->resume_ospf();
    for (const Version version : kVersions) {
      eventually("it has its LSAs back", [&] {
        return unless(!lines_with(restarter_->database(version), "from " + restarter_->id()).empty());
      });
    }
    std::this_thread::sleep_for(std::chrono::seconds(6));
    helper_->signal_all(SIGCONT);
  }

  void await_settled() {
    for (const Router* router : routers_) await_full(*router, *weir_);
    await_links_back(*weir_);
    for (const Router* router : routers_) await_same_database(*router, *weir_);
    await_same_routes(*weir_);
    weir_->await_ready();
    for (const Router* router : routers_) {
      eventually(router->id() + "'s kernel has its routes", [&] {
        const std::string routes = router->space().run("ip route; ip -6 route");
        const auto has_route_to = [&](const Router* other) {
          return other == router || std::ranges::all_of(kVersions, [&](Version version) {
                   return contains(routes, split(other->loopback(version), '/').front() + ' ');
                 });
        };
        return unless(std::ranges::all_of(routers_, has_route_to), routes);
      });
    }
    // An LSA that a router had held back would be a change to the topology, which ends the routers' help.
    await_quiet([&] { return std::pair(weir_->database(Version::v2), weir_->database(Version::v3)); });
  }

  /// Waits until each of weir's rows for the restarting router satisfies `wanted`.
  void await_rows(const std::string& what, const std::function<bool(const Row&)>& wanted) const {
    eventually(what, [&] {
      std::vector<Row> rows = weir_->rows("neighbors");
      std::erase_if(rows, [&](const Row& row) { return row.at("router") != restarter_->id(); });
      return unless(!rows.empty() && std::ranges::all_of(rows, wanted), weir_->get("neighbors"));
    });
  }

  Lines weirs_lsas() const {
    Lines lines;
    for (const Version version : kVersions) {
      for (const Port& port : weir_->ports)
        lines.merge(lines_with(weir_->database(version), "from " + weir_->id_on(port, version) + ' '));
    }
    return lines;
  }

  void expect_answers_say_so() const {
    const std::string words = restarter_->id() + " is restarting gracefully";
    // Nothing but the restart would stop this check from passing.
    const testbed::CommandResult check =
        weir_->command(fmt::format("check {} --router {} --accept-loss", Weir::kUrl, helper_->id()));
    EXPECT_EQ(check.status, 1);
    EXPECT_TRUE(contains(check.out, words)) << check.out << check.err;
    const testbed::CommandResult routes = weir_->command(fmt::format("routes {} --root {}", Weir::kUrl, helper_->id()));
    EXPECT_TRUE(contains(routes.err, words)) << routes.err;
    EXPECT_EQ(weir_->ready(), attachment() != Attachment::point_to_point);
  }

  Router* helper_ = nullptr;
  Router* restarter_ = nullptr;
  Weir* weir_ = nullptr;
};

std::string name_of_restart(const testing::TestParamInfo<GracefulRestart::ParamType>& test) {
  constexpr std::array kNames{"PointToPoint", "SeveralAdjacencies", "LanBackup", "LanDesignated"};
  return testing::PrintToString(std::get<0>(test.param)) + kNames.at(raw(std::get<1>(test.param)));
}

// BIRD 2.0.12 hangs for good in a graceful restart as a designated router, whoever its neighbours are.
INSTANTIATE_TEST_SUITE_P(With, GracefulRestart,
                         testing::Values(std::tuple(Daemon::frr, Attachment::point_to_point),
                                         std::tuple(Daemon::frr, Attachment::several),
                                         std::tuple(Daemon::frr, Attachment::lan_backup),
                                         std::tuple(Daemon::frr, Attachment::lan_designated),
                                         std::tuple(Daemon::bird, Attachment::point_to_point),
                                         std::tuple(Daemon::bird, Attachment::several),
                                         std::tuple(Daemon::bird, Attachment::lan_backup)),
                         name_of_restart);

TEST_P(GracefulRestart, LosesNoRoute) {
  bring_up_network();
  const Lines lsas_before = weirs_lsas();
  std::deque<testbed::Process> monitors;
  for (const Router* router : routers_) {
    monitors.emplace_back(router->space(), "exec ip monitor route", router->file("changes"));
    eventually("the monitor sees a route go", [&] {
      router->space().run("ip route add blackhole 203.0.113.0/24; ip route delete 203.0.113.0/24");
      return unless(contains(testbed::contents_of(router->file("changes")), "Deleted"));
    });
  }

  restarter_->announce_restart();
  await_rows("weir has the grace-LSAs", [](const Row& row) { return row.at("restarting_until") != "-"; });
  restarter_->stop_ospf();
  await_rows("the dead interval has passed", [](const Row& row) { return row.at("state") == "down"; });
  expect_answers_say_so();
  resume();
  await_rows("the restart is over", [](const Row& row) { return row.at("restarting_until") == "-"; });
  EXPECT_FALSE(contains(weir_->log(), "grace period has run out"));
  await_settled();

  EXPECT_EQ(weirs_lsas(), lsas_before);
  for (const Router* router : routers_) {
    for (const std::string& change : split(testbed::contents_of(router->file("changes")), '\n')) {
      // BIRD deletes its copies of the kernel's own routes to attached networks.
      if (contains(change, "203.0.113.0") || (contains(change, " dev ") && !contains(change, " via "))) continue;
      EXPECT_FALSE(change.starts_with("Deleted")) << router->id() << ": " << change;
    }
  }
  eventually("weir no longer speaks of a restart", [&] {
    const testbed::CommandResult result = weir_->command(fmt::format("routes {} --root {}", Weir::kUrl, helper_->id()));
    return unless(!contains(result.err, "restart"), result.err);
  });
}

}  // namespace
}  // namespace weir::test
