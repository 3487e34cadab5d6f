// The LSAs that describe a model network.
#pragma once

#include "tests/support/network.hpp"

namespace weir::model {

struct Flooded {
  AreaId area{};
  /// It matters only for draft -05's link-scope LSAs.
  Address sender;
  Buffer lsa;
};

/// All have the initial sequence number.
std::vector<Flooded> lsas_of(const Network& network);

}  // namespace weir::model
