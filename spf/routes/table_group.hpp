// Lets the routing tables of many roots share their full SPF runs (spf/tree/many_roots.hpp).
#pragma once

#include "spf/routes/routing_table.hpp"

namespace weir::spf {

/// Does the full runs that these tables of one domain are about to need, where there are enough of them to gain by it.
/// Every table's update() must follow.
void share_full_runs(const Domain& domain, std::span<RoutingTable* const> tables);

/// Calls share_full_runs(), and then updates the tables in parallel.
void update_tables(const Domain& domain, std::span<RoutingTable* const> tables, bool keep_deltas);

}  // namespace weir::spf
