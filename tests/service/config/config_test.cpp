// Tests valid and invalid flags and TOML files of `weir run`.
#include "tests/service/config/config_fixture.hpp"

namespace weir::service {
namespace {

using namespace std::chrono_literals;
using speaker::Algorithm;
using testing::StartsWith;
using Words = std::vector<std::string>;

const std::string kBaseV3 = "router_id = '192.0.2.2'\n[[interface]]\nport = 'eth1'\naddress = 'fe80::2'\n";

RunFlags minimal_flags() { return {.interface = "eth1", .addresses = {"192.0.2.2/30"}, .router_id = "192.0.2.2"}; }

TEST_F(ConfigTest, ThreeFlagsAreEnough) {
  const Config config = load_config(minimal_flags());
  EXPECT_EQ(config.router, router("192.0.2.2"));
  ASSERT_EQ(config.ports.size(), 1U);
  EXPECT_EQ(config.ports[0].device, "eth1");
  EXPECT_EQ(config.ports[0].driver, PortConfig::Driver::af_packet);
  ASSERT_EQ(config.interfaces.size(), 1U);
  const speaker::InterfaceConfig& interface = config.interfaces[0];
  EXPECT_EQ(std::tuple(interface.name, to_string(interface.address), interface.prefix_length),
            std::tuple("eth1", "192.0.2.2", 30U));
  EXPECT_EQ(std::tuple(interface.mtu, interface.hello, interface.dead, interface.keys.size()),
            std::tuple(0, 10s, 40s, 0U));
  EXPECT_EQ(std::tuple(config.api.host, config.api.port), std::tuple("127.0.0.1", 8379));
  EXPECT_TRUE(config.eal.empty());
}

TEST_F(ConfigTest, EveryFlagCounts) {
  const Config config = load_config({.interface = "eth1",
                                     .driver = "af_xdp",
                                     .addresses = {"192.0.2.0/31", "fe80::2/64"},
                                     .router_id = "192.0.2.2",
                                     .area = "7",
                                     .area_type = "stub",
                                     .network_type = "point-to-multipoint",
                                     .hello = "1",
                                     .mtu = "9000",
                                     .poll = true,
                                     .listen = "[::1]:0",
                                     .roots = {"10.0.0.1"},
                                     .snapshot = "lsdb.pcapng",
                                     .workers = "2",
                                     .eal = {"-m128"}});
  ASSERT_EQ(config.interfaces.size(), 2U);
  for (const speaker::InterfaceConfig& interface : config.interfaces) {
    EXPECT_EQ(std::tuple(interface.area, interface.area_type, interface.network_type, interface.dead, interface.mtu),
              std::tuple(AreaId{7}, speaker::AreaType::stub, speaker::NetworkType::point_to_multipoint, 4s, 9000));
  }
  EXPECT_EQ(config.ports.at(0).driver, PortConfig::Driver::af_xdp);
  EXPECT_EQ(config.roots, (std::vector<Root>{{router("10.0.0.1")}, {router("10.0.0.1"), {{}, Protocol::ospfv3}}}));
  EXPECT_EQ(std::tuple(config.api.host, config.api.port, config.snapshot.path, config.workers, config.poll, config.eal),
            std::tuple("::1", 0, "lsdb.pcapng", 2U, true, Words{"-m128"}));
}

TEST_F(ConfigTest, AMirrorNeedsNoAddressAndHasRootsInEachNamedInstance) {
  const Config bare = load_config({.interface = "eth1", .passive = true});
  EXPECT_TRUE(bare.ports.at(0).passive);
  EXPECT_TRUE(bare.interfaces.empty());

  const Config config = load(
      "instance_rules = ['vlan:100=5']\n"
      "roots = ['10.0.0.1', {router_id = '10.0.0.2', instance = 9, protocol = 'ospfv3-ipv4'}]\n" +
      kMirror + "[[key]]\nalgorithm = 'simple'\nsecret = '12345678'\n");
  EXPECT_EQ(config.instances.instance_of({.vlan = 100}), InstanceId{5});
  EXPECT_EQ(config.ports.at(0).keys.at(0).secret, "12345678");
  const RouterId one = router("10.0.0.1");
  EXPECT_EQ(config.roots, (std::vector<Root>{{one},
                                             {one, {{}, Protocol::ospfv3}},
                                             {one, {InstanceId{5}}},
                                             {one, {InstanceId{5}, Protocol::ospfv3}},
                                             {router("10.0.0.2"), {InstanceId{9}, Protocol::ospfv3_ipv4}}}));
}

TEST_F(ConfigTest, AMirrorNeverSharesAnInstanceWithAnInterface) {
  const auto with = [&](const std::string& rules, unsigned instance) {
    return fault("instance_rules = [" + rules + "]\n" + kBase + "instance = " + std::to_string(instance) +
                 "\n[[port]]\ndevice = 'eth2'\npassive = true\n");
  };
  for (const auto& [rules, shared, apart] : {std::tuple("", 0U, 1U),
                                             {"'port:0=7'", 7, 0},
                                             {"'port:1=7'", 0, 7},
                                             {"'port:0=7', 'vlan:100=5'", 5, 100},
                                             {"'vlan'", 100, 50'000'000},
                                             {"'vni'", 5000, 20'000'000},
                                             {"'port'", 0, 1}}) {
    EXPECT_TRUE(with(rules, shared).starts_with("f:6: interface.instance: the passive port eth2 feeds")) << rules;
    EXPECT_EQ(with(rules, apart), "accepted") << rules;
  }
}

TEST_F(ConfigTest, TheManualsExampleLoads) {
  const std::string page = test::read_file(test::source_path("docs/configuration.md"));
  const std::string rest = page.substr(page.find("```toml\n") + 8);
  write("ospf.key", "\xef\xbb\xbfthe new secret\r\n");
  write("api.token", "abc123\n");
  const Config config = load(rest.substr(0, rest.find("```")));

  EXPECT_EQ(config.eal, (Words{"-a", "0000:03:00.0", "-m", "1024", "--in-memory"}));
  EXPECT_EQ(std::tuple(config.workers, config.worker_cores), std::tuple(2U, std::vector{2U, 3U}));
  ASSERT_EQ(config.interfaces.size(), 3U);
  const speaker::InterfaceConfig& customer = config.interfaces[2];
  const PortConfig& port = config.ports.at(customer.segment.port);
  EXPECT_EQ(std::tuple(port.driver, port.queues), std::tuple(PortConfig::Driver::pci, 2U));
  EXPECT_EQ(std::tuple(customer.name, customer.domain.instance, customer.area_type, customer.keys.size()),
            std::tuple("0000:03:00.0.100", InstanceId{1}, speaker::AreaType::nssa, 0U));
  const speaker::Key& key = config.interfaces[1].keys.at(1);
  EXPECT_EQ(std::tuple(key.id, key.algorithm, key.secret, key.send_from, key.send_until),
            std::tuple(2, Algorithm::hmac_sha256, "the new secret", 1893456000s, Timestamp::max()));
  ASSERT_EQ(config.roots.size(), 4U);
  EXPECT_EQ(config.roots[3], (Root{router("10.0.0.2"), {}, Metrics::advertised}));
  EXPECT_EQ(config.api.token, "abc123");
  EXPECT_EQ(config.snapshot.path, folder_.path() + "/lsdb.pcapng");
  EXPECT_EQ(std::tuple(config.bgp.router, config.bgp.peers.at(0).as), std::tuple(config.router, 64512U));
}

TEST_F(ConfigTest, EveryOtherKeyCounts) {
  const std::string pem = write("pem", "-----BEGIN CERTIFICATE-----\n");
  const Config config = load(kBaseV3 + R"(
    name = 'core'
    vlan = 10
    inner_vlan = 20
    outer_tpid = 0x8100
    mac = '02:00:00:0A:0b:ff'
    protocol = 'ospfv3-ipv4'
    v3_instance_id = 65
    dead = 11
    retransmit = 2
    key_chain = 'frr'
    [[key]]
    chain = 'frr'
    id = 65535
    algorithm = 'hmac-sha-512'
    secret = 's'
    variant = 'swapped-protocol-id'
    accept_from = 1970-01-01T02:00:01.5+02:00
    accept_until = 9999-12-31T23:59:59Z
    [dataplane]
    hugepages_dir = '/huge'
    eal = ['--iova-mode=va']
    [spf]
    threads = 3
    initial_delay_ms = 1
    short_delay_ms = 2
    long_delay_ms = 3
    time_to_learn_ms = 4
    holddown_ms = 5
    [routing]
    dialect = 'draft-05'
    topology = 4
    default_exclusion = true
    rfc1583_compatibility = true
    [api]
    certificate = 'pem'
    private_key = 'pem'
    [snapshot]
    path = 's'
    interval = 7
    [bgp]
    as = 4200000000
    router_id = '10.9.9.9'
    [[bgp.peer]]
    address = '::1'
    port = 1179
    as = 1
    local_address = '::2'
    hold_time = 0
    connect_retry = 9
    default_routes = false)");
  const speaker::InterfaceConfig& interface = config.interfaces.at(0);
  EXPECT_EQ(std::tuple(interface.name, interface.segment, interface.outer_tpid, interface.mac),
            std::tuple("core", speaker::Segment{0, 10, 20}, 0x8100, speaker::MacAddress{2, 0, 0, 10, 11, 255}));
  EXPECT_EQ(std::tuple(interface.domain.protocol, interface.v3_instance_id, interface.dead, interface.retransmit),
            std::tuple(Protocol::ospfv3_ipv4, 65, 11s, 2s));
  const speaker::Key& key = interface.keys.at(0);
  EXPECT_EQ(std::tuple(key.id, key.algorithm, key.variant, key.accept_from),
            std::tuple(65535, Algorithm::hmac_sha512, speaker::KeyVariant::swapped_protocol_id, 1500ms));
  EXPECT_GT(key.accept_until, Timestamp::max() - 2s);
  EXPECT_EQ(config.eal, (Words{"--huge-dir", "/huge", "--huge-unlink", "--iova-mode=va"}));
  const auto [initial, short_wait, long_wait, time_to_learn, holddown] = config.spf_delays;
  EXPECT_EQ(std::tuple(config.threads, initial, short_wait, long_wait, time_to_learn, holddown),
            std::tuple(3U, 1ms, 2ms, 3ms, 4ms, 5ms));
  const auto [dialect, topology, exclusion, rfc1583] = config.routing;
  EXPECT_EQ(std::tuple(dialect, topology, exclusion, rfc1583), std::tuple(Dialect::draft05, 4, true, true));
  EXPECT_EQ(std::tuple(config.api.certificate, config.api.private_key, config.snapshot.interval),
            std::tuple(pem, pem, 7s));
  EXPECT_EQ(std::tuple(config.bgp.as, config.bgp.router), std::tuple(4200000000U, router("10.9.9.9")));
  const bgp::PeerConfig& peer = config.bgp.peers.at(0);
  EXPECT_EQ(std::tuple(peer.port, peer.as, to_string(peer.local_address), peer.hold_time, peer.connect_retry),
            std::tuple(1179, 1U, "::2", 0s, 9s));
  EXPECT_FALSE(peer.default_routes);
}

TEST_F(ConfigTest, FlagsLieOverTheFile) {
  const std::string two_ports =
      "roots = ['10.0.0.1']\n" + kBase + "hello = 5\narea = 3\n[[interface]]\nport = 'eth2'\naddress = '10.0.0.1/8'\n";
  const Config config =
      load(two_ports, {.interface = "eth1", .addresses = {"192.0.2.6/30"}, .hello = "2", .roots = {"10.0.0.9"}});
  ASSERT_EQ(config.interfaces.size(), 2U);
  const speaker::InterfaceConfig& interface = config.interfaces[0];
  EXPECT_EQ(std::tuple(to_string(interface.address), interface.hello, interface.area),
            std::tuple("192.0.2.6", 2s, AreaId{3}));
  EXPECT_EQ(config.interfaces[1].hello, 10s);
  EXPECT_EQ(config.roots, std::vector<Root>{{router("10.0.0.9")}});

  EXPECT_EQ(load(two_ports, {.hello = "2"}).interfaces.at(1).hello, 2s);
  EXPECT_THAT(fault(two_ports, {.addresses = {"fe80::2"}}), StartsWith("--interface: is missing"));
  EXPECT_EQ(load(kBase, {.addresses = {"fe80::2"}}).interfaces.size(), 2U);
  EXPECT_EQ(load("[[key]]\nid = 1\nsecret = 's'", minimal_flags()).interfaces.at(0).keys.size(), 1U);
  EXPECT_EQ(load("[[interface]]\nretransmit = 1", minimal_flags()).interfaces.at(0).retransmit, 1s);
}

TEST_F(ConfigTest, AWrongFlagIsNamed) {
  const std::vector<std::tuple<std::string RunFlags::*, std::string, std::string>> cases{
      {&RunFlags::router_id, "", "--router-id: is missing"},
      {&RunFlags::router_id, "0.0.0.0", "--router-id: must be a router ID"},
      {&RunFlags::interface, "", "--interface: is missing"},
      {&RunFlags::interface, "eth1,qpairs=9", "--interface: must be a kernel interface's name"},
      {&RunFlags::driver, "pci", "--driver: needs a PCI address"},
      {&RunFlags::hello, "1s", "--hello: must be a whole number"},
      {&RunFlags::dead, "10", "--dead: must be longer than hello"},
      {&RunFlags::area, "0.1", "--area: must be an ID"},
      {&RunFlags::area_type, "stub", "--area-type: the backbone"},
      {&RunFlags::workers, "0", "--workers: must be a whole number from 1"},
      {&RunFlags::listen, "0.0.0.0:8379", "--listen: listening beyond loopback needs a token"},
      {&RunFlags::listen, "[::]:8379", "--listen: listening beyond loopback needs a token"},
      {&RunFlags::listen, "127.0.0.1.example.com:8379", "--listen: must be an address and a port"},
      {&RunFlags::listen, "127.0.0.1:65536", "--listen: must be an address and a port"},
      {&RunFlags::listen, "127.0.0.1", "--listen: must be an address and a port"},
      {&RunFlags::snapshot, folder_.path() + "/no/s", "--snapshot: there is no folder no"},
      {&RunFlags::config, folder_.path() + "/none", "none: cannot read the file: No such file"}};
  for (const auto& [field, word, start] : cases) {
    RunFlags flags = minimal_flags();
    flags.*field = word;
    EXPECT_THAT(fault("", flags), StartsWith(start));
  }
  EXPECT_EQ(fault("", {.interface = "eth1"}), "--interface: needs --address, such as 192.0.2.2/30, or --passive");
  for (const std::string address :
       {"192.0.2.2", "192.0.2.2/33", "192.0.2.0/30", "192.0.2.3/30", "224.0.0.5/24", "2001:db8::1/64", ""}) {
    EXPECT_THAT(fault("", {.interface = "eth1", .addresses = {address}}), StartsWith("--address: ")) << address;
  }
}

TEST_F(ConfigTest, AWrongValueIsNamedByLineAndKey) {
  expect_faults({
      {kBase + "helo = 1", "f:5: interface.helo: unknown key"},
      {kBase + "[spff]", "f:5: spff: unknown key"},
      {kBase + "hello = '1'", "f:5: interface.hello: must be a whole number from 0 to 65534, without quotes"},
      {kBase + "hello = 0.5", "f:5: interface.hello: must be a whole number"},
      {kBase + "vlan = 4095", "f:5: interface.vlan: must be a whole number from 1 to 4094"},
      {kBase + "mac = '01:00:5e:00:00:05'", "f:5: interface.mac: must be a unicast"},
      {kBase + "network_type = 'ring'", "f:5: interface.network_type: must be one of auto, point-to-point,"},
      {kBaseV3 + "mtu = 1279", "f:5: interface.mtu: must be a whole number from 1280"},
      {kBaseV3 + "v3_instance_id = 64", "f:5: interface.v3_instance_id: must be from 0 to 31"},
      {"[interface]\nport = 'eth1'", "f:1: interface: must be a list: write [[interface]]"},
      {"\n[[interface]]\nport = 'eth1'", "f:2: interface.address: is missing"},
      {"api = 1\n" + kBase, "f:1: api: must be a table"},
      {"# Nothing.", "f:1: interface: is missing"},
      {"roots = [\n'10.0.0.1',\n'all']\n" + kBase, "f:3: roots: must be a router ID"},
      {"instance_rules = ['vlan:0=1']\n" + kMirror, "f:1: instance_rules: instance rule `vlan:0=1`: a VLAN"},
      {kMirror + "[dataplane]\npoll = 'yes'", "f:5: dataplane.poll: must be true or false"},
      {kMirror + "[bgp]\nas = 1", "f:4: bgp.router_id: is missing"},
      {kBase + "[bgp]\nas = 1\n[[bgp.peer]]\naddress = '::1'\nhold_time = 2", "f:9: bgp.peer.hold_time: must be 0"},
      {kBase + "[api]\ncertificate = 'f'", "f:6: api.certificate: is not a PEM file"},
      {kBase + "[api]\nprivate_key = 'f'", "f:5: api.certificate: is missing"},
      {kBase + "[api]\ntoken = ''", "f:6: api.token: is empty"},
      {kBase + "[api]\ntoken_file = 'f'", "f:6: api.token_file: the file has more than one line"},
      {kBase + "hello = 1\nhello = 2", "f:6: hello: not valid TOML"},
      {std::string("\xff\xfe#\0", 4), "f: the file is in UTF-16"},
  });
}

TEST_F(ConfigTest, ContradictionsAreRefused) {
  const std::string key = "[[key]]\nid = 1\nsecret = '123456789'\n";
  const std::string other = "[[interface]]\nport = 'eth2'\naddress = '10.0.0.1/8'\n";
  expect_faults({
      {kBase + "dead = 10", "f:5: interface.dead: must be longer than hello"},
      {kBase + "area_type = 'nssa'", "f:5: interface.area_type: the backbone cannot"},
      {kBase + "area = 1\n" + other + "area = 1\narea_type = 'stub'", "f:10: interface.area_type: area 0.0.0.1 has"},
      {kBase + "protocol = 'ospfv3'", "f:5: interface.protocol: does not fit the address"},
      {kBase + "inner_vlan = 5", "f:5: interface.inner_vlan: needs vlan"},
      {kBase + kMirror, "f:3: interface.port: eth1 is passive"},
      {kMirror + kMirror, "f:5: port.device: repeats the port at f:1"},
      {kBase + "[[port]]\ndevice = 'eth2'", "f:6: port.device: no [[interface]] is on this port"},
      {kBase + "[[interface]]\naddress = '10.0.0.1/8'", "f:6: interface.address: ospfv2 already runs"},
      {kBase + "[[interface]]\naddress = 'fe80::2'\n" + other, "f:5: interface.port: is missing"},
      {kBase + other + "name = 'eth1'", "f:8: interface.name: repeats"},
      {kBase + key + key, "f:9: key.id: repeats the key at f:5"},
      {kBase + key + "algorithm = 'simple'", "f:7: key.secret: is longer than the 8 bytes"},
      {kBase + "[[key]]\nid = 1\nalgorithm = 'md5'\nsecret = '12345678901234567'",
       "f:8: key.secret: is longer than the 16"},
      {kBase + key + "[[key]]\nalgorithm = 'simple'\nsecret = 's'", "f:9: key.algorithm: a chain cannot mix"},
      {kBaseV3 + "[[key]]\nalgorithm = 'simple'\nsecret = 's'", "f:6: key.algorithm: OSPFv3 has no simple password"},
      {kBase + "[[key]]\nid = 256\nsecret = 's'", "f:6: key.id: OSPFv2's key IDs end at 255"},
      {kBase + key + "chain = 'core'", "f:8: key.chain: no interface or passive port uses this key"},
      {kBase + "key_chain = 'core'", "f:5: interface.key_chain: no [[key]] is in this chain"},
      {kBase + key + "secret_file = 'f'", "f:8: key.secret_file: does not go with secret"},
      {kBase + key + "send_from = 2030-01-01T00:00:00", "f:8: key.send_from: must be a date and time with its offset"},
      {kBase + key + "send_from = 2030-01-01T01:00:00Z\nsend_until = 2030-01-01T02:00:00+01:00",
       "f:9: key.send_until: must be later than send_from"},
      {kBase + "[spf]\nholddown_ms = 500", "f:6: spf.holddown_ms: the hold-down, 500 ms, must be longer"},
      {kBase + "[dataplane]\ncores = [1, 1]", "f:6: dataplane.cores: core 1 is named twice"},
      {kBase + "[dataplane]\ncores = [1]\nworkers = 2", "f:7: dataplane.workers: must match"},
      {kBase + "[api]\nlisten = '192.0.2.2:80'", "f:6: api.listen: listening beyond loopback needs a token"},
      {"roots = ['10.0.0.1', '10.0.0.1']\n" + kBase, "f:1: roots: 10.0.0.1 is named twice"},
      {"roots = [{router_id = '10.0.0.1', instance = 2}]\n" + kBase, "f:1: roots: no interface has"},
      {"instance_rules = ['vlan']\n" + kBase, "f:1: instance_rules: are for passive ports"},
  });
}

TEST_F(ConfigTest, FastHellosNbmaAndExtendedSequenceNumbers) {
  RunFlags flags = minimal_flags();
  flags.hello = "0";
  const speaker::InterfaceConfig fast = load_config(flags).interfaces.at(0);
  EXPECT_EQ(std::tuple(fast.hello, fast.dead, fast.hellos_per_second), std::tuple(0s, 1s, 4U));

  const speaker::InterfaceConfig interface = load(kBase +
                                                  "hello_multiplier = 10\nnetwork_type = 'nbma'\nneighbors = "
                                                  "['192.0.2.1', '192.0.2.5']\nrouter_id = '10.0.0.9'\n"
                                                  "[[key]]\nid = 4294967295\nsecret = 's'\nextended_sequence = true")
                                                 .interfaces.at(0);
  EXPECT_EQ(std::tuple(interface.hello, interface.dead, interface.hellos_per_second), std::tuple(0s, 1s, 10U));
  EXPECT_EQ(std::tuple(interface.network_type, interface.neighbors.size(), interface.router),
            std::tuple(speaker::NetworkType::nbma, 2U, router("10.0.0.9")));
  EXPECT_EQ(std::tuple(interface.keys.at(0).id, interface.keys[0].extended_sequence), std::tuple(UINT32_MAX, true));

  const std::string key = "[[key]]\nid = 1\nsecret = 's'\nextended_sequence = true\n";
  expect_faults({
      {kBase + "hello = 1\nhello_multiplier = 4", "f:6: interface.hello_multiplier: is for fast Hellos"},
      {kBase + "network_type = 'nbma'", "f:2: interface.neighbors: is missing: an NBMA network"},
      {kBase + "network_type = 'broadcast'\nneighbors = ['192.0.2.1']",
       "f:6: interface.neighbors: a broadcast network"},
      {kBase + "neighbors = ['fe80::1']", "f:5: interface.neighbors: must be another router's address"},
      {kBase + key + "algorithm = 'md5'", "f:8: key.extended_sequence: RFC 7474 is only for"},
      {kBase + key + "[[key]]\nid = 2\nsecret = 's'", "f:9: key.extended_sequence: must be the same"},
      {kBaseV3 + "[[key]]\nid = 65536\nsecret = 's'\nextended_sequence = true",
       "f:6: key.id: OSPFv3's key IDs end at 65535"},
  });
}

TEST_F(ConfigTest, WhatWouldLetAPathThroughIsRefusedWithTheCure) {
  const std::string twin = "[[interface]]\nport = 'eth2'\naddress = '192.0.2.2/30'\n";
  const std::string two_neighbors = "network_type = 'point-to-multipoint'\nneighbors = ['192.0.2.1', '192.0.2.5']";
  EXPECT_THAT(fault(kBase + twin),
              testing::AllOf(StartsWith("f:5: interface.router_id: eth1 goes by 192.0.2.2 in this area too (f:2)"),
                             testing::EndsWith("Give this interface a router_id of its own")));
  EXPECT_THAT(fault(kBase + two_neighbors),
              testing::HasSubstr("Give each an [[interface]] with an address of its own"));

  EXPECT_EQ(fault(kBase + twin + "router_id = '10.0.0.9'"), "accepted");
  EXPECT_EQ(fault(kBase + twin + "area = 1"), "accepted");
  const std::string one_each =
      kBase + "neighbors = ['192.0.2.1']\n[[interface]]\naddress = '192.0.2.6/30'\nneighbors = ";
  EXPECT_EQ(fault(one_each + "['192.0.2.5']"), "accepted");
  EXPECT_THAT(fault(one_each + "['192.0.2.1']"), testing::HasSubstr("already runs on this port"));
}

TEST_F(ConfigTest, APassivePciPortHasAnMtu) {
  const std::string mirror = "[[port]]\ndevice = '03:00.0'\npassive = true\n";
  EXPECT_EQ(load(mirror).ports.at(0).mtu, 0);
  EXPECT_EQ(load(mirror + "mtu = 9000").ports.at(0).mtu, 9000);
  EXPECT_EQ(load("", {.interface = "03:00.0", .mtu = "4470", .passive = true}).ports.at(0).mtu, 4470);
  EXPECT_THAT(fault(kMirror + "mtu = 9000"), testing::EndsWith("set it with `ip link set eth1 mtu N`"));
}

TEST_F(ConfigTest, NoErrorQuotesASecret) {
  const std::string start = kBase + "[[key]]\nid = 1\n";
  // The secrets are made of Z, Q and 7, which no error message otherwise contains.
  for (const std::string line :
       {"secret = ZQZQ", "secret = 'ZQZQ", "secret = \"Z\\QZQ\"", "secret = 'Z'QZQ'", "secret = tZQZ", "secret = nZQ",
        "secret = 777ZQ", "secret = 0x7ZQ", "secret = 77777777777777777777777", "secret = 0x77777777777777777",
        "secret = 7e77777", "secret = 7777-77-77", "secret = 7777", "secret = ['ZQ']", "secret 'ZQZQ'",
        "ZQZQ==", "secret_file = 'ZQZQ'", "algorithm = 'ZQZQ'", "secret = 'ZQZQZQZQZQ'\nalgorithm = 'simple'"}) {
    const std::string message = fault(start + line);
    EXPECT_THAT(message, StartsWith("f:7: ")) << line;
    EXPECT_EQ(message.find_first_of("ZQ7", 5), std::string::npos) << message;
  }
}

TEST_F(ConfigTest, ForgottenQuotesAreSuggested) {
  for (const std::string value : {"192.0.2.2", "fe80::2", "eth1", "nssa", "0000:03:00.0"}) {
    const std::string message = fault("router_id = " + value);
    EXPECT_TRUE(message.starts_with("f:1: router_id: ") && message.ends_with("need quotes")) << message;
  }
}

TEST_F(ConfigTest, AWindowsEditorsFileLoads) {
  const Config config = load("\xef\xbb\xbf[[port]]\r\ndevice = '3B:00.1' # mirror\r\npassive = true\r\n");
  EXPECT_EQ(config.ports.at(0).device, "0000:3b:00.1");
}

}  // namespace
}  // namespace weir::service
