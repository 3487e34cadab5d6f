// Works out what the routers of a domain would originate after a change. The steps run in this order, and each reads
// what the earlier ones have originated:
//
// 1. Virtual links take their new costs, or go down (virtual_links.hpp).
// 2. A border router leaves each area in which it has no interface left, and may stop being a border router.
// 3. NSSA translators withdraw, update or take over their external LSAs (translators.hpp).
// 4. Border routers recompute their summaries (border_router.hpp), in rounds, until none changes.
#pragma once

#include "analysis/drain/sandbox.hpp"

namespace weir::spf {

/// The body of Sandbox::follow(). `copy` must equal the sandbox's original, and does so again on return, unless this
/// throws. It throws std::runtime_error if the summaries do not converge.
void with_reconverged(Sandbox& sandbox, Domain& copy, const Alteration& change, const Following& following,
                      const std::function<void(const Domain& altered, const Alteration& all_edits)>& inspect);

}  // namespace weir::spf
