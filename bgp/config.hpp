// Whom the topology is exported to over BGP-LS.
#pragma once

#include <map>
#include <vector>

#include "tlv/packet.hpp"

namespace weir::bgp {

struct PeerConfig {
  Address address;
  std::uint16_t port = 179;
  std::uint32_t as = 0;
  /// Empty leaves the choice to the kernel.
  Address local_address;
  std::chrono::seconds hold_time{90};
  std::chrono::seconds connect_retry{5};
  /// Whether it gets prefixes of length 0. Some consumers take one for malformed.
  bool default_routes = true;
  /// weir never connects to it, and waits for it to connect.
  bool passive = false;
  /// For TCP-MD5 (RFC 2385). Empty for none.
  std::string password;
};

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

  /// The IPv6 wildcard takes IPv4 connections too.
  bool listens_for(const PeerConfig& peer) const {
    return listen_address.family == peer.address.family || listen_address == Address{Family::ipv6};
  }

  /// RFC 9552 §5.2. By default it is the instance, under the first Instance ID of its address family.
  std::uint64_t identifier_of(DomainId domain) const {
    const auto chosen = identifiers.find(domain);
    if (chosen != identifiers.end()) return chosen->second;
    return std::uint64_t{tlv::first_instance_id(domain.protocol)} << 32 | raw(domain.instance);
  }
};

}  // namespace weir::bgp
