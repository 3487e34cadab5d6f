// Quick tests of whether routes may depend on a prefix.
#pragma once

#include "analysis/drain/own_prefixes.hpp"
#include "spf/graph/domain.hpp"

namespace weir::spf {

bool holds_forwarding_address(const PrefixTable& prefixes, const Prefix& prefix);

/// Calls visit(const Origin&) for each summary that may be a range over the prefix.
template <typename Visit>
void for_each_wider_summary(const PrefixTable& prefixes, const Prefix& prefix, Visit visit) {
  prefixes.for_each_match(prefix.address(), [&](PrefixId id) {
    const unsigned length = prefixes.prefix(id).length();
    if (length == 0 || length >= prefix.length()) return false;
    prefixes.for_each_origin(id, [&](const Origin& origin) {
      if (origin.traits.kind == AdvertKind::summary) visit(origin);
    });
    return false;
  });
}

std::set<AreaIndex> areas_receiving_ranges(const Domain& domain, const OwnPrefixes& own_prefixes);

/// A quick test, which any number of threads may make. If it is false, a PrefixCheck of this link alone with no entered
/// LAN finds nothing.
bool may_hold_up_routes(const Domain& domain, const Cable& link);

/// Whether an external's forwarding address is in the link's subnet.
bool has_forwarding_address(const Domain& domain, const Cable& link);

/// Beside the areas that it changes, those whose summaries a check of what the proposal pulls needs to be current.
std::set<AreaIndex> areas_that_a_check_reads(const Domain& domain, const Proposal& proposal);

}  // namespace weir::spf
