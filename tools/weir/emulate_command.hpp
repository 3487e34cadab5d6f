// The commands that run the emulator. Each returns its exit status, and throws with a message for the user.
#pragma once

#include "query/query.hpp"
#include "testbed/scenario/flags.hpp"

namespace weir::emulate {

/// `weir emulate` into weir's own engine.
int run(const Flags& flags, listings::Format format);
/// `weir emulate` with a port.
int run_on_port(const Flags& flags, listings::Format format);
/// `weir generate`: only the capture.
int generate(const Flags& flags);

}  // namespace weir::emulate
