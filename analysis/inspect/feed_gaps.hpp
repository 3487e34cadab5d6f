// What a database that was made from BGP-LS lacks, where that matters to its routes. BGP-LS has no form for ASBR
// summaries or for virtual links (RFC 9552 §5.7 and §5.8).
#pragma once

#include "spf/graph/domain.hpp"

namespace weir::spf {

/// Why LSAs are missing from a BGP-LS feed, and what to do.
constexpr std::string_view kFeedGapCure =
    "the BGP-LS feed has links to them, and nothing from them. Look for a filter on the feed's way";

bool is_from_feed(const Area& area);
/// A speaker on the feed's way has dropped the prefixes' metrics, and most likely the forwarding addresses with them.
bool feed_lacks_prefix_metrics(const Domain& domain);
/// A sentence for each gap. There is none unless the domain is from a feed.
std::vector<std::string> feed_gaps(const Domain& domain);

}  // namespace weir::spf
