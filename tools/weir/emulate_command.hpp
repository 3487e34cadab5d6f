// The commands that run the emulator. Each returns its exit status, and throws with a message for the user.
#pragma once

#include "query/query.hpp"
#include "testbed/scenario/scenario_reader.hpp"

namespace weir::emulate {

/// Runs `weir emulate` without a port: the flood goes only to weir's own engine.
int run(const Flags& flags, query::Format format);
/// Runs `weir emulate` against a real router on a port.
int run_on_port(const Flags& flags, query::Format format);
/// Runs `weir generate` with the emulator, which writes a capture and no report.
int generate(const Flags& flags);

/// The CaptureLoader that these commands pass to read_scenario().
testbed::Network read_captured_network(const Setting& table, const testbed::Recipe& recipe,
                                       std::optional<Protocol> protocol);

}  // namespace weir::emulate
