// Traffic that a range draws and cannot deliver.
#pragma once

#include "analysis/whatif/damage.hpp"

namespace weir::spf {

/// Tells whose traffic the ranges among some losses swallow. The domain is the altered one, and must stay as it is.
class BlackHoles {
 public:
  BlackHoles(const Domain& domain, std::span<const Loss> losses, Metrics view);

  /// The prefixes for which a path from the router ends at a border router that cannot deliver them. In order.
  std::vector<Prefix> swallowed_from(RouterId root);

 private:
  bool reaches_black_hole(RouteProbe& from, const Prefix& prefix, std::set<RouterId>& visited);

  const Domain& domain_;
  Metrics view_;
  /// For each prefix, the border routers that draw traffic for it.
  std::map<Prefix, std::set<RouterId>> black_holes_;
  std::map<RouterId, RouteProbe> border_routers_;
};

}  // namespace weir::spf
