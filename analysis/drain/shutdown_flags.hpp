// The Graceful-Link-Shutdown flags of an area.
#pragma once

#include "analysis/drain/drain_state.hpp"
#include "spf/graph/domain.hpp"

namespace weir::spf {

/// Whether any link carries the shutdown sub-TLV.
bool has_shutdown(const Domain& domain);

std::vector<ArcAt> flagged_arcs(const Area& area);

Drain unmatched_flag(const Area& area, const LinkNotes::Entry& note);

/// The flags of one router that fit none of the links that it lists.
std::vector<Drain> stray_flags_of(const Area& area, VertexId router);

}  // namespace weir::spf
