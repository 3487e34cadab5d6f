// Lists routers' links, each with its cost, its shutdown flag and the attributes from its TE LSA.
#pragma once

#include <functional>

#include "spf/graph/domain.hpp"

namespace weir::spf {

/// All the domain's links, sorted. In the enforced view a link in shutdown also has the TE metric of RFC 8379 §5.1.
std::vector<LinkStatus> links(const Domain& domain, Metrics view);
/// The links that leave these routers in one area, sorted.
std::vector<LinkStatus> links(const Area& area, std::span<const RouterId> routers, Metrics view);
/// Visits the links that leave one router, in no particular order.
void for_each_link_of(const Area& area, VertexId router, Metrics view,
                      const std::function<void(ArcId, const LinkStatus&)>& visit);

}  // namespace weir::spf
