// analysis/drain decides whether links and routers may be pulled, and how far the drain of each link has come. It only
// reads a Domain, between two batches, on the thread that asks. Questions about many links share their work out among
// TBB's threads. Changes are tried on a private copy of the domain (sandbox.hpp).
//
// Equipment is safe to pull if taking all of it out changes no remaining router's route, in cost or in next hops, to
// any destination but the equipment's own addresses (own_prefixes.hpp). Comparing every routing table before and after
// would cost two SPF runs for each router, so check() asks two local questions instead:
//
// 1. Does a shortest path between two remaining routers cross the equipment (crossings.hpp)? If one does, the equipment
//    is in use, and the best path without it tells whether a higher cost would cure that (way_round.hpp).
// 2. If none does, the remaining routers keep their paths to each other. Does a route change all the same, because it
//    depends on a prefix at the equipment (prefix_check.hpp)?
//
// Every approximation in this folder must err towards "not safe". drains.hpp asks the same questions of many single
// links at once, and doubts.hpp asks whether the database is fit to answer them.
#pragma once

#include "analysis/drain/prefix_check.hpp"

namespace weir::spf {

struct CheckResult {
  /// Empty if the equipment is safe to pull.
  std::vector<Objection> objections;
  /// The prefixes that would go with the equipment, whatever the verdict.
  OwnPrefixes own_prefixes;
};

/// Checks that all the equipment may be pulled together. It trusts the database, so a caller that reports "safe" must
/// also ask doubts.hpp. `accept_loss` also excuses the prefixes that only the pulled routers advertise.
CheckResult check(Sandbox& sandbox, const Equipment& equipment, Metrics view, bool accept_loss);

}  // namespace weir::spf
