// The metric at which a link is drained.
#pragma once

#include "tlv/ids.hpp"

namespace weir::spf {

/// MaxLinkMetric (RFC 6987 §3), as a plain number for sums and comparisons. It is a high cost, never "unreachable".
constexpr std::uint32_t kMaxLinkMetric = raw(Metric::max_link);

}  // namespace weir::spf
