// What routers learn, and when, as a network goes from one settled state to the next.
#pragma once

#include "testbed/emulation/emulator.hpp"

namespace weir::testbed {

/// Of a network with one customer, in which costs only rise. Time runs from the cause.
struct Transition {
  static constexpr std::uint32_t kAbsent = UINT32_MAX;

  /// An LSA that raises a cost, or takes a link away.
  struct Change {
    NodeId originator{};
    Millis time{};
    std::uint32_t cost = 0;
  };

  /// Of leaving by each end, beforehand.
  std::vector<std::uint32_t> costs;
  std::unordered_map<EndId, std::vector<Change>> changes;
  /// By link: it carries nothing from the start, whatever its routers think.
  std::vector<bool> broken;
};

/// Lets the emulator come to rest, calls `cause`, and lets it settle again.
Transition record_transition(Emulator& emulator, const Behaviour& behaviour, const std::function<void()>& cause);

}  // namespace weir::testbed
