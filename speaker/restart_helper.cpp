// Helps a neighbour through its graceful restart (RFC 3623 §3, RFC 5187).
//
// A change to the topology does not end the help, as §3.2 (3) allows. That rule guards against loops through the
// helper, and no path leads through weir. The routers that forward for the neighbour end their own help.
#include <fmt/core.h>

#include "speaker/router.hpp"
#include "tlv/grace.hpp"

namespace weir::speaker {

/// The neighbour is found by the LSA's advertising router, since on a LAN the designated router may have passed it on.
void Router::follow_grace_lsa(Interface& interface, const lsdb::Key& key) {
  const lsdb::Record* record = find(key);
  const Timestamp until = record != nullptr ? record->arrived() + tlv::GraceLsa{record->lsa()}.time_left() : now_;
  for (Neighbor& neighbor : interface.neighbors) {
    if (neighbor.router != key.router) continue;
    if (until <= now_) {
      if (neighbor.restart) stop_helping(neighbor, "it has ended its graceful restart");
    } else if (neighbor.restart) {
      neighbor.restart->until = until;
    } else if (neighbor.state >= NeighborState::two_way) {
      neighbor.restart = {until, neighbor.state == NeighborState::full, neighbor.hello};
      outbox.notify(neighbor, fmt::format("it is restarting gracefully, and has weir's help for up to {} s",
                                          std::chrono::ceil<std::chrono::seconds>(until - now_).count()));
    }
  }
}

void Router::stop_helping(Neighbor& neighbor, std::string_view cause) {
  neighbor.restart.reset();
  outbox.notify(neighbor, cause);
  review_adjacencies(neighbor.interface);
  plan_router_lsa(neighbor.interface);
}

/// A neighbour that is being helped outlives the dead interval and a lost carrier, but its adjacency and its sequence
/// numbers do not. It may come back with lower ones (§2.1 (2)).
void Router::suspend(Neighbor& neighbor, std::string_view cause) {
  set_state(neighbor, NeighborState::down, cause);
  neighbor.replay_guard = {};
}

void Router::expire_neighbors(Interface& interface) {
  constexpr std::string_view kSilence = "nothing heard for the dead interval";
  const auto is_silent = [&](const Neighbor& neighbor) { return neighbor.heard + interface.config.dead <= now_; };
  for (Neighbor& neighbor : interface.neighbors) {
    if (neighbor.restart && neighbor.restart->until <= now_) stop_helping(neighbor, "its grace period has run out");
    if (neighbor.restart && is_silent(neighbor)) suspend(neighbor, kSilence);
  }
  drop_neighbors(interface, kSilence,
                 [&](const Neighbor& neighbor) { return !neighbor.restart && is_silent(neighbor); });
}

}  // namespace weir::speaker
