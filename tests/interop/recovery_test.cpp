// weir and a real router agree again after lost packets, restarts and signals.
#include <fmt/format.h>

#include <csignal>

#include "tests/interop/lab.hpp"

namespace weir::test {
namespace {

std::size_t count_externals(const Lines& database, Version version) {
  return lines_with(database, version == Version::v2 ? " type 5 " : " type 4005 ").size();
}

/// Changes the number of a router's externals, and waits until the router has originated or flushed them.
void set_externals(Router& router, unsigned count) {
  router.externals = count;
  router.reconfigure();
  for (const Version version : kVersions) {
    eventually("the router has its externals",
               [&] { return unless(count_externals(router.database(version), version) == count); });
  }
}

TEST_P(EachDaemon, DatabasesEndEqualWhenAFifthOfThePacketsAreLost) {
  Router& router = add_router();
  Weir& weir = add_weir();
  router.externals = 1;
  relayed_link(router, weir, {}, 0.2);
  start_routers();
  // Enough for several Database Descriptions, requests and updates.
  set_externals(router, 160);
  weir.start();
  await_full(router, weir);
  await_same_database(router, weir);

  // The first count makes the router flood new LSAs, and the second makes it flush some.
  for (const unsigned count : {250U, 100U}) {
    set_externals(router, count);
    await_same_database(router, weir);
  }
  await_same_routes(weir);
  EXPECT_GT(relays_.front().lost(), 0U);
}

TEST_P(EachDaemon, DatabasesEndEqualAfterEitherSideCrashes) {
  Router& router = add_router();
  Weir& weir = add_weir();
  router.externals = 100;
  // With a digest, a side that starts again must also get past the other's replay check.
  link(router, weir, {.dead = 10, .only = Version::v2, .keys = {{1, Algorithm::md5, "secret"}}});
  const KeyVariant variant = GetParam() == Daemon::frr ? KeyVariant::swapped_protocol_id : KeyVariant::standard;
  link(router, weir,
       {.dead = 10,
        .only = Version::v3,
        .keys = {{.id = 1, .algorithm = Algorithm::hmac_sha256, .secret = "secret", .variant = variant}}});
  const auto await_agreement = [&] {
    await_full(router, weir);
    for (const Version version : kVersions) {
      eventually("weir has the router's externals and no others",
                 [&] { return unless(count_externals(weir.database(version), version) == router.externals); });
    }
    await_same_database(router, weir);
  };
  start_routers();
  weir.start();
  await_agreement();

  weir.kill();
  set_externals(router, 120);
  weir.start();
  await_agreement();

  // weir holds LSAs that the router has forgotten. The router can flush them only if weir describes them to it.
  router.kill();
  router.externals = 60;
  router.start();
  await_agreement();
  await_same_routes(weir);
}

TEST_P(EachDaemon, SigtermFlushesWeirsLsasAndARestartAnswersFromTheSnapshot) {
  Router& router = add_router();
  Weir& weir = add_weir();
  router.externals = 2;
  const unsigned network = link(router, weir);
  weir.snapshots = true;
  start_routers();
  weir.start();
  await_full(router, weir);
  await_same_database(router, weir);
  weir.await_ready();
  EXPECT_FALSE(weir.stale());
  for (const Version version : kVersions) EXPECT_NE(lines_with(router.database(version), "from " + weir.id()), Lines());

  // A snapshot is saved on request, and again at exit.
  const auto externals_saved = [&] {
    const std::string listing = weir.command("lsdb --format tsv " + weir.file("snapshot.pcapng")).out;
    return std::ranges::count(parse_tsv(listing), "5", [](const Row& row) { return row.at("type"); });
  };
  weir.get("snapshot", "-X POST");
  EXPECT_EQ(externals_saved(), 2);
  set_externals(router, 3);
  await_same_database(router, weir);
  weir.ask_to_stop();
  weir.await_clean_exit();
  EXPECT_EQ(externals_saved(), 3);
  for (const Version version : kVersions) {
    eventually("the router has none of weir's LSAs", [&] {
      return differences("", {}, "the router", lines_with(router.database(version), "from " + weir.id()));
    });
  }

  router.kill();
  weir.start();
  EXPECT_TRUE(weir.stale());
  EXPECT_FALSE(weir.ready());
  for (const Version version : kVersions) {
    EXPECT_EQ(count_externals(weir.database(version), version), 3U);
    EXPECT_NE(find_route(weir.routes(router, version), router.loopback(version)), nullptr);
  }

  router.port(network).settings.cost = 77;
  router.externals = 1;
  router.start();
  weir.await_ready();
  EXPECT_FALSE(weir.stale());
  await_same_database(router, weir);
  await_same_routes(weir);
}

TEST_F(Lab, AnInterfaceThatIsMadeAgainIsPickedUpWithNoPrivileges) {
  for (const std::string driver : {"af_packet", "af_xdp"}) {
    Router& router = add_router(Daemon::bird);
    Weir& weir = add_weir();
    const unsigned network = link(router, weir, {.only = Version::v2});
    router.start();
    weir.start(" --driver " + driver + (driver == "af_packet" ? " --user nobody" : ""));
    await_full(router, weir);

    router.space().run("ip link delete " + router.port(network).name());
    weir.await_log_line({"from full to down"});
    set_externals(router, 5);
    plug_in(router, weir, network);
    weir.await_log_line({"removed and made again"});
    eventually("weir has the new externals",
               [&] { return unless(count_externals(weir.database(Version::v2), Version::v2) == 5); });
    weir.await_ready();
  }
}

TEST_F(Lab, SighupRollsAKeyAndChangesTheRoots) {
  Router& router = add_router(Daemon::bird);
  Router& other = add_router(Daemon::bird);
  Weir& weir = add_weir();
  const speaker::Key old_key{1, Algorithm::hmac_sha256, "the-old-secret"};
  const speaker::Key new_key{2, Algorithm::hmac_sha512, "the-new-secret"};
  const unsigned network = link(router, weir, {.keys = {old_key}});
  link(router, other);
  weir.roots = {router.id()};
  start_routers();
  weir.start();
  await_full(router, weir);
  EXPECT_EQ(weir.watched_roots(), Lines{router.id()});
  weir.follow_events();

  // After each step an LSA must get through, and be acknowledged under a key that the router has.
  const auto set_keys = [&](Node& node, const std::vector<speaker::Key>& keys) {
    node.port(network).settings.keys = keys;
    if (&node == &weir) weir.reload();
    set_externals(router, router.externals + 1);
    await_same_database(router, weir);
  };
  set_keys(router, {old_key, new_key});
  set_keys(weir, {old_key, new_key});
  set_keys(router, {new_key});
  weir.roots = {other.id()};
  set_keys(weir, {new_key});
  await_full(router, weir);
  EXPECT_EQ(weir.watched_roots(), Lines{other.id()});
  EXPECT_FALSE(contains(weir.events(), "event: adjacency")) << weir.events();

  // The old key is truly gone.
  router.port(network).settings.keys = {old_key};
  const std::size_t logged = weir.log().size();
  router.reconfigure();
  eventually("weir refuses the old key", [&] { return unless(contains(weir.log().substr(logged), "key")); });
  EXPECT_FALSE(contains(weir.log(), "-secret"));
}

}  // namespace
}  // namespace weir::test
