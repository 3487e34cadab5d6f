// Compares results. Each function returns the rows that differ as text, which is empty if there are none.
#pragma once

#include "analysis/drain/drain_state.hpp"
#include "spf/graph/results.hpp"

namespace weir::spf {

std::string differences(const std::vector<Route>& actual, const std::vector<Route>& expected);
/// The oracle judges only paths between routers. So a link that it finds free of paths may still have a route that
/// depends on it.
std::string differences(const std::vector<Drain>& actual, const std::vector<Drain>& expected);
/// Ignores the order of the links, and their TE attributes.
std::string differences(const std::vector<LinkStatus>& actual, const std::vector<LinkStatus>& expected);

/// Checks that `deltas` are exactly the differences between the two tables.
std::string wrong_deltas(const std::vector<Route>& before, const std::vector<RouteDelta>& deltas,
                         const std::vector<Route>& after);

}  // namespace weir::spf
