// The JSON that the map's page reads. Its form may change between releases, together with the page.
#pragma once

#include "query/drain_check.hpp"
#include "query/neighborhood.hpp"

namespace weir::query {

/// The nodes and links to draw, with the domains to choose from and any warnings.
std::string map_json(const Selection& selection, DomainId domain, const Neighborhood& map);
/// The number of links in each drain state, and the first few links of each state.
std::string map_drains_json(const Selection& selection, const DrainReport& report);

}  // namespace weir::query
