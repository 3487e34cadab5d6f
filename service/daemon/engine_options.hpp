// Turns the service's configuration into the engine's, with what the kernel says of its interfaces.
#pragma once

#include "engine/engine.hpp"
#include "service/config/config.hpp"

namespace weir::service {

/// Throws InputError for an interface that cannot be used.
EngineOptions live_engine_options(const Config& config);

}  // namespace weir::service
