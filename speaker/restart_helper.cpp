#include "speaker/restart_helper.hpp"

#include <fmt/core.h>

#include "tlv/grace.hpp"

namespace weir::speaker {

/// The neighbour is identified by the LSA's advertising router, not by the packet's sender, since on a LAN the
/// designated router may have passed the LSA on.
void RestartHelper::receive_grace_lsa(Interface& interface, const lsdb::Key& key) {
  const Timestamp now = clock_.now();
  const lsdb::Record* record = database_.find(key);
  const Timestamp until = record != nullptr ? record->arrived() + tlv::GraceLsa{record->lsa()}.time_left() : now;
  for (Neighbor& neighbor : interface.neighbors) {
    if (neighbor.router != key.router) continue;
    if (until <= now) {
      if (neighbor.restart) stop_helping(neighbor, "it has ended its graceful restart");
    } else if (neighbor.restart) {
      neighbor.restart->until = until;
    } else if (neighbor.state >= NeighborState::two_way) {
      neighbor.restart = {until, neighbor.state == NeighborState::full, neighbor.hello, now + (until - now) / 2};
      outbox_.notify(neighbor, fmt::format("it is restarting gracefully, and has weir's help for up to {} s",
                                           std::chrono::ceil<std::chrono::seconds>(until - now).count()));
    }
  }
}

void RestartHelper::run_timers(Interface& interface) {
  const Timestamp now = clock_.now();
  for (Neighbor& neighbor : interface.neighbors) {
    if (neighbor.restart && neighbor.restart->until <= now) stop_helping(neighbor, "its grace period has run out");
    if (neighbor.restart && neighbor.dead_at() <= now) suspend(neighbor, kCauseInactivity);
  }
}

void RestartHelper::link_down(Interface& interface) {
  for (Neighbor& neighbor : interface.neighbors) {
    if (neighbor.restart) suspend(neighbor, kCauseLinkDown);
  }
}

/// Ends the adjacency but keeps the neighbour. Its authentication sequence numbers are forgotten, because it may come
/// back with lower ones (§2.1 (2)).
void RestartHelper::suspend(Neighbor& neighbor, std::string_view cause) {
  adjacencies_.set_state(neighbor, NeighborState::down, cause);
  neighbor.replay_guard = {};
}

void RestartHelper::stop_helping(Neighbor& neighbor, std::string_view cause) {
  neighbor.restart.reset();
  outbox_.notify(neighbor, cause);
  adjacencies_.review(neighbor.interface);
  adjacencies_.links_changed(neighbor.interface);
}

}  // namespace weir::speaker
