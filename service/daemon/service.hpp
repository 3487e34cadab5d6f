// `weir run`: the engine on live ports, with its API, its BGP-LS sessions and its snapshots.
#pragma once

#include "service/config/config.hpp"

namespace weir::service {

/// Serves until SIGTERM or SIGINT. Call it before any thread has been started. Throws if it cannot start or go on.
/// Returns false if it was asked to check the machine, and that lacks something.
bool run(const RunFlags& flags);

}  // namespace weir::service
