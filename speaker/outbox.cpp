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

void Outbox::send_to(const Neighbor& neighbor, tlv::PacketType type, Bytes body, Timestamp now) {
  const Interface& interface = neighbor.interface;
  const bool group = interface.config.network_type == NetworkType::point_to_point && !neighbor.unicast_hellos;
  send(interface, neighbor.mac, group ? interface.all_spf_routers() : neighbor.address, type, body, now);
}

void Outbox::send(const Interface& interface, const MacAddress& mac, const Address& destination, tlv::PacketType type,
                  Bytes body, Timestamp now) {
  const InterfaceConfig& config = interface.config;
  const tlv::IpEnds ends{config.address, destination};
  Buffer packet = tlv::build_packet({config.domain.protocol, interface.router, config.area, ends}, type, body);
  if (interface.version() == Version::v3) tlv::set_instance_id(packet, config.v3_instance_id);
  const Authenticator& authenticator = interface.authenticator;
  authenticator.sign(packet, ends, next_auth_sequence(authenticator.has_wide_sequences(interface.version()), now), now);
  frame_for(config, mac, destination, packet, ++datagram_id_, [&](Bytes frame) {
    output.frames.push_back({config.segment.port, Buffer(frame.begin(), frame.end())});
  });
  ++counters.packets_sent.at(raw(type) - 1);
}

/// Both come from the clock, so that they survive a restart. One of 32 bits may repeat (RFC 2328 D.3), and one of 64
/// may not. Its high word stands in for a boot count (RFC 7166 §4.1, RFC 7474 §2).
std::uint64_t Outbox::next_auth_sequence(bool wide, Timestamp now) {
  const std::uint64_t seconds = std::chrono::floor<std::chrono::seconds>(now).count();
  if (!wide) return seconds;
  // FRRouting refuses a packet unless the low word by itself has risen. So that word counts packets, from a start that
  // leaves it room and that usually lies above where an earlier run left off.
  if (wide_auth_sequence_ == 0) wide_auth_sequence_ = seconds << 32 | (now / std::chrono::milliseconds(10) & INT32_MAX);
  return ++wide_auth_sequence_;
}

bool Outbox::time_to_warn(const Interface& interface, const Address& sender, std::string_view topic, Timestamp now) {
  constexpr std::size_t kMostInAMinute = 256;
  if (now >= forget_warnings_at_) {
    warned_.clear();
    forget_warnings_at_ = now + std::chrono::minutes(1);
  }
  return warned_.size() < kMostInAMinute && warned_.emplace(interface.index, sender, topic).second;
}

void Outbox::warn(const Sender& sender, std::string_view topic, std::string_view text, Timestamp now) {
  if (!time_to_warn(sender.interface, sender.address, topic, now)) return;
  output.warnings.push_back(line_about(sender, text));
}

void Outbox::notify(const Neighbor& neighbor, std::string_view text) {
  output.notices.push_back(line_about(Sender::of(neighbor), text));
}

void Outbox::warn(const Interface& interface, std::string_view topic, std::string_view text, Timestamp now) {
  if (!time_to_warn(interface, {}, topic, now)) return;
  output.warnings.push_back(fmt::format("{}: {}", interface.config.name, text));
}

void Outbox::refuse(const Sender& sender, std::string_view reason, std::string_view text, Timestamp now) {
  count_refusal(reason);
  warn(sender, reason, fmt::format("packet refused: {}", text), now);
}

void Outbox::count_refusal(std::string_view reason) { ++counters.refused[std::string(reason)]; }

std::string describe(Version version, const LsaId& lsa) {
  const std::string type = version == Version::v2 ? std::to_string(lsa.type) : fmt::format("{:#06x}", lsa.type);
  return fmt::format("{} LSA {} (type {}) of router {}", tlv::lsa_name(version, lsa.type, lsa.id), dotted_quad(lsa.id),
                     type, to_string(lsa.router));
}

}  // namespace weir::speaker
