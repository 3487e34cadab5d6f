// Judges a scenario's expectations.
#pragma once

#include "testbed/emulation/assessment.hpp"
#include "testbed/emulation/drain_log.hpp"

namespace weir::testbed {

/// The state of a run, against which an expectation is checked.
struct Evidence {
  const Network& network;
  const Engine& engine;
  const DrainLog& log;
  /// The assessment of the last step that shut links down, or null if there was none.
  const Assessment* assessment;
};

/// Returns an empty string if the expectation holds, and otherwise says what was found instead.
std::string check(const Expectation& expectation, const Evidence& evidence);
/// Returns the nodes' names, separated by commas.
std::string names_of(const Network& network, std::span<const NodeId> nodes);

}  // namespace weir::testbed
