#pragma once

#include "tools/cli/listing.hpp"

namespace weir::cli {

/// The columns `type cost type2_cost nexthops`.
inline void add_route_cells(Listing& listing, const Route& route) {
  listing.text(to_string(route.type)).number(route.cost);
  listing.number(route.type == RouteType::ext2 ? std::optional(route.type2_cost) : std::nullopt).hops(route.next_hops);
}

}  // namespace weir::cli
