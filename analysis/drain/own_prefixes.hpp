// Classifies the prefixes of the links and routers that go, by whether a check may excuse their loss.
#pragma once

#include "analysis/drain/proposal.hpp"

namespace weir::spf {

/// Each list is sorted.
struct OwnPrefixes {
  /// The equipment's own addresses: the subnets of the links that go, and the host routes that only the routers that go
  /// advertise. Their loss is always excused.
  std::vector<Prefix> addresses;
  /// The other prefixes that only those routers advertise. Their loss is excused only with `accept_loss`.
  std::vector<Prefix> networks;
  /// The prefixes that both those routers and a remaining one advertise, and the AS boundary routers that those routers
  /// advertise. Routes to these prefixes must not change.
  std::vector<Prefix> shared;

  bool is_address(const Prefix& prefix) const { return std::ranges::binary_search(addresses, prefix); }
  bool is_network(const Prefix& prefix) const { return std::ranges::binary_search(networks, prefix); }
};

OwnPrefixes find_own_prefixes(const Domain& domain, const ProposalEdits& draft);

}  // namespace weir::spf
