#include "speaker/outbox.hpp"

#include <fmt/core.h>

#include "speaker/link_layer.hpp"
#include "tlv/names.hpp"

namespace weir::speaker {
namespace {

std::string line_about(const Sender& sender, std::string_view text) {
  return fmt::format("{}: router {} at {}: {}", sender.interface.config.name, to_string(sender.router),
                     to_string(sender.address), text);
}

}  // namespace

void Outbox::send_to(const Neighbor& neighbor, tlv::PacketType type, Bytes body) {
  const Interface& interface = neighbor.interface;
  const bool group = interface.config.network_type == NetworkType::point_to_point && !neighbor.unicast_hellos;
  send(interface, neighbor.mac, group ? interface.all_spf_routers() : neighbor.address, type, body);
}

void Outbox::send(const Interface& interface, const MacAddress& mac, const Address& destination, tlv::PacketType type,
                  Bytes body) {
  const InterfaceConfig& config = interface.config;
  const tlv::IpEnds ends{config.address, destination};
  Buffer packet = tlv::build_packet({config.domain.protocol, interface.router, config.area, ends}, type, body);
  if (interface.version() == Version::v3) tlv::set_instance_id(packet, config.v3_instance_id);
  const Authenticator& authenticator = interface.authenticator;
  authenticator.sign(packet, ends, next_auth_sequence(authenticator.has_wide_sequences(interface.version())),
                     clock_.now());
  frame_for(config, mac, destination, packet, ++datagram_id_, [&](Bytes frame) {
    output.frames.push_back({config.segment.port, Buffer(frame.begin(), frame.end())});
  });
  ++counters.packets_sent.at(raw(type) - 1);
}

/// Sequence numbers come from the clock, so that they keep rising across a restart. A 32-bit number may repeat
/// (RFC 2328 D.3), but a 64-bit number may not. The time in its high word stands in for a boot count (RFC 7166 §4.1,
/// RFC 7474 §2).
std::uint64_t Outbox::next_auth_sequence(bool wide) {
  const Timestamp now = clock_.now();
  const std::uint64_t seconds = std::chrono::floor<std::chrono::seconds>(now).count();
  if (!wide) return seconds;
  // FRRouting refuses a packet unless the low word by itself has risen. The low word therefore counts packets. It
  // starts low enough not to overflow, and usually above the value where an earlier run stopped.
  if (wide_auth_sequence_ == 0) wide_auth_sequence_ = seconds << 32 | (now / std::chrono::milliseconds(10) & INT32_MAX);
  return ++wide_auth_sequence_;
}

bool Outbox::time_to_warn(const Interface& interface, const Address& sender, std::string_view topic) {
  constexpr std::size_t kMaxPerMinute = 256;
  if (const Timestamp now = clock_.now(); now >= forget_warnings_at_) {
    warned_.clear();
    forget_warnings_at_ = now + std::chrono::minutes(1);
  }
  return warned_.size() < kMaxPerMinute && warned_.emplace(interface.index, sender, topic).second;
}

void Outbox::warn(const Sender& sender, std::string_view topic, std::string_view text) {
  if (!time_to_warn(sender.interface, sender.address, topic)) return;
  output.warnings.push_back(line_about(sender, text));
}

void Outbox::notify(const Neighbor& neighbor, std::string_view text) {
  output.notices.push_back(line_about(Sender::of(neighbor), text));
}

void Outbox::warn(const Interface& interface, std::string_view topic, std::string_view text) {
  if (!time_to_warn(interface, {}, topic)) return;
  output.warnings.push_back(fmt::format("{}: {}", interface.config.name, text));
}

void Outbox::refuse(const Sender& sender, std::string_view reason, std::string_view text) {
  count_refusal(reason);
  warn(sender, reason, fmt::format("packet refused: {}", text));
}

void Outbox::count_refusal(std::string_view reason) { ++counters.refused[std::string(reason)]; }

std::string describe(Version version, const LsaId& lsa) {
  const std::string type = version == Version::v2 ? std::to_string(lsa.type) : fmt::format("{:#06x}", lsa.type);
  return fmt::format("{} LSA {} (type {}) of router {}", tlv::lsa_name(version, lsa.type, lsa.id), dotted_quad(lsa.id),
                     type, to_string(lsa.router));
}

}  // namespace weir::speaker
