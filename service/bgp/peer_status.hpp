// What the API shows of a BGP peer.
#pragma once

#include "bgp/config.hpp"

namespace weir::service {

struct BgpPeerStatus {
  Address address;
  std::uint16_t port = 0;
  /// The session's state as RFC 4271 names it, in lower case.
  std::string state;
  /// The number of NLRI that the peer now holds from weir.
  std::uint64_t advertised = 0;
  std::uint64_t updates_sent = 0;
  bgp::Role role{};
  /// The number of OSPF's NLRI that weir now holds from the peer.
  std::uint64_t received = 0;
};

}  // namespace weir::service
