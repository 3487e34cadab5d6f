// The drains of routers that lack RFC 8379: links at MaxLinkMetric with no flag, and routers in max-metric.
#pragma once

#include "analysis/drain/drain_state.hpp"
#include "analysis/drain/objection.hpp"
#include "analysis/drain/sandbox.hpp"
#include "analysis/inspect/partition.hpp"

namespace weir::spf {

/// Whether this half of a link is up at MaxLinkMetric, and neither end has flagged the link.
bool is_costed_out(const Area& area, ArcAt half);

/// RFC 6987 §2: in each of its areas, all its links are at MaxLinkMetric or it forbids transit. A router whose links
/// are all in graceful shutdown is not counted, and neither is one with no link up.
bool is_in_max_metric(const Domain& domain, RouterId router);

/// Judges the router by itself.
RouterDrain router_drain(Sandbox& sandbox, RouterId router, Metrics view);

struct CostedOut {
  /// One for each end that is costed out, in order of link.
  std::vector<Drain> links;
  /// In order.
  std::vector<RouterDrain> routers;
};

/// False if costed_out() would find nothing. It reads only counts.
bool may_have_costed_out(const Domain& domain);
CostedOut costed_out(const Domain& domain, std::span<const Informant> informants);

}  // namespace weir::spf
