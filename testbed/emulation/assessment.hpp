// What it would cost to pull something: who is cut off, and what a graceful shutdown saves over a hard failure.
#pragma once

#include "testbed/emulation/scenario.hpp"

namespace weir::testbed {

struct Assessment {
  /// Counts of the pairs examined, without those that are cut off.
  struct Harm {
    std::uint64_t black_holed = 0;
    std::uint64_t looping = 0;
    /// That any one pair is black-holed, and is looping.
    Millis longest_black_hole{};
    Millis longest_loop{};
  };

  /// Sorted. They lose their last path to the greater part of their network.
  std::vector<NodeId> cut_off;
  /// Ordered pairs of routers, in the customers that the step touches and without the routers that are pulled.
  std::uint64_t pairs = 0;
  /// All of them, or a random sample.
  std::uint64_t examined = 0;
  std::uint64_t pairs_cut_off = 0;
  /// It is shut down, the network settles, and then it fails.
  Harm graceful;
  /// It just fails.
  Harm hard;
};

/// For a step that shuts links down, from the state in which the earlier steps leave the network. It examines pairs
/// until it has looked at about `budget` arcs. Zero examines up to 50,000 pairs exactly, and gives more about a second.
Assessment assess(const Scenario& scenario, std::size_t step, std::int64_t budget = 0);

}  // namespace weir::testbed
