// The LSAs that describe a model network.
#pragma once

#include "tests/support/network.hpp"

namespace weir::model {

/// An LSA, and where it was received.
struct Flooded {
  AreaId area{};
  /// The sender's address, which matters only for draft -05's link-scope LSAs.
  Address sender;
  Buffer lsa;
};

/// Every LSA has the initial sequence number.
std::vector<Flooded> lsas_of(const Network& network);

}  // namespace weir::model
