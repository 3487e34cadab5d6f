#include "speaker/adjacency.hpp"

#include <fmt/core.h>

namespace weir::speaker {
namespace {

/// RFC 2328 §9.4, steps 2 and 3. Step 4 never applies to a router of priority 0.
void elect(Interface& interface) {
  // Candidates rank by whether they claim the role, then by priority, then by router ID. The last field is the result.
  using Rank = std::tuple<bool, std::uint8_t, RouterId, std::uint32_t>;
  Rank designated, backup;
  for (const Neighbor& neighbor : interface.neighbors) {
    const tlv::Hello& hello = neighbor.effective_hello();
    const bool takes_part = neighbor.state >= NeighborState::two_way || neighbor.restart;
    if (!interface.broadcast || !takes_part || hello.priority == 0) continue;
    const std::uint32_t id = neighbor.election_id();
    if (hello.designated == id) {
      designated = std::max(designated, Rank{true, hello.priority, neighbor.router, id});
    } else {
      backup = std::max(backup, Rank{hello.backup == id, hello.priority, neighbor.router, id});
    }
  }
  interface.backup = std::get<3>(backup);
  interface.designated = std::get<3>(std::get<0>(designated) ? designated : backup);
}

}  // namespace

void Adjacencies::set_state(Neighbor& neighbor, NeighborState state, std::string_view cause) {
  if (state == neighbor.state) return;
  const NeighborState before = std::exchange(neighbor.state, state);
  neighbor.since = clock_.now();
  if (state <= NeighborState::ex_start) {
    neighbor.adjacency_id = 0;
    neighbor.exchange = {};
    neighbor.requests.clear();
    neighbor.retransmissions.clear();
    neighbor.acknowledgments.clear();
  }
  if (state == NeighborState::full || before == NeighborState::full) links_changed(neighbor.interface);
  outbox_.output.events.push_back({neighbor.status(), before, std::string(cause)});
}

void Adjacencies::two_way_received(Neighbor& neighbor) {
  if (neighbor.state == NeighborState::init) set_state(neighbor, NeighborState::two_way, "it has heard us");
  review(neighbor.interface);
}

void Adjacencies::start_exchange(Neighbor& neighbor, std::string_view cause) {
  set_state(neighbor, NeighborState::ex_start, cause);
  neighbor.adjacency_id = ++last_adjacency_id_;
  ++neighbor.description_sequence;
  neighbor.exchange.resend_at = clock_.now();
}

void Adjacencies::check_loading_done(Neighbor& neighbor) {
  if (neighbor.state == NeighborState::loading && neighbor.requests.empty()) {
    set_state(neighbor, NeighborState::full, "every requested LSA has arrived");
  }
}

/// On an interface that allows only one adjacency, the neighbour in the most advanced state gets it. The others are
/// left out of our Hellos, so they see weir in state Init. The reserve that has waited longest takes over when the
/// chosen neighbour goes, or is stuck in ExStart, as happens with a wrong MTU.
void Adjacencies::choose_sole_adjacency(Interface& interface) {
  const Timestamp now = clock_.now();
  const Timestamp ex_start_timeout = std::max<Timestamp>(interface.config.dead, 3 * interface.config.retransmit);
  const auto rank = [&](const Neighbor& neighbor) {
    const bool stuck = neighbor.state == NeighborState::ex_start && neighbor.since + ex_start_timeout <= now;
    return std::tuple(neighbor.counts_as_full(), !stuck, neighbor.state, now - neighbor.since);
  };
  const auto chosen = interface.allows_one_adjacency() ? std::ranges::max_element(interface.neighbors, {}, rank)
                                                       : interface.neighbors.end();
  const bool taken =
      chosen != interface.neighbors.end() && (chosen->counts_as_full() || chosen->state >= NeighborState::two_way);
  for (Neighbor& neighbor : interface.neighbors) {
    const bool in_reserve = taken && &neighbor != &*chosen;
    if (std::exchange(neighbor.in_reserve, in_reserve) != in_reserve) interface.hello_at = now;
    if (!in_reserve || !chosen->counts_as_full()) continue;
    outbox_.warn(
        Sender::of(neighbor), "second_adjacency",
        fmt::format("it stays in reserve, since a second adjacency beside {} would let OSPFv2 route through weir. "
                    "For both, give each an [[interface]] with its own address, and name it in neighbors",
                    to_string(chosen->router)));
  }
}

void Adjacencies::review(Interface& interface) {
  const auto before = std::pair(interface.broadcast, interface.designated);
  if (interface.config.network_type == NetworkType::automatic) {
    interface.broadcast = std::ranges::any_of(
        interface.neighbors, [](const Neighbor& neighbor) { return neighbor.effective_hello().designated != 0; });
  }
  elect(interface);
  if (before != std::pair(interface.broadcast, interface.designated)) links_changed(interface);
  choose_sole_adjacency(interface);
  for (Neighbor& neighbor : interface.neighbors) {
    const std::uint32_t id = neighbor.election_id();
    const bool wanted =
        interface.broadcast ? id == interface.designated || id == interface.backup : !neighbor.in_reserve;
    if (wanted && neighbor.state == NeighborState::two_way) start_exchange(neighbor, "an adjacency is wanted");
    if (!wanted && neighbor.state > NeighborState::two_way) {
      set_state(neighbor, NeighborState::two_way,
                neighbor.in_reserve ? "the interface has its one adjacency"
                                    : "it is neither the designated router nor the backup");
    }
  }
}

void Adjacencies::drop_neighbors(Interface& interface, std::string_view cause,
                                 const std::function<bool(const Neighbor&)>& matches) {
  const auto dropped = interface.neighbors.remove_if([&](Neighbor& neighbor) {
    if (!matches(neighbor)) return false;
    set_state(neighbor, NeighborState::down, cause);
    return true;
  });
  if (dropped == 0) return;
  review(interface);
  links_changed(interface);
}

}  // namespace weir::speaker
