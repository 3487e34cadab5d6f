// One version's drain states. Judging a storm's million flags takes longer than the storm's batch, so the routes are
// published first, and whoever keeps the states current adds them to the version afterwards.
#pragma once

#include "analysis/drain/costed_out.hpp"
#include "analysis/drain/flag_states.hpp"

namespace weir {

struct JudgedDrains {
  /// The states hold only for these, since they decide which side of a partition is current.
  std::vector<spf::FullNeighbor> full_neighbors;
  spf::FlagStates flagged;
  spf::CostedOut costed_out;
};

}  // namespace weir
