#include "speaker/router.hpp"

#include "speaker/link_layer.hpp"
#include "tlv/grace.hpp"

namespace weir::speaker {

Router::Router(Config config, lsdb::Store& store, Timestamp now)
    : clock_(now), database_(store, clock_), interfaces_(std::move(config)) {}

void Router::receive_other(const Segment& segment, Bytes frame) {
  bool answered = false;
  for (Interface& interface : interfaces_) {
    if (interface.config.segment != segment) continue;
    // Instances on one segment may share an address, and one reply is enough.
    if (std::optional<Buffer> reply = answered ? std::nullopt : answer_address_query(interface.config, frame)) {
      outbox_.output.frames.push_back({segment.port, std::move(*reply)});
      answered = true;
    }
    if (!has_left()) hello_.receive_address_answer(interface, frame);
  }
}

std::optional<Admission> Router::receive(const Received& received, std::optional<Screened> screened) {
  if (has_left()) return std::nullopt;
  if (!screened) screened = checker_.check(received);
  if (!screened) return std::nullopt;
  Interface& interface = interfaces_.at(screened->admission.interface);
  const tlv::Packet packet{received.bytes};
  const Sender sender{interface, received.ends.source, packet.router()};

  // Only a Hello can introduce a neighbour.
  Neighbor* neighbor = interface.find_neighbor(sender.address, sender.router);
  if (packet.type() == tlv::PacketType::hello) {
    if (!hello_.acceptable(sender, tlv::Hello::read(packet))) return std::nullopt;
    if (neighbor == nullptr) neighbor = hello_.add_neighbor(interface, sender);
  } else if (neighbor == nullptr || neighbor->state == NeighborState::down) {
    outbox_.count_refusal("unknown_neighbor");
    return std::nullopt;
  }
  if (neighbor == nullptr || !checker_.accept_from(*neighbor, received, screened->sequence)) return std::nullopt;
  clock_.wake();

  if (packet.type() == tlv::PacketType::hello) {
    hello_.receive(*neighbor, tlv::Hello::read(packet), received);
  } else if (packet.type() == tlv::PacketType::database_description) {
    exchange_.receive(*neighbor, tlv::Description::read(packet));
  } else if (!neighbor->floods()) {
    outbox_.count_refusal("not_adjacent");
  } else if (packet.type() == tlv::PacketType::ls_request) {
    requests_.receive(*neighbor, packet.body());
  } else if (packet.type() == tlv::PacketType::ls_ack) {
    flooder_.receive_acknowledgment(*neighbor, packet.body());
  } else {
    screened->admission.adjacency = neighbor->adjacency_id;
    return screened->admission;
  }
  return std::nullopt;
}

void Router::installed(const Admission& admission, std::span<const Installed> lsas) {
  if (has_left()) return;
  clock_.wake();
  Interface& interface = interfaces_.at(admission.interface);
  // If the adjacency has ended since the admission, the LSAs are in the store anyway, and must still be flooded.
  const auto found = std::ranges::find(interface.neighbors, admission.adjacency, &Neighbor::adjacency_id);
  Neighbor* sender = found != interface.neighbors.end() && found->floods() ? &*found : nullptr;
  for (const Installed& lsa : lsas) {
    // The store is full. The LSA is not acknowledged, so the neighbour sends it again, when there may be room.
    if (lsa.outcome == lsdb::Outcome::refused) continue;
    if (lsa.key.scope() == tlv::Scope::link) {
      interface.link_lsas[id_of(lsa.key)] = lsa.key.link;
      if (tlv::GraceLsa::is(interface.version(), {lsa.header})) restart_helper_.receive_grace_lsa(interface, lsa.key);
    }
    if (lsa.outcome == lsdb::Outcome::installed) {
      flooder_.receive_newer(interface, sender, lsa);
      // RFC 2328 §13 (5f).
      if (interface.domain.is_ours(lsa.key.router)) originator_.receive_self_originated(lsa.key, interface);
    } else if (sender != nullptr && sender->floods()) {
      flooder_.receive_not_newer(*sender, lsa);
    }
  }
}

void Router::link_down(std::uint32_t port) {
  for (Interface& interface : interfaces_) {
    if (interface.config.segment.port != port) continue;
    restart_helper_.link_down(interface);
    adjacencies_.drop_neighbors(interface, kCauseLinkDown, [](const Neighbor& neighbor) { return !neighbor.restart; });
  }
}

void Router::advance() {
  if (clock_.now() < clock_.deadline() || has_left()) return;
  // RFC 4222 §2 (1): Hellos and acknowledgments go first.
  for (Interface& interface : interfaces_) {
    expire_neighbors(interface);
    hello_.send_if_due(interface);
    flooder_.send_acknowledgments(interface);
  }
  originator_.originate_due();
  departure_.advance();
  for (Interface& interface : interfaces_) {
    for (Neighbor& neighbor : interface.neighbors) {
      exchange_.send_if_due(neighbor);
      requests_.send(neighbor);
      flooder_.send_updates(neighbor);
    }
  }
  clock_.set_deadline(has_left() ? kNever : earliest_timer());
}

void Router::expire_neighbors(Interface& interface) {
  restart_helper_.run_timers(interface);
  adjacencies_.drop_neighbors(interface, kCauseInactivity, [now = clock_.now()](const Neighbor& neighbor) {
    return !neighbor.restart && neighbor.dead_at() <= now;
  });
}

Timestamp Router::earliest_timer() const {
  Timestamp earliest = std::min(departure_.deadline(), originator_.deadline());
  for (const Interface& interface : interfaces_) {
    earliest = std::min(earliest, interface.hello_at);
    for (const Neighbor& neighbor : interface.neighbors) earliest = std::min(earliest, neighbor.deadline());
  }
  return earliest;
}

}  // namespace weir::speaker
