// Who becomes adjacent: the neighbour state machine (RFC 2328 §10.3 and §10.4) and the election (§9.4).
#include <fmt/core.h>

#include "speaker/router.hpp"

namespace weir::speaker {
namespace {

/// Steps 2 and 3. Step 4 never applies to a router of priority 0.
void elect(Interface& interface) {
  // Whether it claims the role, its priority, its router ID, and then its name.
  using Rank = std::tuple<bool, std::uint8_t, RouterId, std::uint32_t>;
  Rank designated, backup;
  for (const Neighbor& neighbor : interface.neighbors) {
    const tlv::Hello& hello = neighbor.claims();
    const bool takes_part = neighbor.state >= NeighborState::two_way || neighbor.restart;
    if (!interface.broadcast || !takes_part || hello.priority == 0) continue;
    const std::uint32_t name = neighbor.election_name();
    if (hello.designated == name) {
      designated = std::max(designated, Rank{true, hello.priority, neighbor.router, name});
    } else {
      backup = std::max(backup, Rank{hello.backup == name, hello.priority, neighbor.router, name});
    }
  }
  interface.backup = std::get<3>(backup);
  interface.designated = std::get<3>(std::get<0>(designated) ? designated : backup);
}

}  // namespace

void Router::set_state(Neighbor& neighbor, NeighborState state, std::string_view cause) {
  if (state == neighbor.state) return;
  const NeighborState before = std::exchange(neighbor.state, state);
  neighbor.since = now_;
  if (state <= NeighborState::ex_start) {
    neighbor.adjacency = 0;
    neighbor.exchange = {};
    neighbor.requests.clear();
    neighbor.retransmissions.clear();
    neighbor.acknowledgments.clear();
  }
  if (state == NeighborState::full || before == NeighborState::full) plan_router_lsa(neighbor.interface);
  outbox.output.events.push_back({neighbor.status(), before, std::string(cause)});
}

void Router::two_way_received(Neighbor& neighbor) {
  if (neighbor.state == NeighborState::init) set_state(neighbor, NeighborState::two_way, "it has heard us");
  review_adjacencies(neighbor.interface);
}

/// Also the action for SeqNumberMismatch and BadLSReq.
void Router::start_exchange(Neighbor& neighbor, std::string_view cause) {
  set_state(neighbor, NeighborState::ex_start, cause);
  neighbor.adjacency = ++adjacencies_started_;
  ++neighbor.description_sequence;
  neighbor.exchange.resend_at = now_;
}

/// The one that is furthest on keeps the adjacency. The others see weir in Init. The one that has waited longest takes
/// over when that neighbour goes, or is stuck in ExStart, as it is with a wrong MTU.
void Router::hold_back_further_neighbors(Interface& interface) {
  const Timestamp patience = std::max<Timestamp>(interface.config.dead, 3 * interface.config.retransmit);
  const auto claim = [&](const Neighbor& neighbor) {
    const bool stuck = neighbor.state == NeighborState::ex_start && neighbor.since + patience <= now_;
    return std::tuple(neighbor.counts_as_full(), !stuck, neighbor.state, now_ - neighbor.since);
  };
  const auto chosen = interface.allows_one_adjacency() ? std::ranges::max_element(interface.neighbors, {}, claim)
                                                       : interface.neighbors.end();
  const bool taken =
      chosen != interface.neighbors.end() && (chosen->counts_as_full() || chosen->state >= NeighborState::two_way);
  for (Neighbor& neighbor : interface.neighbors) {
    const bool held_back = taken && &neighbor != &*chosen;
    if (std::exchange(neighbor.held_back, held_back) != held_back) interface.hello_at = now_;
    if (!held_back || !chosen->counts_as_full()) continue;
    outbox.warn(
        Sender::of(neighbor), "second_adjacency",
        fmt::format("it stays in reserve, since a second adjacency beside {} would let OSPFv2 route through weir. "
                    "For both, give each an [[interface]] with its own address, and name it in neighbors",
                    to_string(chosen->router)),
        now_);
  }
}

/// The event NeighborChange, and then AdjOK? for each neighbour.
void Router::review_adjacencies(Interface& interface) {
  const auto before = std::pair(interface.broadcast, interface.designated);
  if (interface.config.network_type == NetworkType::automatic) {
    interface.broadcast = std::ranges::any_of(
        interface.neighbors, [](const Neighbor& neighbor) { return neighbor.claims().designated != 0; });
  }
  elect(interface);
  if (before != std::pair(interface.broadcast, interface.designated)) plan_router_lsa(interface);
  hold_back_further_neighbors(interface);
  for (Neighbor& neighbor : interface.neighbors) {
    const std::uint32_t name = neighbor.election_name();
    const bool wanted =
        interface.broadcast ? name == interface.designated || name == interface.backup : !neighbor.held_back;
    if (wanted && neighbor.state == NeighborState::two_way) start_exchange(neighbor, "an adjacency is wanted");
    if (!wanted && neighbor.state > NeighborState::two_way) {
      set_state(neighbor, NeighborState::two_way,
                neighbor.held_back ? "the interface has its one adjacency"
                                   : "it is neither the designated router nor the backup");
    }
  }
}

void Router::link_down(std::uint32_t port) {
  constexpr std::string_view kCause = "the link is down";
  for (Interface& interface : interfaces) {
    if (interface.config.segment.port != port) continue;
    // Behind a switch, a restarting router has seen nothing of this, and still expects the link back.
    for (Neighbor& neighbor : interface.neighbors) {
      if (neighbor.restart) suspend(neighbor, kCause);
    }
    drop_neighbors(interface, kCause, [](const Neighbor& neighbor) { return !neighbor.restart; });
  }
}

void Router::drop_neighbors(Interface& interface, std::string_view cause,
                            const std::function<bool(const Neighbor&)>& which) {
  const auto dropped = interface.neighbors.remove_if([&](Neighbor& neighbor) {
    if (!which(neighbor)) return false;
    set_state(neighbor, NeighborState::down, cause);
    return true;
  });
  if (dropped == 0) return;
  review_adjacencies(interface);
  plan_router_lsa(interface);
}

}  // namespace weir::speaker
