// The drain states of many links at once: whether each, by itself, may be pulled.
#pragma once

#include "analysis/drain/drain_state.hpp"
#include "analysis/drain/sandbox.hpp"
#include "analysis/drain/shutdown_flags.hpp"
#include "analysis/inspect/partition.hpp"

namespace weir::spf {

/// Of the links that carry the shutdown sub-TLV, in order of link. A link is on some shortest path exactly when no path
/// between its own ends is cheaper, so this needs no root.
std::vector<Drain> drains(const Domain& domain);

/// Of these links alone, in their order, whether they are flagged or not. With enforced metrics no flagged link is
/// `in_use`.
std::vector<Drain> drains(Sandbox& sandbox, const Area& area, std::span<const ArcAt> links,
                          Metrics view = Metrics::advertised);

/// A state beyond a partition may be old, so it becomes `last_resort`.
void mark_far_side(const Domain& domain, std::span<const Informant> informants, std::span<Drain> drains);

void sort_by_link(std::vector<Drain>& drains);

}  // namespace weir::spf
