// A scenario whose links cost from 0 to 99 each way, and now and then fail the two-way check.
#pragma once

#include "tests/spf/scenario.hpp"
#include "tests/support/dice.hpp"

namespace weir::spf {

class RandomCosts : public Scenario {
 public:
  model::Dice dice{1};

  void join(std::uint32_t one, std::uint32_t other) {
    if (one == other) return;
    for (model::End& end : connect(one, other, 1, model::LinkKind::unnumbered).ends) {
      end.metric = dice.below(100);
      end.listed = !dice.one_in(100);
    }
  }

  /// Adds routers that are joined at random, with four links for each router.
  void add_random_cluster(std::uint32_t first, std::uint32_t routers) {
    for (std::uint32_t at = 1; at < routers; ++at) {
      join(first + at, first + dice.below(at));
      for (int more = 0; more < 3; ++more) join(first + at, first + dice.below(routers));
    }
  }
};

}  // namespace weir::spf
