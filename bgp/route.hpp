// A route in wire format: a node, link or prefix of BGP-LS, or a cost for a route reflector (costs.hpp).
#pragma once

#include "base/bytes.hpp"

namespace weir::bgp {

struct Route {
  /// The whole NLRI, including its type and length.
  Buffer nlri;
  /// The TLVs of the BGP-LS Attribute.
  Buffer attribute;
  /// True for a prefix of length 0.
  bool is_default = false;
};

/// The routes to send to a peer. No NLRI appears twice.
struct Changes {
  std::vector<Route> announced;
  /// Withdrawn routes have no attribute.
  std::vector<Route> withdrawn;
};

}  // namespace weir::bgp
