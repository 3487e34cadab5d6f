// Puts a random network through random batches of changes, and checks every result after each.
#pragma once

#include "analysis/drain/drain_state.hpp"
#include "tests/support/random_network.hpp"

namespace weir::spf {

/// What the trials have exercised, so that a test can tell that it proved something.
struct Coverage {
  std::size_t batches = 0;
  std::size_t repairs = 0;
  std::size_t full_runs = 0;
  std::size_t deltas = 0;
  std::size_t multipath_routes = 0;
  std::size_t ambiguous_drains = 0;
  std::size_t partial_drain_updates = 0;
  std::set<RouteType> route_types;
  std::set<DrainReason> drain_reasons;
};

/// With `in_bulk`, nearly every batch overflows the journal, and so takes the path that a storm of LSAs takes.
enum class Editing : std::uint8_t { usual, in_bulk };

/// Returns the first disagreement, or nothing.
std::string run_trial(const model::Recipe& recipe, std::uint32_t seed, unsigned batches, Coverage& coverage,
                      Editing editing = Editing::usual);

}  // namespace weir::spf
