// Whether each link that carries the shutdown sub-TLV may be pulled.
#pragma once

#include "spf/domain.hpp"

namespace weir::spf {

/// In order of link. A link is on some shortest path exactly when no path between its own ends is cheaper, so this
/// needs no root.
std::vector<Drain> drains(const Domain& domain);

}  // namespace weir::spf
