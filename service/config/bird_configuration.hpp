// Writes the part of a BIRD 2 route reflector's configuration that takes weir's costs (`weir run --print-bird`).
#pragma once

#include "service/config/config.hpp"

namespace weir::service {

/// Throws InputError if the configuration has no client group or no reflector, or does not say which address weir has.
std::string bird_configuration(const Config& config);

}  // namespace weir::service
