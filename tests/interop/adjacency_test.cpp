// weir becomes a neighbour of real routers on every kind of link, or says why not.
#include <fmt/format.h>

#include "tests/interop/lab.hpp"

namespace weir::test {
namespace {

constexpr auto kV2 = Version::v2;
constexpr auto kV3 = Version::v3;

PortSettings keyed(std::optional<Version> only, Algorithm algorithm, const std::string& secret,
                   KeyVariant variant = {}) {
  return {.only = only, .keys = {{.id = 7, .algorithm = algorithm, .secret = secret, .variant = variant}}};
}

void expect_no_secret(const Weir& weir, const std::string& text) {
  for (const Port& port : weir.ports) {
    for (const speaker::Key& key : port.settings.keys) EXPECT_FALSE(contains(text, key.secret)) << text;
  }
  EXPECT_FALSE(!weir.token.empty() && contains(text, weir.token)) << text;
}

TEST_P(EachDaemon, ReachesFullWithEachKindOfAuthentication) {
  Router& router = add_router();
  Weir& weir = add_weir();
  router.externals = 3;
  link(router, weir);
  link(router, weir, keyed(kV2, Algorithm::simple, "plain-pw"));
  link(router, weir, keyed(kV2, Algorithm::md5, "secret-of-md5"));
  if (GetParam() == Daemon::frr) {
    link(router, weir, keyed(kV3, Algorithm::hmac_sha256, "secret-of-sha256", KeyVariant::swapped_protocol_id));
    // With the protocol ID appended, the second secret is longer than the digest.
    for (const char* secret : {"secret-of-md5", "sixteen-byte-md5"})
      link(router, weir, keyed(kV3, Algorithm::md5, secret, KeyVariant::swapped_protocol_id));
  } else {
    link(router, weir, keyed({}, Algorithm::hmac_sha1, "secret-of-sha1"));
    link(router, weir, keyed({}, Algorithm::hmac_sha256, "secret-of-sha256"));
    link(router, weir, keyed({}, Algorithm::hmac_sha384, "secret-of-sha384"));
    link(router, weir, keyed({}, Algorithm::hmac_sha512, "secret-of-sha512"));
    link(router, weir, keyed({}, Algorithm::hmac_sha1, "a-secret-longer-than-its-digest", KeyVariant::unhashed_key));
  }
  start_routers();
  weir.start();

  await_full(router, weir);
  await_same_database(router, weir);
  await_same_routes(weir);
  expect_no_secret(weir, weir.log());
}

TEST_P(EachDaemon, JoinsALanAsNeitherDesignatedRouterNorBackup) {
  // weir has the highest ID, so only its priority keeps it from being elected.
  const std::vector<Node*> nodes{&add_router(), &add_router(), &add_router(), &add_weir()};
  auto& weir = static_cast<Weir&>(*nodes.back());
  Weir& mirror = add_weir();
  // The election waits for the dead interval.
  const unsigned network =
      lan({nodes[0], nodes[1], nodes[2], &weir, &mirror}, {.type = NetworkType::broadcast, .dead = 10});
  const std::string port = weir.port(network).name();
  weir.start();
  mirror.start_with("--passive --interface " + port);
  start_routers();

  await_same_routes(weir);
  for (const Version version : kVersions) {
    eventually("weir is adjacent to two routers of the three, and they to all", [&] {
      const Lines full = weir.neighbors(version, "full");
      Obstacle obstacle =
          unless(full.size() == 2 && weir.neighbors(version, "2-way").size() == 1, weir.get("neighbors"));
      for (const Router* router : routers_) {
        const std::size_t wanted = full.contains(port + ' ' + router->id()) ? 3 : 2;
        obstacle += unless(router->full_neighbors(version).size() == wanted, router->id());
      }
      return obstacle;
    });
  }
  for (const Router* router : routers_) await_same_database(*router, weir);

  await_same_routes(mirror);
  await_same_database(*routers_.front(), mirror);
  const auto counters = words_by_line(mirror.space().run("sed -n 's/.*" + port + "://p' /proc/net/dev")).at(0);
  EXPECT_NE(counters.at(1), "0") << "packets received";
  EXPECT_EQ(counters.at(9), "0") << "packets sent";
}

TEST_P(EachDaemon, JoinsAPointToMultipointNetworkWithOneOspfv2AdjacencyAtATime) {
  Router& one = add_router();
  Router& other = add_router();
  Weir& weir = add_weir();
  PortSettings settings{.type = NetworkType::point_to_multipoint, .dead = 10};
  // ospf6d has no such type.
  if (GetParam() == Daemon::frr) settings.only = kV2;
  lan({&one, &other, &weir}, settings);
  one.start();
  weir.start();
  await_full(one, weir);
  other.start();

  weir.await_log_line({other.id(), "in reserve"});
  for (const Router* router : routers_) await_same_database(*router, weir);
  await_same_routes(weir);
  EXPECT_EQ(weir.neighbors(kV2, "full").size(), 1U);
  eventually("OSPFv3 has both", [&] { return unless(weir.neighbors(kV3, "full").size() == (settings.only ? 0 : 2)); });
  one.kill();
  await_full(other, weir);
}

TEST_F(Lab, HasAnIdentityForEachNeighbourOfAPointToMultipointNetwork) {
  Router& one = add_router(Daemon::frr);
  Router& other = add_router(Daemon::frr);
  Weir& weir = add_weir();
  lan({&one, &other, &weir}, {.type = NetworkType::point_to_multipoint, .only = kV2});
  weir.ports.clear();
  for (const Router* router : routers_) {
    weir.further_toml += fmt::format(
        "[[interface]]\nport = 'e1'\naddress = '10.0.1.10{0}/24'\nneighbors = ['10.0.1.{0}']\nhello = 1\ndead = 40\n",
        router->number());
  }
  start_routers();
  weir.start();
  eventually("each router is Full with one of weir's IDs", [&] {
    return differences("wanted", {"e1 " + other.id(), "e1 " + weir.id()}, one.id(), one.full_neighbors(kV2)) +
           differences("wanted", {"e1 " + one.id(), "e1 10.0.1.102"}, other.id(), other.full_neighbors(kV2));
  });
  weir.await_log_line({"goes by the router ID 10.0.1.102"});
  weir.await_ready();
}

TEST_P(EachDaemon, JoinsAnNbmaNetwork) {
  Router& router = add_router();
  Weir& weir = add_weir();
  router.externals = 3;
  PortSettings settings{.type = NetworkType::nbma, .dead = 10};
  // ospf6d has no such type.
  if (GetParam() == Daemon::frr) settings.only = kV2;
  link(router, weir, settings);
  start_routers();
  weir.start();

  await_full(router, weir);
  await_links_back(weir);
  await_same_database(router, weir);
  await_same_routes(weir);
}

TEST_F(Lab, ExchangesFastHellosWithFrrouting) {
  Router& router = add_router(Daemon::frr);
  Weir& weir = add_weir();
  const Port& port = weir.port(link(router, weir, {.hello = 0, .only = kV2}));
  start_routers();
  weir.start_with(
      fmt::format("--interface {} --address {} --router-id {} --hello 0", port.name(), port.cidr(kV2), weir.id()));
  await_full(router, weir);
  await_same_database(router, weir);
  router.kill();
  weir.await_log_line({"to down", "dead interval"});
}

TEST_F(Lab, NeedsOnlyThreeFlagsBesideDefaultTimers) {
  std::vector<std::pair<Router*, Weir*>> pairs;
  for (const Daemon daemon : {Daemon::frr, Daemon::bird}) {
    for (const NetworkType type : {NetworkType::automatic, NetworkType::point_to_point}) {
      pairs.emplace_back(&add_router(daemon), &add_weir());
      link(*pairs.back().first, *pairs.back().second, {.type = type, .hello = 10, .dead = 40, .only = kV2});
    }
  }
  start_routers();
  for (const auto& [router, weir] : pairs) {
    const Port& port = weir->ports.front();
    weir->start_with(
        fmt::format("--interface {} --address {}/24 --router-id {}", port.name(), port.address(kV2), weir->id()));
  }
  for (const auto& [router, weir] : pairs) {
    await_full(*router, *weir);
    await_same_database(*router, *weir);
    weir->await_ready();
  }
}

TEST_F(Lab, CarriesLongLsasBetweenAVlanAndAPlainLink) {
  Router& frr = add_router(Daemon::frr);
  Router& bird = add_router(Daemon::bird);
  Weir& weir = add_weir();
  // Neither router can hear of the other but through weir, which must reassemble and fragment.
  relayed_link(frr, weir, {.vlan = 100});
  link(bird, weir);
  for (const Router* router : routers_) {
    router->space().run(
        fmt::format("for n in $(seq 150); do echo address add 10.20{0}.0.$n/32 dev lo; echo address add "
                    "2001:db8:f{0}::$n/128 dev lo; "
                    "done | ip -batch -",
                    router->number()));
  }
  start_routers();
  weir.start();

  for (const Router* router : routers_) await_full(*router, weir);
  // ospf6d alone splits its LSAs to fit.
  const Lines wanted{"ospfv2 " + frr.id(), "ospfv2 " + bird.id(), "ospfv3 " + bird.id()};
  eventually("weir has LSAs longer than the MTU", [&] {
    Lines long_ones;
    for (const Row& row : weir.rows("lsdb")) {
      if (std::stoi(row.at("length")) > 1500) long_ones.insert(row.at("protocol") + ' ' + row.at("adv_router"));
    }
    return differences("wanted", wanted, "weir", long_ones);
  });
  for (const Router* router : routers_) await_same_database(*router, weir);
}

TEST_F(Lab, RunsOnAfXdp) {
  Router& router = add_router(Daemon::bird);
  Weir& weir = add_weir();
  router.externals = 200;
  const Port& port = weir.port(link(router, weir));
  start_routers();
  weir.start_with(
      fmt::format("--driver af_xdp --interface {} --address {}/24 --address {}/64 --router-id {} --hello 1 --dead 40",
                  port.name(), port.address(kV2), port.address(kV3), weir.id()));

  await_full(router, weir);
  await_same_database(router, weir);
  EXPECT_TRUE(contains(weir.space().run("ip link show " + port.name()), "xdp"));
}

TEST_P(EachDaemon, NamesWhatDoesNotMatch) {
  Router& router = add_router();
  Weir& weir = add_weir();
  weir.token = "a-token-that-no-log-may-show";
  struct Mismatch {
    const Port* port;
    /// What one line must say, beside the port's name.
    std::vector<std::string> parts;
  };
  std::vector<Mismatch> mismatches;
  const auto add = [&](const PortSettings& routers, const PortSettings& weirs, std::vector<std::string> parts) {
    Port& port = weir.port(link(router, weir, routers));
    port.settings = weirs;
    mismatches.push_back({&port, std::move(parts)});
  };
  add(keyed(kV2, Algorithm::md5, "routers-secret"), keyed(kV2, Algorithm::md5, "weirs-secret"), {"key"});
  add(keyed(kV2, Algorithm::simple, "routerpw"), keyed(kV2, Algorithm::simple, "weirpw"), {"password"});
  add(keyed(kV3, Algorithm::hmac_sha256, "routers-secret"), keyed(kV3, Algorithm::hmac_sha256, "weirs-secret"),
      {"key"});
  add({}, {.area = 9}, {"area", "0.0.0.0", "0.0.0.9"});
  add({.hello = 2}, {.hello = 3}, {"hello interval", "2 s", "3 s"});
  add({.dead = 41}, {.dead = 42}, {"dead interval", "41", "42"});
  add({}, {.mtu = 1400}, {"MTU", "1500", "1400"});
  start_routers();
  weir.start();

  for (Mismatch& mismatch : mismatches) {
    for (const Version version : kVersions) {
      if (!mismatch.port->settings.has(version)) continue;
      std::vector<std::string> parts = mismatch.parts;
      parts.insert(parts.end(), {mismatch.port->name(), router.port(mismatch.port->network).address(version)});
      weir.await_log_line(parts);
    }
  }
  for (const Version version : kVersions) {
    EXPECT_EQ(weir.neighbors(version, "full"), Lines());
    EXPECT_EQ(lines_with(weir.database(version), router.id()), Lines());
  }
  EXPECT_FALSE(weir.ready());
  const std::string shown = weir.log() + weir.get("neighbors") + weir.get("/metrics");
  expect_no_secret(weir, shown);
  EXPECT_FALSE(contains(shown, "routerpw")) << shown;
}

}  // namespace
}  // namespace weir::test
