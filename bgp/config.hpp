// The configuration of weir's BGP peers.
#pragma once

#include <map>
#include <vector>

#include "analysis/inspect/reflection.hpp"
#include "tlv/packet.hpp"

namespace weir::bgp {

enum class Role : std::uint8_t {
  /// The peer takes weir's topology over BGP-LS.
  consumer,
  /// The peer gives weir its topology over BGP-LS.
  feed,
  /// The peer is a route reflector, and takes the client groups' costs (costs.hpp).
  reflector,
};
constexpr std::array<std::string_view, 3> kRoleNames{"consumer", "feed", "reflector"};

struct PeerConfig {
  Address address;
  std::uint16_t port = 179;
  std::uint32_t as = 0;
  /// If this is empty, the kernel chooses the source address.
  Address local_address;
  std::chrono::seconds hold_time{90};
  std::chrono::seconds connect_retry{5};
  /// True if the peer is sent prefixes of length 0. Some consumers reject those as malformed.
  bool default_routes = true;
  /// If true, weir never connects to the peer, and waits for the peer to connect.
  bool passive = false;
  /// The TCP-MD5 password (RFC 2385), or empty for none.
  std::string password;
  Role role = Role::consumer;
  /// For a feed that sends no End-of-RIB: how long a silence stands for one. Zero means that none does.
  std::chrono::seconds end_of_rib_wait{};
};

/// The peer's name for messages.
inline std::string name_of(const PeerConfig& peer) {
  return "BGP peer " + to_string(peer.address) + (peer.passive ? "" : " port " + std::to_string(peer.port));
}

struct Config {
  std::uint32_t as = 0;
  RouterId router{};
  std::vector<PeerConfig> peers;
  /// Empty if weir does not listen.
  Address listen_address;
  std::uint16_t listen_port = 179;
  /// How long a part of the topology is still exported once weir no longer hears of its changes.
  std::chrono::seconds withdraw_after{30};
  /// The BGP-LS Instance-IDs that the operator has chosen.
  std::map<DomainId, std::uint64_t> identifiers;
  spf::Reflection reflection;

  bool has_peer(Role role) const { return std::ranges::count(peers, role, &PeerConfig::role) != 0; }
  /// The IPv6 wildcard takes IPv4 connections too.
  bool listens_for(const PeerConfig& peer) const {
    return listen_address.family == peer.address.family || listen_address == Address{Family::ipv6};
  }

  /// The BGP-LS Instance-ID of a domain (RFC 9552 §5.2). By default, the low word is weir's instance number, and the
  /// high word is the first OSPFv3 Instance ID of the address family.
  std::uint64_t identifier_of(DomainId domain) const {
    const auto chosen = identifiers.find(domain);
    if (chosen != identifiers.end()) return chosen->second;
    return std::uint64_t{tlv::first_instance_id(domain.protocol)} << 32 | raw(domain.instance);
  }
};

}  // namespace weir::bgp
