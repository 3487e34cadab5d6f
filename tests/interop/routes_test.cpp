// weir's routes for each router are that router's own, and none of them goes through weir.
#include <fstream>

#include "tests/interop/lab.hpp"

namespace weir::test {
namespace {

Obstacle unless_route(const std::vector<RouteFacts>& routes, Version version, const Router& to, unsigned cost,
                      std::size_t hops) {
  const RouteFacts* route = find_route(routes, to.loopback(version));
  if (route == nullptr) return "no route to " + to.id();
  const bool right = route->cost == std::to_string(cost + to.loopback_cost(version)) && route->hops.size() == hops;
  return right ? "" : "it still has " + route->line();
}

/// The routes that weir works out from what the router prints are the router's own. BIRD prints no addresses.
Obstacle unless_dumps_give_routes(const Router& router, Version version, const Weir& weir, bool with_hops) {
  const auto lines_of = [&](std::vector<RouteFacts> routes) {
    Lines lines;
    for (RouteFacts& route : routes) {
      if (!with_hops) route.hops.clear();
      lines.insert(route.line());
    }
    return lines;
  };
  for (const std::string& dump : router.dumps(version)) {
    std::ofstream(weir.file("dump")) << dump;
    const auto result = weir.command("routes --format tsv --root " + router.id() + ' ' + weir.file("dump"));
    const Obstacle obstacle = differences("the router", lines_of(router.routes(version)), "its dump",
                                          lines_of(Weir::routes_in(result.out, router, version)));
    if (!obstacle.empty()) return (obstacle + result.err).append(dump);
  }
  return {};
}

// stub --- a === b --- d --- nssa     a, b and c share a LAN, a and b have two links besides, and c has one to d.
//           `--- c ---'               weir has a link into each of the three areas.
TEST_P(EachDaemon, RoutesAreTheRoutersOwnThroughACostChangeAndALinkFailure) {
  Router& a = add_router();
  Router& b = add_router();
  Router& c = add_router();
  Router& d = add_router();
  Router& stub = add_router();
  Router& nssa = add_router();
  Weir& weir = add_weir();
  c.externals = 2;
  // No path ties with one across the LAN, where the daemons leave out next hops that RFC 2328 §16.1.1 asks for.
  lan({&a, &b, &c}, {.type = NetworkType::broadcast, .cost = 17, .dead = 10});
  const unsigned twin = link(a, b, {.cost = 5});
  link(a, b, {.cost = 5});
  const unsigned b_to_d = link(b, d, {.cost = 8});
  c.port(link(c, d, {.cost = 30})).settings.cost = 41;
  link(stub, a, {.area = kStubArea, .cost = 3});
  link(nssa, d, {.area = kNssa, .cost = 4});
  link(b, weir);
  link(stub, weir, {.area = kStubArea});
  link(nssa, weir, {.area = kNssa});
  start_routers();
  weir.start();

  // The costs are worked out from the drawing, so that two answers which are both out of date do not pass.
  const auto await_routes = [&](unsigned a_to_d, std::size_t hops) {
    await_same_routes(weir, [&](const Router& router, Version version, const std::vector<RouteFacts>& routes) {
      if (&router == &a) return unless_route(routes, version, d, a_to_d, hops);
      if (&router == &stub) return unless_route(routes, version, nssa, 3 + a_to_d + 4, 1);
      if (&router == &b) {
        return unless(find_route(routes, c.external(version, 0)) != nullptr &&
                          find_route(routes, nssa.external(version, 1)) != nullptr,
                      "externals are missing");
      }
      return Obstacle();
    });
  };
  for (const Router* router : {&b, &stub, &nssa}) await_full(*router, weir);
  await_same_routes(weir);
  // ospf6d never uses an external that it hears of before the summary for its forwarding address.
  nssa.externals = 2;
  nssa.reconfigure();
  await_routes(5 + 8, 2);
  for (const Router* router : {&a, &d, &stub, &nssa}) {
    for (const Version version : kVersions) {
      eventually(router->id() + "'s dump gives its routes",
                 [&] { return unless_dumps_give_routes(*router, version, weir, GetParam() == Daemon::frr); });
    }
  }

  a.port(twin).settings.cost = 2;
  a.reconfigure();
  await_routes(2 + 8, 1);

  cut(b_to_d);
  await_routes(17 + 41, 1);
  for (const Router* router : routers_) await_same_database(*router, weir);
}

// Each half is one router. weir has a link and a LAN to each, and in the end a costly link joins them.
TEST_F(Lab, NoPathGoesThroughWeirThoughItAloneJoinsTwoHalves) {
  Router& frr = add_router(Daemon::frr);
  Router& bird = add_router(Daemon::bird);
  Weir& weir = add_weir();
  for (Router* router : routers_) {
    router->externals = 1;
    link(*router, weir, {.cost = 1});
    link(*router, weir, {.type = NetworkType::broadcast, .cost = 1, .dead = 10});
  }
  // Only weir's high metric keeps a path through weir from being cheaper than this link.
  const unsigned bypass = link(frr, bird, {.cost = 65535});
  start_routers();
  weir.start();
  for (const Router* router : routers_) await_full(*router, weir);
  await_links_back(weir);

  const auto other_half = [&](const Router& router) { return &router == &frr ? &bird : &frr; };
  await_same_routes(weir, [&](const Router& router, Version version, const std::vector<RouteFacts>& routes) {
    return unless_route(routes, version, *other_half(router), 65535, 1);
  });

  // That the routes go shows that the routers have run SPF with all the adjacencies to weir in their databases.
  for (const Router* router : routers_) await_same_database(*router, weir);
  cut(bypass);
  await_same_routes(weir, [&](const Router& router, Version version, const std::vector<RouteFacts>& routes) {
    for (const RouteFacts& route : routes) {
      if (route.hops != Lines{"direct"}) return "it has " + route.line();
    }
    return unless(!lines_with(router.database(version), "from " + other_half(router)->id()).empty());
  });
  for (const Router* router : routers_) {
    await_full(*router, weir);
    await_same_database(*router, weir);
  }
}

}  // namespace
}  // namespace weir::test
