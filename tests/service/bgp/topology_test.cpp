// Tests the topology that a BGP-LS peer receives for captured and modelled networks, at first and after changes.

#include "testbed/topology/flood.hpp"
#include "tests/service/bgp/source.hpp"
#include "tests/support/random_network.hpp"

namespace weir::test {
namespace {

using service::BgpService;
using Kind = LsRoute::Kind;
using Names = std::multiset<std::string>;

/// An exporter and its peer. The constructor waits until the first export is complete.
struct ExportSession {
  explicit ExportSession(Source& source) : exporter(config_for({peer.port()}), source.engine, {always}) {
    EXPECT_TRUE(eventually([&] { return peer.counts().end_of_rib; }));
  }
  ~ExportSession() { EXPECT_EQ(peer.counts().error, ""); }

  BgpPeer peer{kAs};
  BgpService exporter;
};

template <typename Name>
Names names_of(const LsTable& table, Name name) {
  Names names;
  for (const auto& entry : table) {
    if (const std::string text = name(entry.second); !text.empty()) names.insert(text);
  }
  return names;
}

/// Names a router's link by the router, neighbor and local columns of `weir drains`.
std::string link_name(const LsRoute& route) {
  const std::size_t colon = route.remote.find(':');
  const bool by_address = route.protocol == LsRoute::kOspfv2 && colon != std::string::npos;
  return route.local + "\t" + (by_address ? route.remote.substr(colon + 1) : route.remote.substr(0, colon)) + "\t" +
         route.local_interface;
}

Names shut_links(const LsTable& table) {
  return names_of(table, [](const LsRoute& route) { return route.shut_down() ? link_name(route) : ""; });
}

Names links_of(const LsTable& table) {
  return names_of(table, [](const LsRoute& route) {
    if (route.kind != Kind::link) return std::string();
    return route.local + " " + route.local_interface + " > " + route.remote + " " + route.remote_interface + " " +
           std::to_string(route.metric()) + (route.shut_down() ? " shut" : "");
  });
}

class BgpCase : public testing::TestWithParam<std::string> {};

TEST_P(BgpCase, HasEveryNodeLinkPrefixAndShutdown) {
  const std::string& name = GetParam();
  const DomainId domain{InstanceId{9}, name.find("v3") != std::string::npos ? Protocol::ospfv3 : Protocol::ospfv2};
  Source source({.dialect = name.ends_with("draft-05") ? Dialect::draft05 : Dialect::rfc8379});
  source.read_case(name, domain.instance);
  const LsTable table = source.fresh_table();

  Names links;
  for (const LinkStatus& status : source.engine.links(domain, Metrics::advertised)) {
    if (!status.adjacent || status.link.type == tlv::LinkType::virtual_link) continue;
    links.insert(to_string(status.link.area) + " " + to_string(status.link.router) + "\t" +
                 dotted_quad(status.link.neighbor) + "\t" + to_string(status.link.local) + " " +
                 std::to_string(raw(status.metric)) + " " +
                 (status.te && status.te->metric ? std::to_string(*status.te->metric) : ""));
  }
  EXPECT_EQ(links, names_of(table, [](const LsRoute& route) {
              if (route.kind != Kind::link || route.local.find(':') != std::string::npos) return std::string();
              return route.area + " " + link_name(route) + " " + std::to_string(route.metric()) + " " +
                     (route.attributes.contains(1092) ? std::to_string(read32(route.attributes.at(1092), 0)) : "");
            }));

  const Names nodes =
      names_of(table, [](const LsRoute& route) { return route.kind == Kind::node ? route.area + route.local : ""; });
  const Names halves =
      names_of(table, [](const LsRoute& route) { return route.area + route.local + ">" + route.remote; });
  for (const auto& [nlri, route] : table) {
    ASSERT_EQ(route.identifier, 9);
    ASSERT_EQ(route.topology, 0);
    ASSERT_EQ(route.protocol, domain.protocol == Protocol::ospfv2 ? LsRoute::kOspfv2 : LsRoute::kOspfv3);
    ASSERT_EQ(route.area.empty(), route.route_type == 3 || route.route_type == 4) << route;
    if (route.kind != Kind::link) continue;
    ASSERT_TRUE(nodes.contains(route.area + route.local)) << route;
    ASSERT_TRUE(halves.contains(route.area + route.remote + ">" + route.local)) << route;
  }

  const Names prefixes = names_of(table, [](const LsRoute& route) {
    constexpr std::array kTypes{"", "intra", "inter", "ext1", "ext2", "ext1", "ext2"};
    return route.prefix + kTypes.at(route.route_type);
  });
  const auto routes = parse_tsv(read_file(case_path(name + "/routes.tsv")));
  ASSERT_FALSE(routes.empty());
  for (const auto& row : routes) ASSERT_THAT(prefixes, testing::Contains(row.at("prefix") + row.at("type")));

  Names shut;
  for (const auto& row : parse_tsv(read_file(case_path(name + "/drains.tsv"))))
    shut.insert(row.at("router") + "\t" + row.at("neighbor") + "\t" + row.at("local"));
  EXPECT_EQ(shut.empty(), !name.starts_with("shutdown"));
  EXPECT_EQ(shut_links(table), shut);
}

INSTANTIATE_TEST_SUITE_P(Captures, BgpCase,
                         testing::Values("v2-broadcast", "v2-multiarea", "v2-te-sr", "v2-unnumbered", "v2-virtual-link",
                                         "v3-multiarea", "v3-p2p-broadcast", "shutdown-draft-05", "shutdown-hub",
                                         "shutdown-lan", "shutdown-p2mp", "shutdown-p2p", "shutdown-parallel",
                                         "shutdown-unnumbered", "shutdown-v3", "shutdown-v3-sparse"));

TEST(BgpExporter, SendsTlv1121OnTheFlaggedDirectionUntilTheRestore) {
  Source source;
  const testbed::Network pair = testbed::network_of(2, {{0, 1, 5}});
  testbed::Flood flood(pair, 1, [&](const Frame& frame) { source.engine.feed(frame); });
  flood.come_up();
  source.engine.sync();
  const ExportSession session(source);
  const auto becomes = [&](const std::string& there, const std::string& back) {
    source.engine.sync();
    const Names wanted{"10.0.0.1 1 > 10.0.0.2 1 " + there, "10.0.0.2 1 > 10.0.0.1 1 " + back};
    eventually([&] { return links_of(session.peer.table()) == wanted; });
    EXPECT_EQ(links_of(session.peer.table()), wanted);
  };
  becomes("5", "5");
  const std::vector<testbed::EndId> link{testbed::first_end(0)};
  flood.shut_down(link);
  becomes("65535 shut", "5");
  flood.follow(link, 0);
  becomes("65535 shut", "65535");
  flood.restore(link);
  becomes("5", "65535");
  // The first export has two nodes, two links and two prefixes. Each of the three steps then changes one NLRI.
  EXPECT_EQ(session.peer.counts().announced, 6 + 3);
  EXPECT_EQ(session.peer.counts().withdrawn, 0);
}

model::Flooded router_lsa(std::uint32_t id, const std::vector<tlv::v2::LinkSpec>& links, std::uint32_t instance = 0) {
  return {.lsa = tlv::v2::router_lsa({RouterId{id}, id, tlv::kInitialSequence + instance}, 0, links)};
}

TEST(BgpExporter, NamesALanByTheYoungerOfTwoNetworkLsas) {
  Source source;
  const auto network_lsa = [](std::uint32_t router, std::uint16_t age, std::uint32_t instance = 0) {
    const std::array members{RouterId{router}};
    return model::Flooded{
        .lsa = tlv::v2::network_lsa({RouterId{router}, 0x0a000001, tlv::kInitialSequence + instance, age}, 0xffffff00,
                                    members)};
  };
  const tlv::v2::LinkSpec to_lan{tlv::LinkType::transit, 0x0a000001, 0x0a000001, Metric{7}};
  source.flood({router_lsa(1, {to_lan}), router_lsa(2, {to_lan}), network_lsa(1, 10)});
  source.flood({network_lsa(2, 900)});
  const ExportSession session(source);
  const auto owners = [&] {
    return names_of(session.peer.table(), [](const LsRoute& route) { return route.local + " " + route.prefix; });
  };
  EXPECT_EQ(links_of(session.peer.table()), (Names{"0.0.0.1 10.0.0.1 > 0.0.0.1:10.0.0.1 10.0.0.1 7",
                                                   "0.0.0.1:10.0.0.1 10.0.0.1 > 0.0.0.1 10.0.0.1 0"}));
  EXPECT_TRUE(owners().contains("0.0.0.1:10.0.0.1 10.0.0.0/24"));
  // A refresh with no other change makes router 2's Network-LSA the younger of the two.
  source.flood({network_lsa(2, 1, 1)});
  const Names after{"0.0.0.1 ",          "0.0.0.2 ",          "0.0.0.2 ",
                    "0.0.0.2:10.0.0.1 ", "0.0.0.2:10.0.0.1 ", "0.0.0.2:10.0.0.1 10.0.0.0/24"};
  EXPECT_TRUE(eventually([&] { return owners() == after; }));
}

TEST(BgpExporter, ExtendedPrefixesCountOnlyWhileTheirRouterHasNoLegacyLsa) {
  Source source;
  model::Network network;
  network.protocol = Protocol::ospfv3;
  network.connect(RouterId{1}, RouterId{2}, 1);
  network.stubs[{{}, RouterId{1}, network.prefix(0x0b000000, 8)}];
  source.announce(network);
  const ExportSession session(source);
  const auto prefixes = [&] {
    return names_of(session.peer.table(), [](const LsRoute& route) { return route.prefix; });
  };
  EXPECT_EQ(prefixes().size(), 1);
  const Buffer legacy = tlv::build_lsa(Version::v3, tlv::v3_type::kRouter, {RouterId{1}}, tlv::words({0x13}));
  source.flood({{.lsa = legacy}}, Protocol::ospfv3);
  EXPECT_TRUE(eventually([&] { return prefixes().empty(); }));
  source.flood({{.lsa = tlv::flush_of(legacy)}}, Protocol::ospfv3);
  EXPECT_TRUE(eventually([&] { return prefixes().size() == 1; }));
}

TEST(BgpExporter, FollowsTheTwoPartMetricThatADistantRouterTurnsOff) {
  Source source;
  model::Network network;
  const std::size_t lan = network.add_lan();
  for (const std::uint32_t router : {1, 2}) network.join_lan(lan, RouterId{router}, 10);
  network.lans[lan].members[1].from_network = 77;
  network.connect(RouterId{1}, RouterId{3}, 1);
  network.connect(RouterId{3}, RouterId{4}, 1);
  for (auto& entry : network.routers) entry.second.knows_two_part_metric = true;
  source.announce(network);
  const ExportSession session(source);
  const auto costs_77 = [&] {
    return std::ranges::count_if(links_of(session.peer.table()),
                                 [](const std::string& link) { return link.ends_with(" 77"); });
  };
  EXPECT_EQ(costs_77(), 1);
  network.routers[RouterId{4}].knows_two_part_metric = false;
  source.announce(network);
  EXPECT_TRUE(eventually([&] { return costs_77() == 0; }));
}

TEST(BgpExporter, FollowsAHubsTeLsas) {
  Source source;
  std::vector<tlv::v2::LinkSpec> links;
  for (std::uint32_t spoke = 2; spoke < 50; ++spoke) {
    links.push_back({tlv::LinkType::point_to_point, spoke, spoke, Metric{1}});
    source.flood({router_lsa(spoke, {{tlv::LinkType::point_to_point, 1, 1, Metric{1}}})});
  }
  source.flood({router_lsa(1, links)});
  const ExportSession session(source);
  for (const std::uint32_t metric : {1, 2}) {
    Buffer body;
    tlv::append_tlv(body, tlv::te::kRouterAddress, tlv::words({0x0a0000ff}));
    append(body, tlv::te_link_body(Version::v2, {.neighbor = 7, .metric = metric}));
    source.flood({{.lsa = tlv::v2::opaque_lsa(10, tlv::opaque_type::kTe,
                                              {RouterId{1}, 1, tlv::kInitialSequence + metric}, body)}});
    const std::map<unsigned, Buffer> wanted{{1028, {10, 0, 0, 255}}, {1092, tlv::words({metric})}, {1095, {0, 1}}};
    const auto has_it = [&](const LsRoute& route) { return route.attributes == wanted ? route.remote : ""; };
    EXPECT_TRUE(eventually([&] { return names_of(session.peer.table(), has_it) == Names{"0.0.0.7"}; }));
  }
}

TEST(BgpExporter, NamesOspfv3LinksByTheirTeAddressesWhereThoseAreUnique) {
  Source source;
  model::Network network;
  network.protocol = Protocol::ospfv3;
  for (int link = 0; link < 4; ++link) network.connect(RouterId{1}, RouterId{2}, 1);
  source.announce(network);
  const std::array locals{"2001:db8::1", "2001:db8::3", "2001:db8::3", "fe80::1"};
  Names wanted{"2001:db8::1"};
  for (std::uint32_t link = 0; link < 4; ++link) {
    const auto& ends = network.links[link].ends;
    const Buffer body = tlv::te_link_body(Version::v3, {.neighbor = 2,
                                                        .neighbor_interface_id = ends[1].interface_id,
                                                        .local_addresses = {Address::parse(locals.at(link)).value()},
                                                        .remote_addresses = {Address::parse("2001:db8::2").value()}});
    source.flood({{.lsa = tlv::build_lsa(Version::v3, tlv::v3_type::kTe, {RouterId{1}, link}, body)}},
                 Protocol::ospfv3);
    if (link != 0) wanted.insert(std::to_string(ends[0].interface_id));
  }
  const auto interface = [](const LsRoute& route) { return route.local == "0.0.0.1" ? route.local_interface : ""; };
  EXPECT_EQ(names_of(source.fresh_table(), interface), wanted);
}

TEST(BgpExporter, SendsOneNlriForOneOfManyExternals) {
  Source source;
  const auto external = [](std::uint32_t number, std::uint32_t metric) {
    const std::array spec{tlv::v2::ExternalSpec{Metric{metric}}};
    const tlv::LsaHeader header{RouterId{1}, 0x20000000 + (number << 8), tlv::kInitialSequence + metric};
    return model::Flooded{.lsa = tlv::v2::external_lsa(tlv::v2_type::kExternal, header, 0xffffff00, spec)};
  };
  const ExportSession session(source);
  std::vector<model::Flooded> lsas{router_lsa(1, {})};
  for (std::uint32_t number = 0; number < 3000; ++number) lsas.push_back(external(number, 1));
  source.flood(lsas);
  ASSERT_TRUE(eventually([&] { return session.peer.counts().held == 3001; }));
  EXPECT_LT(session.peer.counts().updates, 100);
  source.flood({router_lsa(1, {}, 1), external(5, 2), {.lsa = tlv::flush_of(external(6, 1).lsa)}});
  const LsTable wanted = source.fresh_table();
  EXPECT_TRUE(eventually([&] { return session.peer.table() == wanted; }));
  EXPECT_EQ(session.peer.counts().announced, 3002);
  EXPECT_EQ(session.peer.counts().withdrawn, 1);
}

class BgpChurn : public testing::TestWithParam<model::Recipe> {};

TEST_P(BgpChurn, LeavesThePeerWithWhatANewSessionGets) {
  Source source(GetParam().options);
  model::RandomNetwork random(GetParam(), 1);
  const ExportSession session(source);
  std::string changes;
  for (int step = 1; step <= 240; ++step) {
    changes.append(random.mutate()).append(", ");
    source.announce(random.network());
    if (step % 6 != 0) continue;
    const LsTable wanted = source.fresh_table();
    ASSERT_TRUE(eventually([&] { return session.peer.table() == wanted; })) << step << ": " << changes;
    changes.clear();
  }
  EXPECT_GT(session.peer.counts().withdrawn, 20);
  EXPECT_EQ(session.peer.counts().sessions, 1);
}

INSTANTIATE_TEST_SUITE_P(
    RandomNetworks, BgpChurn,
    testing::Values(model::Recipe{.routers = 12, .areas = true, .externals = true, .two_part_metric = true},
                    model::Recipe{
                        .options = {Dialect::draft05, model::kOtherTopology}, .routers = 12, .topologies = true},
                    model::Recipe{.protocol = Protocol::ospfv3, .routers = 12, .areas = true, .externals = true},
                    model::Recipe{.protocol = Protocol::ospfv3_ipv4, .options = {Dialect::draft05}, .routers = 12}));

}  // namespace
}  // namespace weir::test
