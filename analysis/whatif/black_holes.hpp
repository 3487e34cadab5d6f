// Finds the traffic that a range draws into a black hole. A border router that loses one network of a range goes on
// advertising the range. Routers in other areas then see no route change, but their packets for that network are
// discarded at the border router.
#pragma once

#include "analysis/whatif/damage.hpp"

namespace weir::spf {

/// The domain is the altered one, and must not change during this object's lifetime.
class BlackHoles {
 public:
  BlackHoles(const Domain& domain, std::span<const Loss> losses, Metrics view);

  /// The prefixes for which a path from the root ends at a border router that cannot deliver them, sorted.
  std::vector<Prefix> discarded_from(RouterId root);

 private:
  bool reaches_black_hole(RouteProbe& from, const Prefix& prefix, std::set<RouterId>& visited);

  const Domain& domain_;
  Metrics view_;
  /// For each lost prefix, the border routers that still draw traffic for it.
  std::map<Prefix, std::set<RouterId>> black_holes_;
  std::map<RouterId, RouteProbe> border_routers_;
};

}  // namespace weir::spf
