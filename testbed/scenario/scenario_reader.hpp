// From a scenario file and flags to a network and its steps.
#pragma once

#include "import/setting.hpp"
#include "testbed/emulation/targets.hpp"
#include "testbed/scenario/flags.hpp"
#include "testbed/topology/networks.hpp"

namespace weir::emulate {

using import::Setting;

/// Makes the network of a [topology] that names a capture. The command gives it, since it knows how to read any input.
using CaptureLoader = testbed::Network (*)(const Setting& table, const testbed::Recipe&, std::optional<Protocol>);

/// `protocol` is the default, where a port implies one. Throws InputError with the file, line and key at
/// fault, or the flag.
testbed::Scenario read_scenario(const Flags& flags, CaptureLoader read_capture, std::optional<Protocol> protocol = {});

// The parts of that.
testbed::Network read_network(const Setting& top, testbed::Recipe recipe, std::optional<Protocol> protocol,
                              CaptureLoader read_capture);
testbed::Network read_links(const Setting& links, const testbed::Recipe& recipe);
void read_steps(const Setting& steps, const testbed::Targets& targets, testbed::Scenario& scenario);

testbed::Millis read_seconds(const Setting& setting, double least = 0);

/// Returns make(), and blames the setting for what that refuses.
template <typename Make>
auto blaming(const Setting& setting, Make make) {
  try {
    return make();
  } catch (const std::invalid_argument& error) {
    setting.fail(error.what());
  } catch (const std::length_error& error) {
    setting.fail(error.what());
  }
}

}  // namespace weir::emulate
