// Drains that are made without RFC 8379: links that are "costed out" to MaxLinkMetric with no shutdown flag, and
// routers in max-metric (RFC 6987). They have the same states as flagged links (drain_state.hpp).
#pragma once

#include "analysis/drain/drain_state.hpp"
#include "analysis/drain/objection.hpp"
#include "analysis/drain/sandbox.hpp"
#include "analysis/inspect/partition.hpp"

namespace weir::spf {

/// True if this half of a link is up at MaxLinkMetric, and neither end has flagged the link.
bool is_costed_out(const Area& area, ArcAt half);

/// True if, in each of its areas, the router has all its links at MaxLinkMetric or forbids transit (RFC 6987 §2). A
/// router whose links are all in graceful shutdown does not count, and neither does one with no link up.
bool is_in_max_metric(const Domain& domain, RouterId router);

/// The state of a router if it alone were pulled. It is `in_use` if max-metric would cure every objection.
RouterDrain router_drain(Sandbox& sandbox, RouterId router, Metrics view);

struct CostedOut {
  /// One entry for each end that is costed out, sorted by link.
  std::vector<Drain> links;
  /// The routers in max-metric, sorted by ID.
  std::vector<RouterDrain> routers;
};

/// False if costed_out() would find nothing. It reads only counters, and walks no graph.
bool may_have_costed_out(const Domain& domain);
/// Lists all that is costed out, with its state under the advertised metrics.
CostedOut costed_out(const Domain& domain, std::span<const FullNeighbor> full_neighbors);

/// True if the router has a costed-out link in this area, or forbids transit.
bool has_costed_out(const Area& area, VertexId router);
/// For each area by its index, a set that holds at least all such routers.
using CostedOutRouters = std::vector<std::set<VertexId>>;
CostedOutRouters find_costed_out_routers(const Domain& domain);
/// Like the costed_out() above, but it looks only at these routers, and so walks no graph.
CostedOut costed_out(const Domain& domain, const CostedOutRouters& candidates,
                     std::span<const FullNeighbor> full_neighbors);

}  // namespace weir::spf
