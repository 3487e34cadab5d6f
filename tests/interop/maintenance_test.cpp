// A maintenance on routers that lack RFC 8379: drain, wait for `weir check`, and pull, while packets flow.
#include <fmt/format.h>

#include "tests/interop/lab.hpp"
#include "tests/interop/packet_stream.hpp"

namespace weir::test {
namespace {

// frr ----------- bird     Their traffic takes the direct link, or else `middle`, or else `spare`.
//  |`-- middle --'|        The test's parameter is the daemon of `middle`.
//   `--- spare ---'        weir listens to `spare`.
class Maintenance : public Lab, public testing::WithParamInterface<Daemon> {
 protected:
  void bring_up_network() {
    frr_ = &add_router(Daemon::frr);
    bird_ = &add_router(Daemon::bird);
    middle_ = &add_router(GetParam());
    spare_ = &add_router(GetParam() == Daemon::frr ? Daemon::bird : Daemon::frr);
    weir_ = &add_weir();
    direct_ = link(*frr_, *bird_);
    for (Router* end : {frr_, bird_}) {
      link(*end, *middle_);
      link(*end, *spare_, {.cost = 25});
    }
    link(*spare_, *weir_);
    for (Router* router : routers_) {
      router->forward_packets();
      // The lab gives FRRouting's end of a link no IPv6 prefix. One that BIRD alone had would be its loss.
      for (const Port& port : router->ports) router->space().run("ip -6 address flush scope global dev " + port.name());
    }
    start_routers();
    weir_->start();
    for (const Router* router : routers_) {
      for (const Version version : kVersions) {
        eventually(router->id() + " has all its neighbours",
                   [&] { return unless(router->full_neighbors(version).size() == router->ports.size()); });
      }
    }
    await_same_database(*spare_, *weir_);
    await_same_routes(*weir_);
    weir_->await_ready();
  }

  static std::string check(const std::string& flags) { return fmt::format("check {} {}", Weir::kUrl, flags); }

  void await_refusal(const std::string& flags, const std::string& reason) const {
    eventually("the check says: " + reason, [&] {
      const testbed::CommandResult result = weir_->command(check(flags));
      return unless(result.status == 1 && contains(result.out, reason), result.out + result.err);
    });
  }

  testbed::Process start_waiting(const std::string& flags) const {
    return {weir_->space(), Weir::command_line(check(flags + " --wait 100")), weir_->file("check")};
  }
  std::string check_output() const { return testbed::contents_of(weir_->file("check")); }

  /// The kernel's routes to any router's loopback that leave by this network.
  static Lines kernel_routes_over(const Router& router, unsigned network) {
    Lines found;
    for (const std::string family : {"-4", "-6"}) {
      for (const std::string& route : split(router.space().run("ip -oneline " + family + " route"), '\n')) {
        const bool to_loopback = route.starts_with("10.255.") || route.starts_with("2001:db8:ff:");
        if (to_loopback && contains(route, fmt::format("dev e{} ", network)))
          found.insert(route.substr(0, route.find(' ')));
      }
    }
    return found;
  }

  /// The kernel's routes that pass through `middle` on the way to another router's loopback.
  Lines kernel_routes_through_middle() const {
    Lines found;
    for (const Port& port : middle_->ports) {
      found.merge(kernel_routes_over(*routers_.at(port.others.front() - 1), port.network));
    }
    for (const Version version : kVersions) found.erase(split(middle_->loopback(version), '/').front());
    return found;
  }

  void cost_out(Router& end) const {
    end.port(direct_).settings.cost = 65535;
    end.reconfigure();
  }

  void pull_router(Router& router) {
    router.kill();
    for (const Port& port : router.ports) cut(port.network);
    std::erase(routers_, &router);
  }

  /// Waits until weir has heard that the equipment is gone, and the routers have run SPF.
  void await_gone(const std::string& flags) {
    eventually("weir sees it go", [&] { return unless(weir_->command(check(flags)).status == 2); });
    await_same_routes(*weir_);
  }

  Router* frr_ = nullptr;
  Router* bird_ = nullptr;
  Router* middle_ = nullptr;
  Router* spare_ = nullptr;
  Weir* weir_ = nullptr;
  unsigned direct_ = 0;
};

INSTANTIATE_TEST_SUITE_P(With, Maintenance, testing::Values(Daemon::frr, Daemon::bird),
                         testing::PrintToStringParamName());

TEST_P(Maintenance, ALinkDrainedByCostAndARouterInMaxMetricArePulledWithoutLoss) {
  bring_up_network();

  const std::string the_link = fmt::format("--link {}:{}", frr_->id(), bird_->id());
  await_refusal(the_link, frr_->id() + " still sends");
  const testbed::Process link_check = start_waiting(the_link);
  cost_out(*frr_);
  eventually("FRRouting's routes leave", [&] { return unless(kernel_routes_over(*frr_, direct_).empty()); });
  await_refusal(the_link, bird_->id() + " still sends");
  EXPECT_EQ(kernel_routes_over(*bird_, direct_), (Lines{frr_->id(), "2001:db8:ff::1"}));
  ASSERT_FALSE(link_check.status().has_value()) << check_output();

  cost_out(*bird_);
  ASSERT_EQ(link_check.wait(), 0) << check_output();
  for (const Router* end : {frr_, bird_}) EXPECT_EQ(kernel_routes_over(*end, direct_), Lines());
  {
    PacketStream stream(*frr_, *bird_);
    cut(direct_);
    await_gone(the_link);
    const auto [sent, received] = stream.stop();
    EXPECT_EQ(received, sent);
  }

  const std::string the_router = "--router " + middle_->id();
  await_refusal(the_router, "transit");
  const testbed::Process router_check = start_waiting(the_router);
  EXPECT_EQ(kernel_routes_through_middle().size(), 4U);
  ASSERT_FALSE(router_check.status().has_value()) << check_output();

  middle_->enter_max_metric();
  ASSERT_EQ(router_check.wait(), 0) << check_output();
  EXPECT_EQ(kernel_routes_through_middle(), Lines());
  {
    PacketStream stream(*frr_, *bird_);
    pull_router(*middle_);
    await_same_routes(*weir_, [&](const Router&, Version version, const std::vector<RouteFacts>& routes) {
      return unless(find_route(routes, middle_->loopback(version)) == nullptr);
    });
    const auto [sent, received] = stream.stop();
    EXPECT_EQ(received, sent);
  }

  // The stream does notice a pull that the check refuses.
  const unsigned last_link = frr_->ports.back().network;
  await_refusal(fmt::format("--link {}:{}", frr_->id(), spare_->id()), "no way round");
  PacketStream stream(*frr_, *bird_);
  cut(last_link);
  const auto [sent, received] = stream.stop();
  EXPECT_LT(received, sent);
}

}  // namespace
}  // namespace weir::test
