// `weir view`: the service's API and map, for files.
#pragma once

#include "tools/weir/arguments.hpp"

namespace weir::cli {

/// Serves until SIGINT or SIGTERM.
[[noreturn]] void view(const Arguments& arguments);

}  // namespace weir::cli
