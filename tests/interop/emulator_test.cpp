// `weir emulate` on a port, against real routers, `weir run` and itself.
#include <fmt/format.h>
#include <sys/stat.h>

#include <fstream>

#include "tests/interop/lab.hpp"

namespace weir::test {
namespace {

/// The emulator writes its report to file("report"), and its flood to file("flood.pcap").
void start_emulator(Weir& weir, Version version, const std::string& arguments) {
  const Port& port = weir.ports.front();
  weir.launch_command(fmt::format(
      "emulate {} --interface {} --address {} --router-id {} --network-type point-to-point --hello 1 --dead 40 "
      "--format json -o {} >{}",
      arguments, port.name(), port.cidr(version), weir.id(), weir.file("flood.pcap"), weir.file("report")));
}

/// Lets an emulator with --step take one step at a time.
class Stepper {
 public:
  explicit Stepper(const Weir& weir) : path_(weir.file("steps")) {
    if (mkfifo(path_.c_str(), 0600) != 0) throw std::runtime_error("cannot make " + path_);
    pipe_.open(path_, std::ios::in | std::ios::out);
  }
  std::string flags() const { return " --step <" + path_; }
  void step(std::size_t count = 1) { pipe_ << std::string(count, '\n') << std::flush; }

 private:
  std::string path_;
  std::fstream pipe_;
};

/// The costs of the routes to the emulated routers, which are all in 10.1.0.0/16 or 2001:db8::a01:0/112.
Lines emulated_costs(const std::vector<RouteFacts>& routes) {
  Lines lines;
  for (const RouteFacts& route : routes) {
    if (route.prefix.starts_with("10.1.") || route.prefix.starts_with("2001:db8::a01:")) lines.insert(route.line());
  }
  return lines;
}

class EmulatorOnPort : public Lab, public testing::WithParamInterface<std::tuple<Daemon, Version, unsigned>> {};
INSTANTIATE_TEST_SUITE_P(
    With, EmulatorOnPort,
    testing::Values(std::tuple(Daemon::frr, Version::v2, 2500), std::tuple(Daemon::bird, Version::v2, 2500),
                    std::tuple(Daemon::frr, Version::v3, 100), std::tuple(Daemon::bird, Version::v3, 100)),
    [](const auto& test) {
      return testing::PrintToString(std::get<0>(test.param)) + std::to_string(raw(std::get<1>(test.param)));
    });

TEST_P(EmulatorOnPort, ARealRouterFollowsAMaintenanceAndIsFoundLegacy) {
  const auto [daemon, version, size] = GetParam();
  Router& router = add_router(daemon);
  Weir& weir = add_weir();
  link(router, weir, {.only = version});
  start_routers();
  Stepper stepper(weir);
  start_emulator(
      weir, version,
      fmt::format("grid --routers {} --first-id 10.1.0.1 --maintain busiest --shutdown {} --at 0 --restore-at 1 "
                  "--conformance-wait 7 {}",
                  size, size / 10, stepper.flags()));

  const auto await_routes = [&, ospf_version = version, count = size](const std::function<bool(const Lines&)>& wanted) {
    Lines theirs;
    eventually("the router has weir's advertised routes", [&]() -> Obstacle {
      weir.require_alive();
      theirs = emulated_costs(router.routes(ospf_version));
      if (theirs.size() != count || !wanted(theirs))
        return fmt::format("it has {} routes, of another stage", theirs.size());
      const auto result = weir.command(
          fmt::format("routes {} --root {} --metrics advertised --format tsv", weir.file("flood.pcap"), router.id()));
      return differences("the router", theirs, "weir",
                         emulated_costs(Weir::routes_in(result.out, router, ospf_version)));
    });
    return theirs;
  };
  const Lines before = await_routes([](const Lines&) { return true; });
  stepper.step(2);
  await_routes([&](const Lines& now) { return now != before; });
  weir.await_log_line({"its flood was acknowledged"});
  stepper.step();
  await_routes([&](const Lines& now) { return now == before; });

  weir.await_log_line({"conformance: legacy"});
  weir.ask_to_stop();
  weir.await_clean_exit();
  EXPECT_TRUE(contains(weir.log(), "INJECTS ROUTES"));
  const std::string report = testbed::contents_of(weir.file("report"));
  EXPECT_TRUE(contains(report, "\"adjacencies_lost\": 0")) << report;
  EXPECT_FALSE(contains(report, "\"acknowledged_after\": null")) << report;
  eventually("the emulated LSAs are flushed", [&, ospf_version = version] {
    return differences("the router", lines_with(router.database(ospf_version), "from 10.1."), "wanted", {});
  });
}

class EmulatorPair : public Lab, public testing::WithParamInterface<Version> {};
INSTANTIATE_TEST_SUITE_P(In, EmulatorPair, testing::ValuesIn(kVersions),
                         [](const auto& test) { return fmt::format("ospfv{}", raw(test.param)); });

TEST_P(EmulatorPair, EachFindsTheOtherConforming) {
  Weir& one = add_weir();
  Weir& other = add_weir();
  link(one, other);
  start_emulator(one, GetParam(), "grid --routers 9 --first-id 10.1.0.1");
  start_emulator(other, GetParam(), "grid --routers 9 --first-id 10.2.0.1");
  for (const Weir* weir : {&one, &other}) weir->await_log_line({"conformance: conforming"});
}

TEST_F(Lab, TheServiceShowsAnEmulatedDrain) {
  Weir& service = add_weir();
  Weir& emulator = add_weir();
  link(service, emulator, {.only = Version::v2});
  service.start();
  Stepper stepper(emulator);
  start_emulator(
      emulator, Version::v2,
      fmt::format("'{}' --conformance-wait 0{}", source_path("testbed/scenarios/controller.toml"), stepper.flags()));
  const std::string gate = fmt::format("drains {} --check --link 10.0.0.2:10.0.0.3", Weir::kUrl);
  service.await_ready();
  EXPECT_EQ(service.command(gate).status, 1);
  stepper.step();
  const testbed::CommandResult result = service.command(gate + " --wait 100");
  EXPECT_EQ(result.status, 0) << result.err;
  EXPECT_EQ(service.rows("drains").at(0).at("state"), "drained");
  emulator.await_log_line({"all is done"});
  emulator.ask_to_stop();
  emulator.await_clean_exit();
  eventually("the flushes arrive",
             [&] { return unless(lines_with(service.database(Version::v2), "from 10.0.").empty()); });
}

}  // namespace
}  // namespace weir::test
