// Seeded random networks, and random changes to them. Costs are small, so that ties are common.
#pragma once

#include "tests/support/dice.hpp"
#include "tests/support/network.hpp"

namespace weir::model {

/// A router's loopback is this plus its ID.
constexpr std::uint32_t kLoopbacks = 0xc0a80000;

/// What a random network may contain.
struct Recipe {
  Protocol protocol = Protocol::ospfv2;
  RoutingOptions options;
  std::uint32_t routers = 24;
  /// This many routers are joined to all the others. With any, the first LAN has most routers on it.
  std::uint32_t hubs = 0;
  bool zero_costs = false;
  /// Several areas, with stub areas, NSSAs, virtual links and summaries.
  bool areas = false;
  bool externals = false;
  bool two_part_metric = false;
  bool hosts = false;
  bool topologies = false;
};

/// The routers are numbered from 1.
class RandomNetwork {
 public:
  RandomNetwork(const Recipe& recipe, std::uint32_t seed);
  const Network& network() const { return network_; }
  /// Makes one random change, and returns the name of its kind.
  std::string_view mutate();

 private:
  RouterId any_router();
  RouterId router_in(AreaId area);
  End& any_end();
  Metric any_metric(std::uint32_t most = 3);
  Prefix any_prefix();
  Advertisement any_advertisement();
  void configure(End& end);
  template <typename Items>
  void erase_one(Items& items);

  void add_router(RouterId id);
  void connect(RouterId a, RouterId b, AreaId area);
  void add_link();
  void add_parallel_link();
  void add_virtual_link();
  void remove_link();
  void add_lan();
  void join_lan(std::size_t lan);
  void change_lan();
  void change_cost();
  void change_listing();
  void change_sub_tlvs();
  void shut_down();
  void shut_down_router();
  void flag(End& end, bool link_scope_possible);
  void restore();
  void change_presence();
  void change_role();
  void change_capabilities();
  void change_encoding();
  void add_stub();
  void add_summary();
  void add_external();
  void withdraw();

  Recipe recipe_;
  Dice dice_;
  Network network_;
};

}  // namespace weir::model
