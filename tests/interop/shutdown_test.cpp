// A shutdown, which neither daemon can originate, comes from a peer of our own and reaches weir through them.
#include <fmt/format.h>

#include "tests/interop/initiator.hpp"
#include "tests/interop/lab.hpp"
#include "tests/service/bgp/gobgp.hpp"
#include "tests/service/bgp/peer.hpp"

namespace weir::test {
namespace {

constexpr std::uint32_t kAs = 65000;

//  initiator --x-- near
//        `-- far --'
//             `-- weir -- GoBGP and a mock peer
class Shutdown : public EachDaemon {
 protected:
  void build_triangle() {
    initiator_ = &add_bare_node();
    near_ = &add_router();
    far_ = &add_router();
    weir_ = &add_weir();
    shut_link_ = link(*initiator_, *near_);
    link(*initiator_, *far_);
    link(*near_, *far_);
  }

  void build() {
    build_triangle();
    link(*far_, *weir_);
    weir_->space().inside([&] { mock_.emplace(kAs); });
    gobgp_.emplace(kAs, kAs, GoBgpOptions{.launcher = "nsenter --net=" + weir_->space().path()});
    weir_->roots = {near_->id()};
    weir_->further_toml = fmt::format("[bgp]\nas = {}\n", kAs);
    for (const std::uint16_t port : {mock_->port(), GoBgp::kPort}) {
      weir_->further_toml += fmt::format("[[bgp.peer]]\naddress = '127.0.0.1'\nport = {}\n", port);
    }
    start_routers();
    weir_->start();
  }

  std::string gate(unsigned wait) const {
    return fmt::format("drains {} --check --link {}:{} --wait {}", Weir::kUrl, initiator_->id(), near_->id(), wait);
  }

  /// Waits until weir gives this cost for the route from `near` to the initiator.
  void await_cost(const std::string& metrics, const std::string& cost) const {
    for (const Version version : kVersions) {
      eventually(fmt::format("the {} cost is {} in OSPFv{}", metrics, cost, raw(version)), [&] {
        const std::vector<RouteFacts> routes = weir_->routes(*near_, version, metrics);
        const RouteFacts* route = find_route(routes, initiator_->loopback(version));
        return unless(route != nullptr && route->cost == cost, route != nullptr ? route->line() : "");
      });
    }
  }

  /// An empty `state` waits until no shutdown is listed.
  void await_drain_state(const std::string& state) const {
    Lines wanted;
    for (const Version version : kVersions) {
      if (!state.empty())
        wanted.insert(fmt::format("ospfv{} {} {} {}", raw(version), initiator_->id(), near_->id(), state));
    }
    eventually("the drain state is " + state, [&] {
      Lines found;
      for (const Row& row : weir_->rows("drains")) {
        found.insert(
            fmt::format("{} {} {} {}", row.at("protocol"), row.at("router"), row.at("neighbor"), row.at("state")));
      }
      return differences("wanted", wanted, "weir", found);
    });
  }

  /// Waits for one such event in each version, whose data contains all of `parts`.
  void await_event(const std::string& name, std::vector<std::string> parts) const {
    parts.emplace_back();
    for (const Version version : kVersions) {
      parts.back() = fmt::format("\"ospfv{}\"", raw(version));
      eventually(fmt::format("there is an event {} with {}", name, fmt::join(parts, " ")), [&] {
        const std::vector<std::string> lines = split(weir_->events(), '\n');
        const auto fits = [&](const std::string& type, const std::string& data) {
          return type == "event: " + name &&
                 std::ranges::all_of(parts, [&](const std::string& part) { return contains(data, part); });
        };
        return unless(std::ranges::adjacent_find(lines, fits) != lines.end(), weir_->events());
      });
    }
  }

