// weir's prediction for a link's failure matches FRRouting's tables after the real failure, in every area.
#include <fmt/format.h>

#include <map>

#include "tests/interop/lab.hpp"

namespace weir::test {
namespace {

constexpr unsigned kTransitArea = 3;
const std::string kRange = "10.0.8.0/22";

/// The cost and the next hops of each router's route to each prefix, by `ROUTER PREFIX`.
using Tables = std::map<std::string, std::string>;

class WhatIfLab : public Lab {
 protected:
  /// Adds a link that runs OSPFv2 alone, since ospf6d has no virtual links.
  unsigned v2_link(Node& one, Node& other, unsigned area, unsigned cost) {
    return link(one, other, {.area = area, .cost = cost, .only = Version::v2});
  }

  Tables real_tables() const {
    Tables tables;
    for (const Router* router : routers_) {
      for (const RouteFacts& route : router->routes(Version::v2)) {
        tables[router->id() + ' ' + route.prefix] = entry(route.cost, route.hops);
      }
    }
    return tables;
  }

  /// Returns `before` with the changes that weir expects from the link's failure.
  static Tables predicted_tables(const Weir& weir, Tables before, const std::string& link_name) {
    const auto result = weir.command(fmt::format("whatif {} --fail {} --root all --format tsv", Weir::kUrl, link_name));
    if (result.status != 0) throw std::runtime_error(result.err);
    for (const Row& row : parse_tsv(result.out)) {
      const std::string key = row.at("root") + ' ' + row.at("prefix");
      if (row.at("root") == weir.id()) continue;
      if (row.at("new_cost") == "-") {
        before.erase(key);
      } else {
        const std::vector<std::string> hops = split(row.at("new_nexthops"), ',');
        before[key] = entry(row.at("new_cost"), {hops.begin(), hops.end()});
      }
    }
    return before;
  }

  void await_tables(const std::string& when, const Tables& wanted) const {
    eventually("the tables are right " + when,
               [&] { return differences("weir", lines_of(wanted), "FRRouting", lines_of(real_tables())); });
  }

 private:
  /// weir names no further hops to an attached network.
  static std::string entry(const std::string& cost, const Lines& hops) {
    return hops.contains("direct") ? cost + " direct" : fmt::format("{} {}", cost, fmt::join(hops, ","));
  }

  static Lines lines_of(const Tables& tables) {
    Lines lines;
    for (const auto& [key, route] : tables) lines.insert(fmt::format("{} {}", key, route));
    return lines;
  }
};

// Area 0:  core, side and hub, in a triangle.
// Area 3:  hub, relay and far, in a triangle. A virtual link across it joins far to hub.
// NSSA:    far, edge and inner, in a triangle, and a link from inner to core. edge redistributes.
//
// core and far both sum the NSSA's links up in one range. weir listens in all three areas.
TEST_F(WhatIfLab, EachLinksWhatIfIsFrroutingsTablesAfterTheRealFailure) {
  Router& core = add_router(Daemon::frr);
  Router& side = add_router(Daemon::frr);
  Router& hub = add_router(Daemon::frr);
  Router& relay = add_router(Daemon::frr);
  Router& far = add_router(Daemon::frr);
  Router& edge = add_router(Daemon::frr);
  Router& inner = add_router(Daemon::frr);
  Weir& weir = add_weir();
  v2_link(core, hub, 0, 10);
  v2_link(core, side, 0, 7);
  v2_link(side, hub, 0, 8);
  v2_link(hub, far, kTransitArea, 11);
  v2_link(hub, relay, kTransitArea, 13);
  v2_link(relay, far, kTransitArea, 17);
  v2_link(side, weir, 0, 10);
  // Networks 8 to 11 are inside the range. FRRouting takes the forwarding address from the first, so that is one which
  // never fails: 8.4 would keep the dead address, and resolve it by a range or a default, against RFC 3101 §2.5.
  v2_link(edge, weir, kNssa, 10);
  v2_link(edge, far, kNssa, 19);
  v2_link(edge, inner, kNssa, 23);
  v2_link(inner, core, kNssa, 29);
  // FRRouting 8.4 would go on translating if it lost its last link to the NSSA, against RFC 3101 §3.3.
  v2_link(inner, far, kNssa, 31);
  v2_link(relay, weir, kTransitArea, 10);
  for (Router* border : {&core, &far}) border->ranges[kNssa] = kRange;
  hub.virtual_links[kTransitArea] = far.id();
  far.virtual_links[kTransitArea] = hub.id();
  edge.externals = side.externals = 2;
  // FRRouting 8.4 gives every translation the metric 20, where RFC 3101 §3.2 has it copied.
  edge.type1_metric = 20;
  // Without its direct link, the virtual link's packets must pass through `relay`.
  relay.forward_packets();
  start_routers();
  weir.start();
  for (const Router* router : {&side, &edge, &relay}) await_full(*router, weir);
  eventually("every adjacency is up", [&] {
    return unless(std::ranges::all_of(routers_, [](const Router* router) {
      return router->full_neighbors(Version::v2).size() == router->ports.size() + router->virtual_links.size();
    }));
  });
  // The costs are worked out by hand. They show that the range, the virtual link and the translation are all in use.
  constexpr unsigned kRangeAtCore = 29 + 23 + 19;
  constexpr unsigned kRangeAtFar = 31 + 29;
  await_same_routes(weir, [&](const Router& router, Version, const std::vector<RouteFacts>& routes) {
    const auto cost_to = [&](const std::string& prefix) {
      const RouteFacts* route = find_route(routes, prefix);
      return route != nullptr ? std::stoul(route->cost) : 0;
    };
    const std::map<const Router*, unsigned> range_costs{
        {&hub, 11 + kRangeAtFar}, {&side, 7 + kRangeAtCore}, {&relay, 17 + kRangeAtFar}};
    const auto wanted = range_costs.find(&router);
    return unless(cost_to(kRange) == (wanted != range_costs.end() ? wanted->second : 0) &&
                  (&router != &hub || cost_to(edge.loopback(Version::v2)) == 11 + 19) &&
                  (&router != &far || cost_to(side.loopback(Version::v2)) == 11 + 8) &&
                  (&router != &side || cost_to(edge.external(Version::v2, 1)) != 0));
  });
  await_quiet([&] { return std::pair(weir.database(Version::v2), real_tables()); });
  const Tables whole = real_tables();

  struct Failure {
    std::string link_name;
    unsigned network;
    Tables tables;
  };
  std::vector<Failure> failures;
  for (const Router* router : routers_) {
    for (const Port& port : router->ports) {
      const unsigned other = port.others.front();
      if (other < router->number() || other == weir.number()) continue;
      const std::string name = router->id() + ':' + routers_.at(other - 1)->id();
      failures.push_back({name, port.network, predicted_tables(weir, whole, name)});
    }
  }
  ASSERT_EQ(failures.size(), 10U);

  for (const Failure& failure : failures) {
    ASSERT_NE(failure.tables, whole) << failure.link_name;
    cut(failure.network);
    await_tables("without " + failure.link_name, failure.tables);
    restore_link(failure.network);
    await_tables("with " + failure.link_name + " back", whole);
  }
}

}  // namespace
}  // namespace weir::test
