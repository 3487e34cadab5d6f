// Quick tests of whether routes to other destinations may depend on a prefix, through a forwarding address in it or a
// range over it. They only read the domain, so any number of threads may call them.
#pragma once

#include "analysis/drain/own_prefixes.hpp"
#include "spf/graph/domain.hpp"

namespace weir::spf {

/// True if the forwarding address of some external is in the prefix.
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

/// The areas that get a summary which may be a range over an address or network that goes, and which the backbone does
/// not get.
std::set<AreaIndex> areas_receiving_ranges(const Domain& domain, const OwnPrefixes& own_prefixes);

/// True if routes to other destinations may depend on the link's subnet. If it is false, a PrefixCheck of this link
/// alone, with no entered LAN, is sure to find nothing, and can be skipped.
bool routes_may_depend_on(const Domain& domain, const Cable& link);

/// True if the forwarding address of some external is in the link's subnet.
bool has_forwarding_address(const Domain& domain, const Cable& link);

/// The areas whose summaries must be up to date before the equipment of a proposal is checked in the sandbox. The areas
/// that the proposal itself changes are followed in any case, and need not be among them.
std::set<AreaIndex> areas_that_a_check_reads(const Domain& domain, const Proposal& proposal);

}  // namespace weir::spf
