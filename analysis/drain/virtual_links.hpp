// Predicts what becomes of virtual links when their transit areas change (RFC 2328 §15).
#pragma once

#include "spf/graph/domain.hpp"

namespace weir::spf {

/// `altered` is a copy of `original` in which `changed_areas` have changed. Returns the edits that give each virtual
/// link through those areas its new cost, or take it down.
Alteration follow_virtual_links(const Domain& original, const Domain& altered, const std::set<AreaIndex>& changed_areas,
                                Metrics original_view, Metrics altered_view);

}  // namespace weir::spf
