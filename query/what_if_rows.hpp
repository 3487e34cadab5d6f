// Writes the listings of a what-if.
#pragma once

#include "query/what_if_report.hpp"

namespace weir::query {

/// The columns of one listing. For `all`, the members of its JSON object.
Columns what_if_columns(WhatIfPart part);
void add_change_row(Listing& listing, const Root& root, const RouteDelta& delta);
void add_exit_row(Listing& listing, DomainId domain, const spf::ExitChange& change);
/// What the listing does not say, for standard error or a header.
std::vector<std::string> what_if_notes(const WhatIfReport& report);
void write_what_if(const WhatIfReport& report, const Sink& sink, const WhatIfReport::Progress& progress);

/// The totals of a what-if over all its domains.
struct WhatIfCounts {
  explicit WhatIfCounts(const WhatIfReport& report);

  std::size_t stranded = 0;
  std::size_t lost = 0;
  std::uint64_t paths = 0;
  std::uint64_t paths_changed = 0;
  /// The areas that change have `routers` routers, and paths were counted from `sources` of them.
  std::size_t sources = 0;
  std::size_t routers = 0;
};

/// The links that gain paths in any domain, with the greatest gain first.
std::vector<std::pair<DomainId, spf::PathShift::Gain>> gains_of(const WhatIfReport& report);
/// The cells `paths_before paths_after gain`.
Listing& add_gain_cells(Listing& listing, const spf::PathShift::Gain& gain);

}  // namespace weir::query
