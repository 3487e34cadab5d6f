// Reads the configuration's ports, and the OSPF interfaces on them.
#include <net/if.h>

#include <charconv>

#include "import/saved_text.hpp"
#include "service/config/config_parts.hpp"
#include "tlv/framing.hpp"

namespace weir::service {
namespace {

using speaker::InterfaceConfig;
using Driver = PortConfig::Driver;

/// True if the text matches `shape`, in which each x stands for a hexadecimal digit.
bool has_shape(std::string_view text, std::string_view shape) {
  return std::ranges::equal(text, shape, [](unsigned char letter, unsigned char wanted) {
    return wanted == 'x' ? std::isxdigit(letter) != 0 : letter == wanted;
  });
}

/// Makes a port from a kernel interface's name or a PCI address. A PCI address is put into the full, lower-case form by
/// which DPDK names the port.
PortConfig port_named(const Setting& device) {
  std::string name = device.text();
  if (has_shape(name, "xx:xx.x")) name.insert(0, "0000:");
  if (has_shape(name, "xxxx:xx:xx.x")) return {Driver::pci, import::lower_case(name)};
  // The name goes into the DPDK driver's argument string, where a comma or an equals sign would start another argument.
  if (name.size() >= IFNAMSIZ || name.find_first_of(" \t\n/:,=") != std::string::npos) {
    device.fail("must be a kernel interface's name, such as eth1, or a PCI address, such as 0000:03:00.0");
  }
  return {Driver::af_packet, name};
}

PortConfig read_port(const Setting& table, KeyChains& chains) {
  table.allow({"device", "driver", "queues", "passive", "key_chain", "mtu"});
  PortConfig port = port_named(table["device"]);
  const bool pci = port.driver == Driver::pci;
  table["driver"].choose(port.driver, {"af_packet", "af_xdp", "pci"});
  if (pci != (port.driver == Driver::pci)) {
    table["driver"].fail(pci ? "is for kernel interfaces, and the device is a PCI address"
                             : "needs a PCI address as the device, such as 0000:03:00.0");
  }
  table["queues"].read(port.queues, 1, 64);
  port.passive = table["passive"].is_true();
  if (port.passive) {
    port.keys = chains.use(table["key_chain"], std::nullopt);
  } else if (table["key_chain"]) {
    table["key_chain"].fail("is for a passive port: give it to this port's interfaces");
  }
  if (const Setting mtu = table["mtu"]) {
    if (!port.passive) mtu.fail("is for a passive port: give it to this port's interfaces");
    if (!pci) mtu.fail(fmt::format("a kernel interface has its own: set it with `ip link set {} mtu N`", port.device));
    mtu.read(port.mtu, 576, UINT16_MAX);
  }
  return port;
}

void read_address(const Setting& setting, InterfaceConfig& interface) {
  const std::string& text = setting.string;
  const std::size_t slash = text.find('/');
  const std::optional<Address> address = Address::parse(text.substr(0, slash));
  const bool ipv6 = address && address->family == Family::ipv6;
  const std::optional<Prefix> prefix = Prefix::parse(ipv6 && slash == std::string::npos ? text + "/64" : text);
  if (!address || !prefix || prefix->length() == 0 || (!ipv6 && slash == std::string::npos)) {
    setting.fail(fmt::format("{} an address and its prefix length, such as 192.0.2.2/30 or fe80::2/64",
                             setting ? "must be" : "is missing: give"));
  }
  const std::uint32_t first = address->words[0];
  if (ipv6 && first >> 22 != 0xfe80 >> 6) setting.fail("OSPFv3 needs a link-local address, such as fe80::2/64");
  if (!ipv6) {
    if (first >> 24 == 0 || first >> 24 == 127 || first >> 24 >= 224)
      setting.fail("is not a unicast address for a link");
    // A /31 has no subnet address and no broadcast address (RFC 3021), and nor has a /32.
    const std::uint32_t hosts = prefix->length() < 31 ? UINT32_MAX >> prefix->length() : 0;
    if (hosts != 0 && ((first & hosts) == 0 || (first & hosts) == hosts)) {
      setting.fail("is the subnet's own or its broadcast address, not a host's");
    }
  }
  interface.address = *address;
  interface.prefix_length = prefix->length();
}

void read_domain(const Setting& table, InterfaceConfig& interface) {
  const bool v3 = interface.address.family == Family::ipv6;
  Protocol& protocol = interface.domain.protocol;
  protocol = v3 ? Protocol::ospfv3 : Protocol::ospfv2;
  table["protocol"].choose_up_to(protocol, Protocol::ospfv3_ipv4_multicast);
  if (v3 != (version_of(protocol) == Version::v3)) {
    table["protocol"].fail("does not fit the address: OSPFv2 runs over IPv4, and every OSPFv3 family over IPv6");
  }
  table["instance"].read(interface.domain.instance, 0, UINT32_MAX);

  const Setting id = table["v3_instance_id"];
  if (!v3 && id) id.fail("is only for OSPFv3");
  if (!v3) return;
  const int first = tlv::first_instance_id(protocol);
  interface.v3_instance_id = first;
  id.read(interface.v3_instance_id, 0, UINT8_MAX);
  if (interface.v3_instance_id < first || interface.v3_instance_id >= first + tlv::kInstanceIdsPerFamily) {
    id.fail(fmt::format("must be from {} to {} for protocol {}", first, first + tlv::kInstanceIdsPerFamily - 1,
                        to_string(protocol)));
  }
}

void read_area(const Setting& table, InterfaceConfig& interface) {
  const Setting area = table["area"];
  if (const auto dotted = parse_dotted_quad(area.string)) {
    interface.area = AreaId{*dotted};
  } else if (area.kind == Setting::Kind::text || area.string.find('.') != std::string::npos) {
    area.fail("must be an ID such as \"0.0.0.1\", or a number without quotes");
  } else {
    area.read(interface.area, 0, UINT32_MAX);
  }
  table["area_type"].choose(interface.area_type, {"normal", "stub", "nssa"});
  if (interface.area == AreaId::backbone && interface.area_type != speaker::AreaType::normal) {
    table["area_type"].fail("the backbone cannot be a stub area or an NSSA: give the area's ID");
  }
}

speaker::MacAddress read_mac(const Setting& setting) {
  const std::string text = setting.text();
  if (!has_shape(text, "xx:xx:xx:xx:xx:xx")) setting.fail("must be a MAC address, such as 02:00:00:00:00:01");
  speaker::MacAddress mac{};
  for (std::size_t at = 0; at < mac.size(); ++at) std::from_chars(&text[3 * at], &text[3 * at + 2], mac[at], 16);
  if ((mac[0] & 1) != 0 || mac == speaker::MacAddress{}) setting.fail("must be a unicast MAC address");
  return mac;
}

void read_link(const Setting& table, InterfaceConfig& interface) {
  using dataplane::kMaxVlan;
  table["vlan"].read(interface.segment.vlan, 1, kMaxVlan);
  table["inner_vlan"].read(interface.segment.inner_vlan, 1, kMaxVlan);
  if (table["inner_vlan"] && !table["vlan"]) table["inner_vlan"].fail("needs vlan, the outer tag");
  if (const Setting tpid = table["outer_tpid"]) {
    if (!table["inner_vlan"]) tpid.fail("is only for two tags: give inner_vlan");
    if (tpid.integer != ether_type::kServiceVlan && tpid.integer != ether_type::kVlan &&
        tpid.integer != ether_type::kLegacyServiceVlan) {
      tpid.fail("must be 0x88a8, 0x8100 or 0x9100, without quotes");
    }
    interface.outer_tpid = tpid.integer;
  }
  if (table["mac"]) interface.mac = read_mac(table["mac"]);
  interface.mtu = 0;
  table["mtu"].read(interface.mtu, interface.address.family == Family::ipv6 ? 1280 : 576, UINT16_MAX);
  table["network_type"].choose(interface.network_type,
                               {"auto", "point-to-point", "point-to-multipoint", "broadcast", "nbma"});
}

void read_neighbors(const Setting& table, InterfaceConfig& interface) {
  using speaker::NetworkType;
  const Setting list = table["neighbors"];
  for (const Setting& item : list.items()) {
    const Address address = item.address();
    if (address.family != interface.address.family || tlv::is_multicast(address) || address == interface.address) {
      item.fail("must be another router's address on this link, of the same family as address");
    }
    if (std::ranges::count(interface.neighbors, address) != 0) item.fail(to_string(address) + " is named twice");
    interface.neighbors.push_back(address);
  }
  const NetworkType type = interface.network_type;
  if (type == NetworkType::nbma && interface.neighbors.empty()) {
    list.fail(
        "is missing: an NBMA network has no multicast, so list the routers that may become its designated router");
  }
  if (type == NetworkType::broadcast && list)
    list.fail("a broadcast network finds its own. With a list, network_type is nbma");
  const bool no_election = type == NetworkType::point_to_point || type == NetworkType::point_to_multipoint;
  if (no_election && interface.domain.protocol == Protocol::ospfv2 && interface.neighbors.size() > 1) {
    list.fail(
        "OSPFv2 would route between these through weir. Give each an [[interface]] with an address of its own, or list "
        "one");
  }
}

void read_timers(const Setting& table, InterfaceConfig& interface) {
  const Setting multiplier = table["hello_multiplier"];
  if (multiplier) interface.hello = {};
  table["hello"].read(interface.hello, 0, UINT16_MAX - 1);
  if (multiplier && interface.hello.count() != 0) multiplier.fail("is for fast Hellos, so hello must be 0 or left out");
  multiplier.read(interface.hellos_per_second, 2, 20);
  interface.dead = std::clamp(4 * interface.hello, std::chrono::seconds(1), std::chrono::seconds(UINT16_MAX));
  table["dead"].read(interface.dead, 1, UINT16_MAX);
  if (interface.dead <= interface.hello) {
    table["dead"].fail(fmt::format("must be longer than hello, which is {} s", interface.hello.count()));
  }
  table["retransmit"].read(interface.retransmit, 1, tlv::kMaxAge);
}

/// Returns the index of the named port. A port that has no [[port]] table is added with default settings.
std::uint32_t port_number(const Setting& name, std::vector<PortConfig>& ports) {
  const PortConfig named = port_named(name);
  auto port = std::ranges::find(ports, named.device, &PortConfig::device);
  if (port == ports.end()) port = ports.insert(port, named);
  return port - ports.begin();
}

InterfaceConfig read_interface(const Setting& table, std::vector<PortConfig>& ports, KeyChains& chains) {
  table.allow({"port",
               "address",
               "name",
               "vlan",
               "inner_vlan",
               "outer_tpid",
               "mac",
               "mtu",
               "instance",
               "protocol",
               "v3_instance_id",
               "area",
               "area_type",
               "network_type",
               "hello",
               "dead",
               "retransmit",
               "key_chain",
               "hello_multiplier",
               "neighbors",
               "router_id"});
  InterfaceConfig interface;
  if (!table["port"] && ports.size() != 1) table["port"].fail("is missing: give the device that this interface is on");
  interface.segment.port = table["port"] ? port_number(table["port"], ports) : 0;
  const PortConfig& port = ports[interface.segment.port];
  if (port.passive)
    table["port"].fail(fmt::format("{} is passive: it sends nothing, and takes no address", port.device));
  read_address(table["address"], interface);
  read_domain(table, interface);
  read_area(table, interface);
  read_link(table, interface);
  read_neighbors(table, interface);
  read_timers(table, interface);
  if (table["router_id"]) interface.router = table["router_id"].router_id();
  interface.keys = chains.use(table["key_chain"], version_of(interface.domain.protocol));
  interface.name = port.device;
  for (const std::uint16_t tag : {interface.segment.vlan, interface.segment.inner_vlan}) {
    if (tag != 0) interface.name += fmt::format(".{}", tag);
  }
  // Interfaces with one neighbour each may share a port and a VLAN, so the neighbour's address keeps their names apart.
  if (interface.neighbors.size() == 1) interface.name += '>' + to_string(interface.neighbors.front());
  if (table["name"]) interface.name = table["name"].text();
  return interface;
}

/// True if two interfaces can share one link: their addresses differ, and they list different neighbours, so each
/// packet belongs to only one of them.
bool hear_different_routers(const InterfaceConfig& one, const InterfaceConfig& other) {
  return one.address != other.address && !one.neighbors.empty() && !other.neighbors.empty() &&
         std::ranges::find_first_of(one.neighbors, other.neighbors) == one.neighbors.end();
}

/// Refuses an interface that conflicts with an earlier one, `other`, which was configured at `origin`.
void require_compatible(const Setting& table, const InterfaceConfig& interface, const std::string& origin,
                        const InterfaceConfig& other) {
  if (interface.segment == other.segment && interface.domain.protocol == other.domain.protocol &&
      interface.v3_instance_id == other.v3_instance_id && !hear_different_routers(interface, other)) {
    table["address"].fail(
        fmt::format("{} already runs on this port and VLAN; see {}", to_string(interface.domain.protocol), origin));
  }
  if (interface.domain != other.domain) return;
  if (interface.area == other.area && interface.area_type != other.area_type) {
    table["area_type"].fail(fmt::format("area {} has another type at {}", to_string(interface.area), origin));
  }
  if (interface.name == other.name) table["name"].fail("repeats the name of the interface at " + origin);
}

}  // namespace

void read_ports(const Setting& top, Config& config) {
  KeyChains chains(top["key"]);
  const std::vector<Setting> ports = top["port"].items();
  for (const Setting& table : ports) {
    const PortConfig port = read_port(table, chains);
    const auto same = std::ranges::find(config.ports, port.device, &PortConfig::device);
    if (same != config.ports.end())
      table["device"].fail("repeats the port at " + ports[same - config.ports.begin()].origin);
    config.ports.push_back(port);
  }
  const std::vector<Setting> interfaces = top["interface"].items();
  // All ports are collected first, because an interface may leave out its port only if there is exactly one.
  for (const Setting& table : interfaces) {
    if (table["port"]) port_number(table["port"], config.ports);
  }
  for (const Setting& table : interfaces) {
    const InterfaceConfig interface = read_interface(table, config.ports, chains);
    for (std::size_t at = 0; at < config.interfaces.size(); ++at) {
      require_compatible(table, interface, interfaces[at].origin, config.interfaces[at]);
    }
    config.interfaces.push_back(interface);
  }
  if (config.ports.empty() && !top["bgp"])
    top["interface"].fail(
        "is missing: give an [[interface]], a passive [[port]], a [[bgp.peer]] as a feed, or --interface");
  for (std::size_t at = 0; at < ports.size(); ++at) {
    const auto is_on_port = [&](const InterfaceConfig& interface) { return interface.segment.port == at; };
    if (config.ports[at].passive || std::ranges::any_of(config.interfaces, is_on_port)) continue;
    const Setting device = ports[at]["device"];
    device.fail(device.kind == Setting::Kind::flag ? "needs --address, such as 192.0.2.2/30, or --passive"
                                                   : "no [[interface]] is on this port, and it is not passive");
  }
  chains.require_all_used();
}

}  // namespace weir::service
