// What the database shows that it lacks, so that a partial table is never taken for a whole one.
#pragma once

#include "spf/domain.hpp"

namespace weir::spf {

/// Sentences that each name a cause and its cure: LSAs that links name but that never arrived, and shutdowns that fit
/// no link.
std::vector<std::string> database_gaps(const Domain& domain);

/// The same for one root: it is a border router, and an area of its own is missing.
std::optional<std::string> root_gap(const Domain& domain, RouterId root);

/// Why a router has no Router-LSA here, if the database names it at all.
std::optional<std::string> why_not_a_root(const Domain& domain, RouterId router);

}  // namespace weir::spf
