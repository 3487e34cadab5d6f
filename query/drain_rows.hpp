// The listing of `drains`.
#pragma once

#include "query/drain_check.hpp"

namespace weir::query {

Columns drain_columns(const Query& query);
void write_drains(const Query& query, const Selection& selection, const DrainReport& report, const Sink& sink);

}  // namespace weir::query
