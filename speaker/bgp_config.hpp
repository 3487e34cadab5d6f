// Whom the topology is exported to over BGP-LS.
#pragma once

#include <vector>

#include "tlv/address.hpp"

namespace weir::speaker {

struct BgpPeerConfig {
  Address address;
  std::uint16_t port = 179;
  std::uint32_t as = 0;
  /// Empty leaves the choice to the kernel.
  Address local_address;
  std::chrono::seconds hold_time{90};
  std::chrono::seconds connect_retry{5};
  /// Whether it gets prefixes of length 0. Some consumers take one for malformed.
  bool default_routes = true;
};

struct BgpConfig {
  std::uint32_t as = 0;
  RouterId router{};
  std::vector<BgpPeerConfig> peers;
};

}  // namespace weir::speaker
