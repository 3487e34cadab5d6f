// Reads the configuration's [bgp] table, with its peers and its instance identifiers.
#include <charconv>
#include <set>

#include "service/config/config_parts.hpp"
#include "tlv/framing.hpp"

namespace weir::service {
namespace {

std::string read_password(const Setting& table) {
  // This is the kernel's TCP_MD5SIG_MAXKEYLEN, and also the length that RFC 2385 §4.5 recommends supporting.
  constexpr std::size_t kMaxPasswordSize = 80;
  std::string password = read_secret(table, "password").value_or("");
  if (password.size() > kMaxPasswordSize) {
    table[table["password"] ? "password" : "password_file"].fail(
        fmt::format("is longer than the {} bytes that TCP-MD5 takes", kMaxPasswordSize));
  }
  return password;
}

/// Without a port, the database can only come from the peers.
void read_role(const Setting& table, const Config& config, bgp::PeerConfig& peer) {
  peer.role = config.ports.empty() ? bgp::Role::feed : bgp::Role::consumer;
  table["role"].choose(peer.role, {bgp::kRoleNames.begin(), bgp::kRoleNames.end()});
  if (peer.role == bgp::Role::feed && !config.ports.empty())
    table["role"].fail("cannot be feed beside a port or an interface: the database comes from one or the other");
  if (peer.role == bgp::Role::reflector && config.bgp.reflection.groups.empty())
    table["role"].fail("needs [reflection], with the next hops and a [[reflection.group]]");
  if (peer.role == bgp::Role::reflector && peer.as != config.bgp.as)
    table["as"].fail("must be weir's own for a reflector, since MED and NO_ADVERTISE are meant for iBGP here");
  if (table["end_of_rib_wait"] && peer.role != bgp::Role::feed) table["end_of_rib_wait"].fail("is only for a feed");
  table["end_of_rib_wait"].read(peer.end_of_rib_wait, 1, kDay);
}

bgp::PeerConfig read_peer(const Setting& table, const Config& config) {
  const bgp::Config& bgp = config.bgp;
  table.allow({"address", "port", "as", "local_address", "hold_time", "connect_retry", "default_routes", "passive",
               "password", "password_file", "role", "end_of_rib_wait"});
  bgp::PeerConfig peer{.address = table["address"].address(), .as = bgp.as};
  if (tlv::is_multicast(peer.address) || peer.address.words == AddressWords{}) {
    table["address"].fail("must be a unicast address");
  }
  table["port"].read(peer.port, 1, UINT16_MAX);
  if (const Setting defaults = table["default_routes"]) peer.default_routes = defaults.is_true();
  table["as"].read(peer.as, 1, UINT32_MAX);
  if (const Setting local = table["local_address"]) {
    peer.local_address = local.address();
    if (peer.local_address.family != peer.address.family) local.fail("must be of the same family as address");
  }
  table["hold_time"].read(peer.hold_time, 0, UINT16_MAX);
  if (peer.hold_time.count() == 1 || peer.hold_time.count() == 2) {
    table["hold_time"].fail("must be 0, for no keepalives, or at least 3 (RFC 4271)");
  }
  table["connect_retry"].read(peer.connect_retry, 1, kDay);
  peer.password = read_password(table);
  peer.passive = table["passive"].is_true();
  if (peer.passive && !bgp.listens_for(peer)) {
    table["passive"].fail("needs listen under [bgp], with an address of this peer's family or with [::]");
  }
  read_role(table, config, peer);
  return peer;
}

/// A BGP-LS identifier has 64 bits, but TOML's integers end at 2^63 - 1, so the value may also be given as a string.
std::uint64_t read_identifier(const Setting& setting) {
  if (setting.kind != Setting::Kind::text) return setting.number(0, INT64_MAX);
  const bool hexadecimal = setting.string.starts_with("0x");
  const char* const end = setting.string.data() + setting.string.size();
  std::uint64_t identifier = 0;
  const auto [stop, error] =
      std::from_chars(setting.string.data() + (hexadecimal ? 2 : 0), end, identifier, hexadecimal ? 16 : 10);
  if (error != std::errc() || stop != end) setting.fail("must be a number of up to 8 octets, in decimal or after 0x");
  return identifier;
}

/// A consumer tells two domains of the same OSPF version apart only by the NLRI's Identifier field, so they must have
/// different identifiers (RFC 9552 §5.2).
void require_distinct_identifiers(const Setting& setting, const std::set<DomainId>& mirrored, const Config& config) {
  std::set<DomainId> domains = mirrored;
  for (const speaker::InterfaceConfig& interface : config.interfaces) domains.insert(interface.domain);
  for (const auto& entry : config.bgp.identifiers) domains.insert(entry.first);
  std::map<std::pair<Version, std::uint64_t>, DomainId> holders;
  for (const DomainId domain : domains) {
    const auto [holder, is_first] =
        holders.try_emplace({version_of(domain.protocol), config.bgp.identifier_of(domain)}, domain);
    if (is_first) continue;
    setting.fail(fmt::format("{} in instance {} and {} in instance {} would have one identifier",
                             to_string(holder->second.protocol), raw(holder->second.instance),
                             to_string(domain.protocol), raw(domain.instance)));
  }
}

void read_identifiers(const Setting& tables, Config& config) {
  for (const Setting& table : tables.items()) {
    table.allow({"instance", "protocol", "identifier"});
    DomainId domain;
    table["instance"].read(domain.instance, 0, UINT32_MAX);
    table["protocol"].choose_up_to(domain.protocol, Protocol::ospfv3_ipv4_multicast);
    std::vector domains{domain};
    if (!table["protocol"]) domains.push_back({domain.instance, Protocol::ospfv3});
    for (const DomainId named : domains) {
      if (!config.bgp.identifiers.emplace(named, read_identifier(table["identifier"])).second) {
        table["instance"].fail("repeats an earlier [[bgp.instance]]");
      }
    }
  }
}

}  // namespace

void read_bgp(const Setting& table, const std::set<DomainId>& mirrored, Config& config) {
  table.allow({"as", "router_id", "listen", "withdraw_after", "peer", "instance"});
  if (!table) return;
  bgp::Config& bgp = config.bgp;
  bgp.as = table["as"].number(1, UINT32_MAX);
  bgp.router = table["router_id"] || config.router == RouterId{} ? table["router_id"].router_id() : config.router;
  if (const Setting listen = table["listen"]) {
    const import::Endpoint endpoint = read_endpoint(listen, "192.0.2.2:179 or [::]:179");
    if (endpoint.port == 0) listen.fail("needs a port that the peers know, such as 179");
    bgp.listen_address = endpoint.address;
    bgp.listen_port = endpoint.port;
  }
  table["withdraw_after"].read(bgp.withdraw_after, 0, INT32_MAX);
  for (const Setting& peer_table : table["peer"].items()) {
    const bgp::PeerConfig peer = read_peer(peer_table, config);
    for (const bgp::PeerConfig& other : bgp.peers) {
      // The listener recognises a peer by its address alone, so a different port does not help for such a peer.
      if (other.address == peer.address && (other.port == peer.port || bgp.listens_for(peer))) {
        peer_table["address"].fail("repeats an earlier peer");
      }
    }
    bgp.peers.push_back(peer);
  }
  if (bgp.peers.empty()) table["peer"].fail("is missing: give a [[bgp.peer]]");
  if (config.ports.empty() && !bgp.has_peer(bgp::Role::feed))
    table["peer"].fail("has no feed, and there is no port or interface to fill the database");
  read_identifiers(table["instance"], config);
  require_distinct_identifiers(table["instance"], mirrored, config);
}

}  // namespace weir::service
