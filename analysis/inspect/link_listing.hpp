// Every router's links, each joined to its TE LSA.
#pragma once

#include <functional>

#include "spf/graph/domain.hpp"

namespace weir::spf {

/// In order of link. In the enforced view a shut link has the TE metric of RFC 8379 §5.1 too.
std::vector<LinkStatus> links(const Domain& domain, Metrics view);
/// The part of that which leaves these routers in one area.
std::vector<LinkStatus> links(const Area& area, std::span<const RouterId> routers, Metrics view);
/// The same for one router, in no order.
void for_each_link_of(const Area& area, VertexId router, Metrics view,
                      const std::function<void(ArcId, const LinkStatus&)>& visit);

}  // namespace weir::spf
