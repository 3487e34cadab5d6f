// A fixture that wires routers and weirs together, each in a network namespace, and compares what they know.
#pragma once

#include <gtest/gtest.h>

#include <thread>

#include "tests/interop/relay.hpp"
#include "tests/interop/router.hpp"
#include "tests/interop/weir.hpp"

namespace weir::test {

class Lab : public testing::Test {
 protected:
  void SetUp() override;
  /// Stops each weir, which must end cleanly. After a failure it prints the logs.
  void TearDown() override;

  // Nodes and networks are numbered from 1, in the order of their making.
  Router& add_router(Daemon daemon);
  Weir& add_weir();
  Node& add_bare_node();
  /// Joins two nodes with a veth pair.
  unsigned link(Node& one, Node& other, const PortSettings& settings = {});
  /// Makes the veth pair of a link again.
  static void plug_in(Node& one, Node& other, unsigned network);
  /// Joins the nodes with a hub, so that every node sees every frame.
  unsigned lan(const std::vector<Node*>& nodes, const PortSettings& settings);
  /// If the settings have a VLAN, the second node's frames are tagged.
  unsigned relayed_link(Node& one, Node& other, const PortSettings& settings, double loss = 0);
  void start_routers();
  /// Takes every port on the network down.
  void cut(unsigned network) { set_ports(network, "down"); }
  /// Brings the network's ports up again. They have lost their IPv6 addresses.
  void restore_link(unsigned network) { set_ports(network, "up"); }

  /// Waits until both sides see each other as Full on every network that they share, in both versions.
  static void await_full(const Router& router, const Weir& weir);
  /// weir lists a link no sooner than MinLSInterval after its start.
  static void await_links_back(const Weir& weir);
  /// Compares the LSAs of the router's areas, including those that weir originates.
  static void await_same_database(const Router& router, const Weir& weir);
  /// Waits until weir's routes for each router match that router's table, and `settled` finds no obstacle in them.
  void await_same_routes(
      const Weir& weir, const std::function<Obstacle(const Router&, Version, const std::vector<RouteFacts>&)>& settled);
  /// Waits until the routes match, and each router has a route to every other.
  void await_same_routes(const Weir& weir);
  /// Waits until the result of `observe` has not changed for longer than routers delay an LSA, a summary or a
  /// translation.
  static void await_quiet(const auto& observe) {
    eventually("the network is quiet", [&] {
      const auto before = observe();
      std::this_thread::sleep_for(std::chrono::seconds(8));
      return unless(before == observe());
    });
  }

  std::vector<Router*> routers_;
  std::deque<Relay> relays_;

 private:
  template <typename Kind>
  Kind& keep(std::unique_ptr<Kind> node);
  unsigned next_number() const { return static_cast<unsigned>(nodes_.size()) + 1; }
  /// Gives each node a port on a new network.
  unsigned add_network(const std::vector<Node*>& nodes, const PortSettings& settings);
  void set_ports(unsigned network, const std::string& state);
  /// Returns the name of the cable's far end, which is in the wiring closet.
  std::string cable_to_closet(Node& node, unsigned network);

  ScratchDirectory directory_;
  /// The node whose namespace holds the hubs and relays.
  Node* wiring_closet_ = nullptr;
  std::vector<std::unique_ptr<Node>> nodes_;
  std::vector<Weir*> weirs_;
  unsigned networks_ = 0;
};

/// For tests that run once with each daemon.
class EachDaemon : public Lab, public testing::WithParamInterface<Daemon> {
 protected:
  Router& add_router() { return Lab::add_router(GetParam()); }
};

const RouteFacts* find_route(const std::vector<RouteFacts>& routes, const std::string& prefix);
/// Returns the lines that contain `part`.
Lines lines_with(const Lines& lines, const std::string& part);

}  // namespace weir::test
