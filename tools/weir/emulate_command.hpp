// The commands that run the emulator. Each returns its exit status, and throws with a message for the user.
#pragma once

#include "query/query.hpp"
#include "testbed/scenario/scenario_reader.hpp"

namespace weir::emulate {

/// `weir emulate` into weir's own engine.
int run(const Flags& flags, query::Format format);
/// `weir emulate` with a port.
int run_on_port(const Flags& flags, query::Format format);
/// `weir generate`: only the capture.
int generate(const Flags& flags);

/// Their CaptureLoader.
testbed::Network read_captured_network(const Setting& table, const testbed::Recipe& recipe,
                                       std::optional<Protocol> protocol);

}  // namespace weir::emulate
