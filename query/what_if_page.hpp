// A what-if as one page, fit for a change ticket.
#pragma once

#include "query/what_if_report.hpp"

namespace weir::query {

void write_what_if_page(const WhatIfReport& report, const Sink& sink, const WhatIfReport::Progress& progress);

}  // namespace weir::query
