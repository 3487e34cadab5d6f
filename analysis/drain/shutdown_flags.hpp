// Finds the Graceful-Link-Shutdown flags (RFC 8379) of a domain: the links that have one, and the flags that match no
// link.
#pragma once

#include "analysis/drain/drain_state.hpp"
#include "spf/graph/domain.hpp"

namespace weir::spf {

/// True if any router advertises a shutdown flag.
bool has_shutdown(const Domain& domain);

/// The halves of links that their routers have flagged, whether they are up or not.
std::vector<ArcAt> flagged_arcs(const Area& area);

/// The states of the flags that match no link of their routers. Each is `last_resort`, because the link that was meant
/// may still be in use under another name, as after a change of designated router.
std::vector<Drain> unmatched_flags(const Area& area);

/// The states of all such flags of one router.
std::vector<Drain> unmatched_flags_of(const Area& area, VertexId router);

}  // namespace weir::spf
