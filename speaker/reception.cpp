#include "speaker/reception.hpp"

#include <fmt/core.h>

namespace weir::speaker {
namespace {

constexpr std::string_view kInstanceMismatch = "instance_mismatch";

std::uint8_t instance_id(const Interface& interface) {
  return interface.version() == Version::v3 ? interface.config.v3_instance_id : 0;
}

}  // namespace

std::optional<Screened> PacketChecker::check(const Received& received) {
  const Interface* interface = interface_for(received);
  if (interface == nullptr) return std::nullopt;
  const std::variant<Screened, Fault> result = examine(*interface, received, clock_.now());
  const Fault* fault = std::get_if<Fault>(&result);
  if (fault == nullptr) return std::get<Screened>(result);
  // Other instances may share the link, so a mismatch is logged only while our instance has no neighbour.
  if (fault->reason == kInstanceMismatch && !interface->neighbors.empty()) {
    outbox_.count_refusal(fault->reason);
  } else {
    outbox_.refuse({*interface, received.ends.source, tlv::Packet{received.bytes}.router()}, fault->reason,
                   fault->text);
  }
  return std::nullopt;
}

std::optional<Screened> PacketChecker::screen(const Received& received, Timestamp now) const {
  const Interface* interface = interface_for(received);
  if (interface == nullptr) return std::nullopt;
  const std::variant<Screened, Fault> result = examine(*interface, received, now);
  return std::holds_alternative<Screened>(result) ? std::optional(std::get<Screened>(result)) : std::nullopt;
}

std::variant<Screened, PacketChecker::Fault> PacketChecker::examine(const Interface& interface,
                                                                    const Received& received, Timestamp now) {
  if (std::optional<Fault> fault = fault_in_header(interface, received)) return std::move(*fault);
  const Authenticator::Verdict verdict = interface.authenticator.verify({received.bytes}, received.ends, now);
  if (!verdict.fault.empty())
    return Fault{"authentication", "authentication failed, so check the key: " + verdict.fault};
  const InterfaceConfig& config = interface.config;
  return Screened{{{config.domain, config.area, received.ends.source, now}, interface.index, config.area_type},
                  verdict.sequence};
}

/// Several interfaces may share a segment. This returns the best match among those that the packet is addressed to, so
/// that a packet which suits none is refused for the most telling reason.
const Interface* PacketChecker::interface_for(const Received& received) const {
  const tlv::Packet packet{received.bytes};
  const auto match = [&](const Interface& interface) {
    return std::tuple(instance_id(interface) == tlv::instance_id(packet),
                      interface.accepts_source(received.ends.source), interface.on_subnet(received.ends.source),
                      interface.config.area == packet.area());
  };
  const Interface* best = nullptr;
  for (const Interface& interface : interfaces_) {
    if (interface.config.segment != received.segment) continue;
    // A router of priority 0 does not listen to AllDRouters.
    const Address& destination = received.ends.destination;
    if (destination != interface.config.address && destination != interface.all_spf_routers()) continue;
    if (best == nullptr || match(interface) > match(*best)) best = &interface;
  }
  return best != nullptr && !sent_by_us(received) ? best : nullptr;
}

/// A port may loop our packets back to us, and two of our interfaces may share a network.
bool PacketChecker::sent_by_us(const Received& received) const {
  const RouterId sender = tlv::Packet{received.bytes}.router();
  return std::ranges::any_of(interfaces_, [&](const Interface& interface) {
    return interface.router == sender && interface.config.address == received.ends.source;
  });
}

std::optional<PacketChecker::Fault> PacketChecker::fault_in_header(const Interface& interface,
                                                                   const Received& received) {
  const tlv::Packet packet{received.bytes};
  const Address& source = received.ends.source;
  if (packet.version() != interface.version()) {
    return Fault{"version_mismatch",
                 fmt::format("its version is {} and ours is {}", raw(packet.version()), raw(interface.version()))};
  }
  if (!tlv::well_formed(packet)) {
    return Fault{"malformed", fmt::format("it is malformed: type {}, length {}, in {} bytes", raw(packet.type()),
                                          packet.length(), packet.bytes.size())};
  }
  if (tlv::instance_id(packet) != instance_id(interface)) {
    return Fault{kInstanceMismatch,
                 fmt::format("its instance ID is {} and ours is {}", tlv::instance_id(packet), instance_id(interface))};
  }
  if (!packet.checksum_valid(received.ends)) return Fault{"checksum", "its checksum is wrong"};
  if (packet.area() != interface.config.area) {
    return Fault{"area_mismatch", fmt::format("its area is {} and ours is {}", to_string(packet.area()),
                                              to_string(interface.config.area))};
  }
  if (interface.domain.is_ours(packet.router())) {
    return Fault{"duplicate_router_id", fmt::format("duplicate router ID: ours is {} too", to_string(packet.router()))};
  }
  if (source == interface.config.address) return Fault{"duplicate_address", "its address is ours too"};
  if (!interface.accepts_source(source))
    return Fault{"unconfigured_neighbor", "it is not among the interface's neighbors"};
  return std::nullopt;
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
