// The prefixes that go with some routers when they are pulled.
#pragma once

#include "analysis/drain/proposal.hpp"

namespace weir::spf {

/// Each in order.
struct OwnPrefixes {
  /// The subnets of the links that go, and the host routes that only the routers that go advertise.
  std::vector<Prefix> addresses;
  /// The other prefixes that only those routers advertise.
  std::vector<Prefix> networks;
  /// What they advertise and a remaining router does too, and the boundary routers that they lead to.
  std::vector<Prefix> shared;

  bool is_address(const Prefix& prefix) const { return std::ranges::binary_search(addresses, prefix); }
  bool is_network(const Prefix& prefix) const { return std::ranges::binary_search(networks, prefix); }
};

OwnPrefixes find_own_prefixes(const Domain& domain, const Draft& draft);

}  // namespace weir::spf
