// The path along which OSPF forwards.
#pragma once

#include "analysis/inspect/paths.hpp"

namespace weir::spf {

PathResult trace_forwarding(const Domain& domain, const PathRequest& request, std::optional<RouterId> to, Metrics view);

}  // namespace weir::spf
