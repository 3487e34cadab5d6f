// Works out what the routers originate after a change, in the sandbox's copy of the domain.
#pragma once

#include "analysis/drain/sandbox.hpp"

namespace weir::spf {

void with_reconverged(Sandbox& sandbox, Domain& copy, const Alteration& change, const Following& following,
                      const std::function<void(const Domain& altered, const Alteration& all_edits)>& inspect);

}  // namespace weir::spf
