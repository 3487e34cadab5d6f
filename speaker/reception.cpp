// The checks that every packet passes, and its way to the code for its type (RFC 2328 §8.2, RFC 5340 §4.2.2).
#include <fmt/core.h>

#include "speaker/router.hpp"

namespace weir::speaker {
namespace {

std::uint8_t instance_id(const Interface& interface) {
  return interface.version() == Version::v3 ? interface.config.v3_instance_id : 0;
}

}  // namespace

/// Of the interfaces that the packet is addressed to, the one that it fits best.
Interface* Router::interface_for(const Received& received) {
  const tlv::Packet packet{received.bytes};
  const auto fit = [&](const Interface& interface) {
    return std::tuple(instance_id(interface) == tlv::instance_id(packet), interface.hears(received.ends.source),
                      interface.on_subnet(received.ends.source), interface.config.area == packet.area());
  };
  Interface* best = nullptr;
  for (Interface& interface : interfaces) {
    if (interface.config.segment != received.segment) continue;
    // AllDRouters is not for a router of priority 0.
    const Address& destination = received.ends.destination;
    if (destination != interface.config.address && destination != interface.all_spf_routers()) continue;
    if (best == nullptr || fit(interface) > fit(*best)) best = &interface;
  }
  return best;
}

/// A port may show us what we send, and two of our interfaces may share a network.
bool Router::sent_by_us(const Received& received) const {
  const RouterId sender = tlv::Packet{received.bytes}.router();
  return std::ranges::any_of(interfaces, [&](const Interface& own) {
    return own.router == sender && own.config.address == received.ends.source;
  });
}

bool Router::header_acceptable(const Sender& sender, const Received& received) {
  const Interface& interface = sender.interface;
  const tlv::Packet packet{received.bytes};
  const auto refuse = [&](std::string_view reason, std::string_view text) {
    outbox.refuse(sender, reason, text, now_);
    return false;
  };
  if (packet.version() != interface.version()) {
    return refuse("version_mismatch",
                  fmt::format("its version is {} and ours is {}", raw(packet.version()), raw(interface.version())));
  }
  if (!tlv::well_formed(packet)) {
    return refuse("malformed", fmt::format("it is malformed: type {}, length {}, in {} bytes", raw(packet.type()),
                                           packet.length(), packet.bytes.size()));
  }
  if (tlv::instance_id(packet) != instance_id(interface)) {
    // Other instances may share the link, so this is worth a line only while ours has found nobody.
    if (interface.neighbors.empty()) {
      return refuse("instance_mismatch", fmt::format("its instance ID is {} and ours is {}", tlv::instance_id(packet),
                                                     instance_id(interface)));
    }
    outbox.count_refusal("instance_mismatch");
    return false;
  }
  if (!packet.checksum_valid(received.ends)) return refuse("checksum", "its checksum is wrong");
  if (packet.area() != interface.config.area) {
    return refuse("area_mismatch", fmt::format("its area is {} and ours is {}", to_string(packet.area()),
                                               to_string(interface.config.area)));
  }
  if (interface.domain.is_ours(packet.router())) {
    return refuse("duplicate_router_id",
                  fmt::format("duplicate router ID: ours is {} too", to_string(packet.router())));
  }
  if (sender.address == interface.config.address) return refuse("duplicate_address", "its address is ours too");
  if (!interface.hears(sender.address))
    return refuse("unconfigured_neighbor", "it is not among the interface's neighbors");
  return true;
}

bool Router::fresh(Neighbor& neighbor, const Received& received, std::optional<AuthSequence> sequence) {
  if (!sequence) return true;
  const auto passed = neighbor.replay_guard.admit(tlv::Packet{received.bytes}.type(),
                                                  tlv::is_multicast(received.ends.destination), *sequence, now_);
  if (!passed) return true;
  outbox.refuse(Sender::of(neighbor), "replay",
                fmt::format("a replay: its authentication sequence number is {}, after {}", sequence->number, *passed),
                now_);
  return false;
}

std::optional<Admission> Router::receive(const Received& received) {
  Interface* interface = interface_for(received);
  if (interface == nullptr || has_left() || sent_by_us(received)) return std::nullopt;
  const tlv::Packet packet{received.bytes};
  const Sender sender{*interface, received.ends.source, packet.router()};
  if (!header_acceptable(sender, received)) return std::nullopt;
  const Authenticator::Verdict verdict = interface->authenticator.verify(packet, received.ends, now_);
  if (!verdict.fault.empty()) {
    outbox.refuse(sender, "authentication", "authentication failed, so check the key: " + verdict.fault, now_);
    return std::nullopt;
  }

  Neighbor* neighbor = interface->neighbor_at(sender.address, sender.router);
  if (packet.type() == tlv::PacketType::hello) {
    if (!hello_acceptable(sender, tlv::Hello::read(packet))) return std::nullopt;
    if (neighbor == nullptr) neighbor = add_neighbor(*interface, sender);
  } else if (neighbor == nullptr || neighbor->state == NeighborState::down) {
    outbox.count_refusal("unknown_neighbor");
    return std::nullopt;
  }
  if (neighbor == nullptr || !fresh(*neighbor, received, verdict.sequence)) return std::nullopt;
  neighbor->heard = now_;  // RFC 4222 §2 (2)
  wake();

  if (packet.type() == tlv::PacketType::hello) {
    receive_hello(*neighbor, tlv::Hello::read(packet), received);
  } else if (packet.type() == tlv::PacketType::database_description) {
    receive_description(*neighbor, tlv::Description::read(packet));
  } else if (!neighbor->floods()) {
    outbox.count_refusal("not_adjacent");
  } else if (packet.type() == tlv::PacketType::ls_request) {
    receive_request(*neighbor, packet.body());
  } else if (packet.type() == tlv::PacketType::ls_ack) {
    receive_acknowledgment(*neighbor, packet.body());
  } else {
    const InterfaceConfig& config = interface->config;
    return Admission{
        {config.domain, config.area, sender.address, now_}, interface->index, config.area_type, neighbor->adjacency};
  }
  return std::nullopt;
}

}  // namespace weir::speaker
