// Whether each link that carries the shutdown sub-TLV may be pulled.
#pragma once

#include "spf/domain.hpp"

namespace weir::spf {

/// In order of link. A link is on some shortest path exactly when no path between its own ends is cheaper, so this
/// needs no root.
std::vector<Drain> drains(const Domain& domain);

/// Of these links alone, in their order, whether they are flagged or not. With enforced metrics none is `in_use`.
std::vector<Drain> drains(const Area& area, std::span<const ArcAt> links, Metrics view = Metrics::advertised);

}  // namespace weir::spf
