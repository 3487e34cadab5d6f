// Follows packets hop by hop during a transition, while each router has heard only some of the news.
#pragma once

#include "testbed/emulation/transition.hpp"

namespace weir::testbed {

/// What befalls one pair's packets, on the worst of their equal-cost paths.
struct Fate {
  Millis black_holed{};
  Millis looping{};
  /// It had a path before, and has none after.
  bool cut_off = false;
  bool operator==(const Fate&) const = default;
};

/// Costs only rise, so a router whose old paths are untouched keeps them throughout. Only the others search again, and
/// only until they meet such a router.
class Forwarding {
 public:
  /// From an LSA's arrival until the router forwards by it: RFC 8405's initial delay.
  static constexpr Millis kSpfDelay{50};

  /// Each arc that it looks at is taken from `budget`. Once that is spent, its answers mean nothing.
  Forwarding(const Wiring& wiring, Transition transition, std::int64_t& budget);

  void aim_at(NodeId destination);
  Fate fate(NodeId source);

 private:
  static constexpr std::uint64_t kFar = UINT64_MAX;

  struct Hop {
    NodeId next;
    bool broken;
    auto operator<=>(const Hop&) const = default;
  };
  /// A router's next hops, from the end of the one before.
  struct Spell {
    Millis until;
    std::vector<Hop> hops;
  };

  void measure_from(NodeId destination);
  void find_affected();
  bool on_old_path(EndId end) const;
  Millis arrival(const Transition::Change& change, NodeId router);
  std::uint32_t cost_in_view(EndId end, NodeId router, Millis time);
  const Spell& spell_at(NodeId router, Millis time);
  /// Returns the unaffected nodes at which the shortest paths leave the search.
  std::vector<NodeId> search(NodeId router, Millis time);
  Spell trace_back(NodeId router, Millis time, std::vector<NodeId> open);

  const Wiring& wiring_;
  const Network& network_;
  Transition transition_;
  std::int64_t& budget_;
  /// By end.
  std::vector<bool> changing_;
  std::vector<EndId> disturbed_;
  std::unordered_map<NodeId, std::vector<std::uint32_t>> flood_delays_;

  // For one destination.
  std::vector<std::uint64_t> old_distances_;
  std::vector<bool> affected_;
  std::unordered_map<NodeId, std::deque<Spell>> spells_;
  // For one search.
  std::vector<std::uint64_t> reached_;
  std::vector<NodeId> touched_;
};

}  // namespace weir::testbed
