// A node, link or prefix in BGP-LS's wire format.
#pragma once

#include "base/bytes.hpp"

namespace weir::bgp {

struct Route {
  /// With its type and length.
  Buffer nlri;
  /// The TLVs of the BGP-LS Attribute.
  Buffer attribute;
  /// It is a prefix of length 0.
  bool is_default = false;
};

/// No NLRI comes twice.
struct Changes {
  std::vector<Route> announced;
  /// Without attributes.
  std::vector<Route> withdrawn;
};

}  // namespace weir::bgp
