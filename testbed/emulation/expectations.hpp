// Judges a scenario's expectations.
#pragma once

#include "testbed/emulation/assessment.hpp"
#include "testbed/emulation/drain_log.hpp"

namespace weir::testbed {

struct Evidence {
  const Network& network;
  const Engine& engine;
  const DrainLog& log;
  /// Of the last step that shut links down, if any has.
  const Assessment* assessment;
};

/// What is so in place of the expectation. Empty if it holds.
std::string check(const Expectation& expectation, const Evidence& evidence);
/// With commas between them.
std::string names_of(const Network& network, std::span<const NodeId> nodes);

}  // namespace weir::testbed
