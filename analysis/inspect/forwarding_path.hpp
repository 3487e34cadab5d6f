// Traces the path along which OSPF forwards a packet. One router's tree does not show it, because the tree ends at the
// border of its area, and each border router chooses by its own table. So the trace goes hop by hop, with a routing
// table for each router, until one has an intra-area route. That router's tree then gives the rest.
#pragma once

#include "analysis/inspect/paths.hpp"

namespace weir::spf {

/// `to` is the router whose ID is `request.to`, if there is one. The hops come unsorted, and may repeat.
PathResult trace_forwarding(const Domain& domain, const PathRequest& request, std::optional<RouterId> to, Metrics view);

}  // namespace weir::spf
