// Builds the live engine's options from the service's configuration and from the kernel's settings for its interfaces.
#pragma once

#include "engine/engine.hpp"
#include "service/config/config.hpp"

namespace weir::service {

/// Throws InputError for an interface that cannot be used.
EngineOptions live_engine_options(const Config& config);

}  // namespace weir::service
