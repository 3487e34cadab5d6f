// Works out what a model network's routers originate once they have converged, from their configuration and the
// oracle's routes. It is the reference for the sandbox, which has to infer the configuration from LSAs.
#pragma once

#include "tests/support/network.hpp"

namespace weir::model {

struct Configuration {
  /// The network without summaries, translated externals or costs on its virtual links. Each router's areas and B bit
  /// follow from its interfaces.
  Network network;
  /// The ranges, each under the area whose networks it covers. A range with no fixed cost takes that of a component.
  std::map<Origin<Prefix>, std::optional<Cost>> ranges;
  /// Ranges take their cheapest component's cost, as in RFC 1583, and not the costliest's.
  bool ranges_take_least_cost = false;
  /// Stub areas that get only a default route.
  std::set<AreaId> without_summaries;
};

/// Adds the virtual links' costs (RFC 2328 §15), the translations (RFC 3101 §3) and the summaries (RFC 2328 §12.4.3).
Network converge(const Configuration& configuration);

}  // namespace weir::model
