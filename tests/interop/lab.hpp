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
  /// A veth pair.
  unsigned link(Node& one, Node& other, const Terms& terms = {});
  /// Makes the veth pair of a link again.
  static void plug_in(Node& one, Node& other, unsigned network);
  /// A hub, so that every node sees every frame.
  unsigned lan(const std::vector<Node*>& nodes, const Terms& terms);
  /// If the terms have a VLAN, the second node's frames are tagged.
  unsigned relayed_link(Node& one, Node& other, const Terms& terms, double loss = 0);
  void start_routers();
  /// Takes every port on it down.
  void cut(unsigned network) { set_ports(network, "down"); }
  /// Brings them up again. They have lost their IPv6 addresses.
  void mend(unsigned network) { set_ports(network, "up"); }

  /// On every network that they share, in both versions, as both see it.
  static void await_full(const Router& router, const Weir& weir);
  /// weir lists a link no sooner than MinLSInterval after its start.
  static void await_links_back(const Weir& weir);
  /// For the router's areas. No LSA of weir's is left out.
  static void await_same_database(const Router& router, const Weir& weir);
  /// Until weir's routes for each router are that router's own, and `settled` finds no obstacle in them.
  void await_same_routes(
      const Weir& weir, const std::function<Obstacle(const Router&, Version, const std::vector<RouteFacts>&)>& settled);
  /// The same, when each router has a route to every other.
  void await_same_routes(const Weir& weir);
  /// Until what `observe` returns has not changed for longer than routers hold back an LSA, a summary or a translation.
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
  unsigned add_network(const std::vector<Node*>& nodes, const Terms& terms);
  void set_ports(unsigned network, const std::string& state);
  /// Returns the name of the cable's far end, which is in the closet.
  std::string cable_to_closet(Node& node, unsigned network);

  ScratchDirectory directory_;
  /// Holds the hubs and relays.
  Node* closet_ = nullptr;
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
/// The lines that have this in them.
Lines lines_with(const Lines& lines, const std::string& part);

}  // namespace weir::test
