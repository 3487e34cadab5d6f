#include "speaker/link_layer.hpp"

#include "tlv/checksum.hpp"
#include "tlv/framing.hpp"

namespace weir::speaker {
namespace {

/// Without the frame check sequence.
constexpr std::size_t kLeastFrameSize = 60;

namespace arp {  // RFC 826
constexpr std::size_t kSize = 28;
/// The hardware and protocol types, and the lengths of their addresses.
constexpr std::array<std::uint8_t, 6> kIpv4OverEthernet{0, 1, 8, 0, 6, 4};
constexpr std::uint16_t kRequest = 1, kReply = 2;
}  // namespace arp

namespace discovery {  // RFC 4861 §4.3, §4.4 and §4.6.1
constexpr std::uint8_t kSolicitation = 135, kAdvertisement = 136, kHopLimit = 255;
constexpr std::size_t kSize = 24, kOptionUnit = 8;
constexpr std::uint8_t kSourceMac = 1, kTargetMac = 2;
constexpr std::uint32_t kSolicited = 0x40000000, kOverride = 0x20000000;
constexpr Address kAllNodes{Family::ipv6, {0xff020000, 0, 0, 1}};
}  // namespace discovery

MacAddress read_mac(Bytes bytes, std::size_t at) {
  MacAddress mac{};
  std::ranges::copy(slice(bytes, at, mac.size()), mac.begin());
  return mac;
}

bool is_group(const MacAddress& mac) { return (mac[0] & 1) != 0; }

tlv::EthernetHeader header_to(const InterfaceConfig& interface, const MacAddress& destination) {
  return {destination, interface.mac, interface.segment.vlan, interface.segment.inner_vlan, interface.outer_tpid};
}

std::optional<Buffer> answer_arp(const InterfaceConfig& interface, Bytes request) {
  if (request.size() < arp::kSize || !std::ranges::equal(request.first(6), arp::kIpv4OverEthernet) ||
      read16(request, 6) != arp::kRequest || Address::ipv4(read32(request, 24)) != interface.address) {
    return std::nullopt;
  }
  const MacAddress asker = read_mac(request, 8);
  // To answer another host's announcement of the same address could start an endless exchange (RFC 5227 §2.4).
  if (is_group(asker) || Address::ipv4(read32(request, 14)) == interface.address) return std::nullopt;
  Buffer reply;
  tlv::append_ethernet_header(reply, header_to(interface, asker), ether_type::kArp);
  append(reply, arp::kIpv4OverEthernet);
  append16(reply, arp::kReply);
  append(reply, interface.mac);
  append(reply, interface.address);
  append(reply, request.subspan(8, 10));
  reply.resize(kLeastFrameSize);
  return reply;
}

/// RFC 4443 §2.3, for a message right after the IPv6 header.
std::uint16_t icmpv6_checksum(Bytes datagram) {
  return tlv::internet_checksum(slice(datagram, 8), read16(datagram, 4) + ip_protocol::kIcmpv6);
}

Address solicited_node_group(const Address& address) {
  return {Family::ipv6, {0xff020000, 0, 1, 0xff000000 | address.words[3]}};
}

struct Solicitation {
  tlv::IpEnds ends;
  Address target;
  std::optional<MacAddress> source_mac;

  /// Duplicate address detection.
  bool from_nobody() const { return ends.source == Address{Family::ipv6}; }
};

/// Nothing unless it is valid (RFC 4861 §7.1.1).
std::optional<Solicitation> read_solicitation(Bytes payload) {
  const Bytes datagram = slice(payload, 0, kIpv6HeaderSize + read16(payload, 4));
  const Bytes message = slice(datagram, kIpv6HeaderSize);
  if (message.size() < discovery::kSize || message.size() != read16(datagram, 4) || datagram[0] >> 4 != 6 ||
      datagram[6] != ip_protocol::kIcmpv6 || datagram[7] != discovery::kHopLimit ||
      message[0] != discovery::kSolicitation || message[1] != 0 || icmpv6_checksum(datagram) != 0) {
    return std::nullopt;
  }
  const auto address_at = [](Bytes bytes, std::size_t at) { return Address::read(Family::ipv6, slice(bytes, at)); };
  Solicitation found{{address_at(datagram, 8), address_at(datagram, 24)}, address_at(message, 8)};
  for (Bytes options = slice(message, discovery::kSize); !options.empty();) {
    const std::size_t size = read8(options, 1) * discovery::kOptionUnit;
    if (size == 0 || size > options.size()) return std::nullopt;
    if (options[0] == discovery::kSourceMac) found.source_mac = read_mac(options, 2);
    options = options.subspan(size);
  }
  const bool to_group = found.ends.destination == solicited_node_group(found.target);
  if (tlv::is_multicast(found.ends.source) || (found.from_nobody() && (found.source_mac || !to_group))) {
    return std::nullopt;
  }
  return to_group || found.ends.destination == found.target ? std::optional(found) : std::nullopt;
}

/// RFC 4861 §7.2.4. The Router flag stays clear, since weir forwards nothing.
std::optional<Buffer> answer_solicitation(const InterfaceConfig& interface, const MacAddress& sender, Bytes payload) {
  const std::optional<Solicitation> asked = read_solicitation(payload);
  if (!asked || asked->target != interface.address) return std::nullopt;
  const MacAddress asker = asked->source_mac.value_or(sender);
  if (is_group(asker)) return std::nullopt;
  const bool to_all = asked->from_nobody();
  const Address destination = to_all ? discovery::kAllNodes : asked->ends.source;

  Buffer reply;
  tlv::append_ethernet_header(reply, header_to(interface, to_all ? tlv::mac_for(destination) : asker),
                              ether_type::kIpv6);
  const std::size_t start = reply.size();
  tlv::append_ipv6_header(reply, {interface.address, destination}, discovery::kSize + discovery::kOptionUnit,
                          ip_protocol::kIcmpv6, discovery::kHopLimit);
  append32(reply, std::uint32_t{discovery::kAdvertisement} << 24);
  append32(reply, discovery::kOverride | (to_all ? 0 : discovery::kSolicited));
  append(reply, interface.address);
  append8(reply, discovery::kTargetMac);
  append8(reply, 1);
  append(reply, interface.mac);
  write16(reply, start + kIpv6HeaderSize + 2, icmpv6_checksum(slice(reply, start)));
  return reply;
}

}  // namespace

void frame_for(const InterfaceConfig& interface, const MacAddress& neighbor, const Address& destination, Bytes packet,
               std::uint32_t datagram_id, const std::function<void(Bytes frame)>& sink) {
  tlv::frame_packet(header_to(interface, tlv::is_multicast(destination) ? tlv::mac_for(destination) : neighbor),
                    {interface.address, destination}, packet, datagram_id, sink, interface.mtu);
}

std::optional<Buffer> answer_address_query(const InterfaceConfig& interface, Bytes frame) {
  const MacAddress destination = read_mac(frame, 0);
  const MacAddress sender = read_mac(frame, 6);
  // A promiscuous port also sees other hosts' frames, and may see its own.
  if ((!is_group(destination) && destination != interface.mac) || sender == interface.mac) return std::nullopt;
  std::size_t at = kEthernetHeaderSize - 2;
  while (is_vlan_tag(read16(frame, at))) at += kVlanTagSize;
  const Bytes payload = slice(frame, at + 2);
  if (read16(frame, at) == ether_type::kArp) return answer_arp(interface, payload);
  if (read16(frame, at) == ether_type::kIpv6) return answer_solicitation(interface, sender, payload);
  return std::nullopt;
}

}  // namespace weir::speaker