  /// Waits until the mock peer has all six links in each version, with TLV 1121 on those in `shut`.
  void await_export(const Lines& shut) const {
    eventually("the export is right", [&] {
      Lines flagged;
      std::size_t links = 0;
      for (const auto& [nlri, route] : mock_->table()) {
        links += route.kind == LsRoute::Kind::link ? 1 : 0;
        if (route.shut_down()) flagged.insert(fmt::format("{} {} {}", route.protocol, route.local, route.remote));
      }
      return differences("wanted", shut, "sent", flagged) + unless(links == 12, std::to_string(links) + " links");
    });
    eventually("GoBGP lists as many", [&] {
      const Lines routes = gobgp_->routes();
      return unless(lines_with(routes, "LINK {").size() == 12 && routes.size() == mock_->table().size(),
                    fmt::to_string(fmt::join(routes, "\n")));
    });
  }

  Node* initiator_ = nullptr;
  Router* near_ = nullptr;
  Router* far_ = nullptr;
  Weir* weir_ = nullptr;
  unsigned shut_link_ = 0;
  std::optional<BgpPeer> mock_;
  std::optional<GoBgp> gobgp_;
};

INSTANTIATE_TEST_SUITE_P(With, Shutdown, testing::Values(Daemon::frr, Daemon::bird), testing::PrintToStringParamName());

TEST_P(Shutdown, DrainsALinkAndRestoresIt) {
  build();
  Initiator initiator(*initiator_);
  await_cost("enforced", "10");
  await_export({});
  weir_->await_ready();
  weir_->follow_events();
  EXPECT_EQ(weir_->command(gate(0)).status, 1) << "a link with no shutdown must not pass";

  // The daemon at the remote end ignores the sub-TLV, and goes on sending.
  initiator.originate(true);
  await_event("shutdown", {initiator_->id(), near_->id()});
  await_event("route", {near_->id(), "\"cost\": 20", "\"old_cost\": 10"});
  await_drain_state("in-use");
  await_cost("enforced", "20");
  await_cost("advertised", "10");
  const testbed::CommandResult refusal = weir_->command(gate(1));
  EXPECT_EQ(refusal.status, 1);
  EXPECT_TRUE(contains(refusal.err, "in-use")) << refusal.err;
  // RFC 9552's numbers for the two versions.
  await_export(
      {fmt::format("3 {} {}", initiator_->id(), near_->id()), fmt::format("6 {} {}", initiator_->id(), near_->id())});

  // So the operator raises its cost, while the gate waits.
  const testbed::Process waiting(weir_->space(), Weir::command_line(gate(120)), weir_->file("gate"));
  near_->port(shut_link_).settings.cost = 65535;
  near_->reconfigure();
  EXPECT_EQ(waiting.wait(), 0) << testbed::contents_of(weir_->file("gate"));
  await_event("drain", {"\"drained\""});
  await_drain_state("drained");
  await_cost("advertised", "20");
  await_same_routes(*weir_);

  initiator.originate(false);
  near_->port(shut_link_).settings.cost = 10;
  near_->reconfigure();
  await_event("restore", {initiator_->id(), near_->id()});
  await_drain_state("");
  await_cost("enforced", "10");
  await_export({});
  await_same_routes(*weir_);
  EXPECT_EQ(weir_->command(gate(0)).status, 1);

  EXPECT_TRUE(gobgp_->established()) << gobgp_->log();
  EXPECT_EQ(mock_->counts().sessions, 1U);
  EXPECT_EQ(mock_->counts().error, "");
}

TEST_P(Shutdown, NeverPassesBeyondAPartition) {
  build_triangle();
  Router& edge = add_router();
  const unsigned only_way = link(*far_, edge);
  link(edge, *weir_);
  near_->port(shut_link_).settings.cost = 65535;
  start_routers();
  weir_->start();
  Initiator initiator(*initiator_);
  initiator.originate(true);
  EXPECT_EQ(weir_->command(gate(120)).status, 0);

  cut(only_way);
  eventually("the gate says why it fails", [&] {
    const testbed::CommandResult result = weir_->command(gate(0));
    return unless(result.status == 1 && contains(result.err, "is cut off"), result.err);
  });
}

}  // namespace
}  // namespace weir::test
