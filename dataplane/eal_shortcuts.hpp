// Spares rte_eal_init() two steps that take nearly all of its time, and that no option of DPDK 22.11 turns off.
#pragma once

#include <csignal>
#include <ctime>
#include <optional>

namespace weir::dataplane {

/// While one exists, an rte_eal_init() on its thread loads no driver plugins, and times the TSC over a few
/// milliseconds and not 100. A DPDK that works otherwise merely starts at its usual pace.
class EalShortcuts {
 public:
  EalShortcuts();
  EalShortcuts(const EalShortcuts&) = delete;
  EalShortcuts& operator=(const EalShortcuts&) = delete;
  ~EalShortcuts();

 private:
  struct sigaction old_action_ {};
  std::optional<timer_t> timer_;
};

/// Loads the network drivers that the shortcut left out.
void load_network_drivers();

}  // namespace weir::dataplane
