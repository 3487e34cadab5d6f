// `weir view`: the service's API and map, for files.
#pragma once

#include "tools/weir/arguments.hpp"

namespace weir::service {

/// Serves until SIGINT or SIGTERM.
[[noreturn]] void view(const cli::Arguments& arguments);

}  // namespace weir::service
