// What a network's routers originate once they have converged, worked out from their configuration by the oracle. It
// shares no code with spf/.
#pragma once

#include "tests/support/network.hpp"

namespace weir::model {

struct Configuration {
  /// With no summaries, no translated externals, and no costs on its virtual links. Routers' areas and their B bits
  /// follow from their interfaces.
  Network network;
  /// By the area whose networks they cover. One with no cost of its own takes that of a component.
  std::map<Origin<Prefix>, std::optional<Cost>> ranges;
  /// RFC 1583's rule, in place of the largest cost.
  bool ranges_take_least_cost = false;
  /// Stub areas that get only a default route.
  std::set<AreaId> without_summaries;
};

/// RFC 2328 §12.4.3 and §15, and RFC 3101 §3.
Network converge(const Configuration& configuration);

}  // namespace weir::model
