// The summaries that border routers would withdraw once links are pulled (RFC 2328 §12.4.3).
#pragma once

#include "spf/what_if.hpp"

namespace weir::spf {

/// Those that a border router's own routes justify now, and would no longer. So one for an area that the database does
/// not hold stays. It makes the border routers the trial's roots, at a full run each.
std::vector<Withdrawal> find_withdrawals(WhatIf& trial, std::span<const Supposition> suppositions, Metrics view);

}  // namespace weir::spf
