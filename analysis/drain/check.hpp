// Whether some links and routers may be pulled together. They may when that changes no remaining router's route, in
// cost or in next hops, to any destination but their own addresses.
#pragma once

#include "analysis/drain/prefix_check.hpp"

namespace weir::spf {

struct CheckResult {
  /// None if it is safe.
  std::vector<Objection> objections;
  OwnPrefixes own;
};

/// It takes the database at its word: doubts.hpp says when that is wrong. `accept_loss` also excuses the prefixes that
/// only the pulled routers advertise. The work follows the equipment's surroundings, not the size of the domain.
CheckResult check(Sandbox& sandbox, const Equipment& equipment, Metrics view, bool accept_loss);

}  // namespace weir::spf
