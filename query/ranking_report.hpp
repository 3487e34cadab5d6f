// The listing of `whatif --each-link`.
#pragma once

#include "engine/link_ranking.hpp"
#include "query/selection.hpp"

namespace weir::query {

Columns ranking_columns();
/// With no root in the query, every router is one. Throws BadQuestion if that would take hours.
std::vector<Root> ranking_roots(const Selection& selection, Query query);
void write_ranking(const Query& query, const Selection& selection, std::span<const LinkHarm> harms, const Sink& sink);

}  // namespace weir::query
