// A node, link or prefix in BGP-LS's wire format.
#pragma once

#include "tlv/bytes.hpp"

namespace weir::speaker {

struct BgpRoute {
  /// With its type and length.
  Buffer nlri;
  /// The TLVs of the BGP-LS Attribute.
  Buffer attribute;
};

/// No NLRI comes twice.
struct BgpChanges {
  std::vector<BgpRoute> announced;
  std::vector<Buffer> withdrawn;
};

}  // namespace weir::speaker
