// Every router's links, each joined to its TE LSA.
#pragma once

#include "spf/domain.hpp"

namespace weir::spf {

/// In order of link. In the enforced view a shut link has the TE metric of RFC 8379 §5.1 too.
std::vector<LinkStatus> links(const Domain& domain, Metrics view);
/// The part of that which leaves these routers in one area.
std::vector<LinkStatus> links(const Area& area, std::span<const RouterId> routers, Metrics view);

}  // namespace weir::spf
