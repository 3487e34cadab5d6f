#include "speaker/reception.hpp"

#include <fmt/core.h>

namespace weir::speaker {
namespace {

std::uint8_t instance_id(const Interface& interface) {
  return interface.version() == Version::v3 ? interface.config.v3_instance_id : 0;
}

}  // namespace

std::optional<PacketChecker::Checked> PacketChecker::check(const Received& received) {
  Interface* interface = interface_for(received);
  if (interface == nullptr || sent_by_us(received)) return std::nullopt;
  const tlv::Packet packet{received.bytes};
  const Sender sender{*interface, received.ends.source, packet.router()};
  if (!header_acceptable(sender, received)) return std::nullopt;
  const Authenticator::Verdict verdict = interface->authenticator.verify(packet, received.ends, clock_.now());
  if (!verdict.fault.empty()) {
    outbox_.refuse(sender, "authentication", "authentication failed, so check the key: " + verdict.fault);
    return std::nullopt;
  }
  return Checked{*interface, verdict.sequence};
}

/// Several interfaces may share a segment. This returns the best match among those that the packet is addressed to, so
/// that a packet which suits none is refused for the most telling reason.
Interface* PacketChecker::interface_for(const Received& received) {
  const tlv::Packet packet{received.bytes};
  const auto match = [&](const Interface& interface) {
    return std::tuple(instance_id(interface) == tlv::instance_id(packet),
                      interface.accepts_source(received.ends.source), interface.on_subnet(received.ends.source),
                      interface.config.area == packet.area());
  };
  Interface* best = nullptr;
  for (Interface& interface : interfaces_) {
    if (interface.config.segment != received.segment) continue;
    // A router of priority 0 does not listen to AllDRouters.
    const Address& destination = received.ends.destination;
    if (destination != interface.config.address && destination != interface.all_spf_routers()) continue;
    if (best == nullptr || match(interface) > match(*best)) best = &interface;
  }
  return best;
}

/// A port may loop our packets back to us, and two of our interfaces may share a network.
bool PacketChecker::sent_by_us(const Received& received) const {
  const RouterId sender = tlv::Packet{received.bytes}.router();
  return std::ranges::any_of(interfaces_, [&](const Interface& interface) {
    return interface.router == sender && interface.config.address == received.ends.source;
  });
}

bool PacketChecker::header_acceptable(const Sender& sender, const Received& received) {
  const Interface& interface = sender.interface;
  const tlv::Packet packet{received.bytes};
  const auto refuse = [&](std::string_view reason, std::string_view text) {
    outbox_.refuse(sender, reason, text);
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
    // Other instances may share the link, so the mismatch is logged only while our instance has no neighbour.
    if (interface.neighbors.empty()) {
      return refuse("instance_mismatch", fmt::format("its instance ID is {} and ours is {}", tlv::instance_id(packet),
                                                     instance_id(interface)));
    }
    outbox_.count_refusal("instance_mismatch");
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
  if (!interface.accepts_source(sender.address))
    return refuse("unconfigured_neighbor", "it is not among the interface's neighbors");
  return true;
}

bool PacketChecker::accept_from(Neighbor& neighbor, const Received& received, std::optional<AuthSequence> sequence) {
  if (sequence) {
    const auto bound = neighbor.replay_guard.admit(
        tlv::Packet{received.bytes}.type(), tlv::is_multicast(received.ends.destination), *sequence, clock_.now());
    if (bound) {
      outbox_.refuse(
          Sender::of(neighbor), "replay",
          fmt::format("a replay: its authentication sequence number is {}, after {}", sequence->number, *bound));
      return false;
    }
  }
  neighbor.last_heard = clock_.now();
  return true;
}

}  // namespace weir::speaker
