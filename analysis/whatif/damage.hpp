// What the domain as a whole loses when links and routers go: the routers that are stranded, and the prefixes that some
// router can no longer reach.
//
// A routing table for every router would take quadratic time. But a loss is a matter of reachability and not of cost,
// so routers in one connected component of an area lose the same prefixes, and a few witnesses stand for each.
#pragma once

#include "analysis/drain/own_prefixes.hpp"
#include "analysis/drain/sandbox.hpp"

namespace weir::spf {

/// A prefix that some router has a route to now, and would have none to after the change.
struct Loss {
  Prefix prefix;
  /// One such router, which is not itself stranded.
  RouterId router{};
  /// Set if that router is a border router that goes on advertising this range over the prefix, and so draws traffic
  /// that it cannot deliver.
  std::optional<Prefix> range;
};

struct Damage {
  /// The remaining routers that are cut off from the largest part of the domain, sorted.
  std::vector<RouterId> stranded;
  /// Sorted by prefix, and without the equipment's own addresses. A prefix has one entry for each range that hides its
  /// loss, or a single entry if no range does.
  std::vector<Loss> losses;
  OwnPrefixes own_prefixes;

  bool empty() const { return stranded.empty() && losses.empty(); }
};

/// Call this from within Sandbox::follow(), with the `altered` domain and the `edits` that it passes.
Damage assess_damage(Sandbox& sandbox, const ProposalEdits& draft, const Domain& altered, const Alteration& edits,
                     Metrics view);

}  // namespace weir::spf
