// What a domain as a whole loses when links and routers go, whichever router one asks.
#pragma once

#include "analysis/drain/own_prefixes.hpp"
#include "analysis/drain/sandbox.hpp"

namespace weir::spf {

/// A prefix that some router has a route to now, and would not have then.
struct Loss {
  Prefix prefix;
  /// One such router, which is not stranded itself.
  RouterId router{};
  /// If that is a border router which goes on advertising a range over the prefix, and so draws traffic for it.
  std::optional<Prefix> range;
};

struct Damage {
  /// The routers that are cut off from the largest part of the domain, in order. Those that go are not among them.
  std::vector<RouterId> stranded;
  /// In order of prefix, without the own addresses of what goes. A prefix has one for each range that hides its loss,
  /// or else one.
  std::vector<Loss> losses;
  OwnPrefixes own;

  bool empty() const { return stranded.empty() && losses.empty(); }
};

/// Call it while Sandbox::follow() holds the draft. `edits` are all that have followed from that.
Damage assess_damage(Sandbox& sandbox, const Draft& draft, const Domain& altered, const Alteration& edits,
                     Metrics view);

}  // namespace weir::spf
