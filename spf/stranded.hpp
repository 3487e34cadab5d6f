// What a what-if cannot see by itself: the summaries that border routers would withdraw.
#pragma once

#include "spf/what_if.hpp"

namespace weir::spf {

/// The prefixes that no border router reaches within an area any more, once the links are pulled. It takes two full
/// runs for each border router.
std::set<Prefix> stranded_prefixes(WhatIf& trial, std::vector<Supposition> suppositions, Metrics view);

}  // namespace weir::spf
