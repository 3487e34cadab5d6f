#include "speaker/link_layer.hpp"

#include "tlv/checksum.hpp"
#include "tlv/framing.hpp"

namespace weir::speaker {
namespace {

/// Ethernet's minimum, without the frame check sequence.
constexpr std::size_t kMinFrameSize = 60;
constexpr MacAddress kBroadcastMac{0xff, 0xff, 0xff, 0xff, 0xff, 0xff};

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

bool is_arp(Bytes message, std::uint16_t operation, const Address& target) {
  return message.size() >= arp::kSize && std::ranges::equal(message.first(6), arp::kIpv4OverEthernet) &&
         read16(message, 6) == operation && Address::ipv4(read32(message, 24)) == target;
}

Buffer arp_frame(const InterfaceConfig& interface, std::uint16_t operation, const MacAddress& destination,
                 const Address& target) {
  Buffer frame;
  tlv::append_ethernet_header(frame, header_to(interface, destination), ether_type::kArp);
  append(frame, arp::kIpv4OverEthernet);
  append16(frame, operation);
  append(frame, interface.mac);
  append(frame, interface.address);
  append(frame, is_group(destination) ? MacAddress{} : destination);
  append(frame, target);
  frame.resize(kMinFrameSize);
  return frame;
}

std::optional<Buffer> answer_arp(const InterfaceConfig& interface, Bytes request) {
  if (!is_arp(request, arp::kRequest, interface.address)) return std::nullopt;
  const MacAddress requester = read_mac(request, 8);
  const Address requester_address = Address::ipv4(read32(request, 14));
  // To answer another host's announcement of the same address could start an endless exchange (RFC 5227 §2.4).
  if (is_group(requester) || requester_address == interface.address) return std::nullopt;
  return arp_frame(interface, arp::kReply, requester, requester_address);
}

/// RFC 4443 §2.3, for a message right after the IPv6 header.
std::uint16_t icmpv6_checksum(Bytes datagram) {
  return tlv::internet_checksum(slice(datagram, 8), read16(datagram, 4) + ip_protocol::kIcmpv6);
}

Address solicited_node_group(const Address& address) {
  return {Family::ipv6, {0xff020000, 0, 1, 0xff000000 | address.words[3]}};
}

/// A neighbour solicitation or advertisement.
struct Discovery {
  tlv::IpEnds ends;
  Address target;
  /// The sender's MAC address, from the link-layer address option.
  std::optional<MacAddress> mac;

  /// Duplicate address detection sends its solicitations from the unspecified address.
  bool from_unspecified() const { return ends.source == Address{Family::ipv6}; }
};

std::uint8_t mac_option_of(std::uint8_t type) {
  return type == discovery::kSolicitation ? discovery::kSourceMac : discovery::kTargetMac;
}

/// Returns nothing unless the message passes the checks that both types share (RFC 4861 §7.1.1 and §7.1.2).
std::optional<Discovery> read_discovery(Bytes payload, std::uint8_t type) {
  const Bytes datagram = slice(payload, 0, kIpv6HeaderSize + read16(payload, 4));
  const Bytes message = slice(datagram, kIpv6HeaderSize);
  if (message.size() < discovery::kSize || message.size() != read16(datagram, 4) || datagram[0] >> 4 != 6 ||
      datagram[6] != ip_protocol::kIcmpv6 || datagram[7] != discovery::kHopLimit || message[0] != type ||
      message[1] != 0 || icmpv6_checksum(datagram) != 0) {
    return std::nullopt;
  }
  const auto address_at = [](Bytes bytes, std::size_t at) { return Address::read(Family::ipv6, slice(bytes, at)); };
  Discovery found{{address_at(datagram, 8), address_at(datagram, 24)}, address_at(message, 8)};
  for (Bytes options = slice(message, discovery::kSize); !options.empty();) {
    const std::size_t size = read8(options, 1) * discovery::kOptionUnit;
    if (size == 0 || size > options.size()) return std::nullopt;
    if (options[0] == mac_option_of(type)) found.mac = read_mac(options, 2);
    options = options.subspan(size);
  }
  return tlv::is_multicast(found.ends.source) ? std::nullopt : std::optional(found);
}

/// The message carries the interface's MAC address as an option. `mac` is ignored for a multicast destination.
Buffer discovery_frame(const InterfaceConfig& interface, std::uint8_t type, std::uint32_t flags, const MacAddress& mac,
                       const Address& destination, const Address& target) {
  Buffer frame;
  tlv::append_ethernet_header(
      frame, header_to(interface, tlv::is_multicast(destination) ? tlv::mac_for(destination) : mac), ether_type::kIpv6);
  const std::size_t start = frame.size();
  tlv::append_ipv6_header(frame, {interface.address, destination}, discovery::kSize + discovery::kOptionUnit,
                          ip_protocol::kIcmpv6, discovery::kHopLimit);
  append32(frame, std::uint32_t{type} << 24);
  append32(frame, flags);
  append(frame, target);
  append8(frame, mac_option_of(type));
  append8(frame, 1);
  append(frame, interface.mac);
  write16(frame, start + kIpv6HeaderSize + 2, icmpv6_checksum(slice(frame, start)));
  return frame;
}

/// RFC 4861 §7.1.1 and §7.2.4. The Router flag stays clear, since weir forwards nothing.
std::optional<Buffer> answer_solicitation(const InterfaceConfig& interface, const MacAddress& sender, Bytes payload) {
  const std::optional<Discovery> solicitation = read_discovery(payload, discovery::kSolicitation);
  if (!solicitation || solicitation->target != interface.address) return std::nullopt;
  const bool to_group = solicitation->ends.destination == solicited_node_group(solicitation->target);
  const bool to_all = solicitation->from_unspecified();
  if ((!to_group && solicitation->ends.destination != solicitation->target) ||
      (to_all && (solicitation->mac || !to_group)))
    return std::nullopt;
  const MacAddress requester = solicitation->mac.value_or(sender);
  if (is_group(requester)) return std::nullopt;
  return discovery_frame(interface, discovery::kAdvertisement,
                         discovery::kOverride | (to_all ? 0 : discovery::kSolicited), requester,
                         to_all ? discovery::kAllNodes : solicitation->ends.source, interface.address);
}

struct EthernetPayload {
  MacAddress sender{};
  /// Zero if the frame is not for the interface.
  std::uint16_t type = 0;
  Bytes bytes;
};

EthernetPayload payload_for(const InterfaceConfig& interface, Bytes frame) {
  const MacAddress destination = read_mac(frame, 0);
  const MacAddress sender = read_mac(frame, 6);
  // A promiscuous port also sees frames for other hosts, and may see the frames that it sent.
  if ((!is_group(destination) && destination != interface.mac) || sender == interface.mac) return {};
  std::size_t at = kEthernetHeaderSize - 2;
  while (is_vlan_tag(read16(frame, at))) at += kVlanTagSize;
  return {sender, read16(frame, at), slice(frame, at + 2)};
}

}  // namespace

void frame_for(const InterfaceConfig& interface, const MacAddress& neighbor, const Address& destination, Bytes packet,
               std::uint32_t datagram_id, const std::function<void(Bytes frame)>& sink) {
  tlv::frame_packet(header_to(interface, tlv::is_multicast(destination) ? tlv::mac_for(destination) : neighbor),
                    {interface.address, destination}, packet, datagram_id, sink, interface.mtu);
}

std::optional<Buffer> answer_address_query(const InterfaceConfig& interface, Bytes frame) {
  const auto [sender, type, payload] = payload_for(interface, frame);
  if (type == ether_type::kArp) return answer_arp(interface, payload);
  if (type == ether_type::kIpv6) return answer_solicitation(interface, sender, payload);
  return std::nullopt;
}

Buffer address_query(const InterfaceConfig& interface, const Address& target) {
  if (target.family == Family::ipv4) return arp_frame(interface, arp::kRequest, kBroadcastMac, target);
  return discovery_frame(interface, discovery::kSolicitation, 0, {}, solicited_node_group(target), target);
}

std::optional<AddressAnswer> read_address_answer(const InterfaceConfig& interface, Bytes frame) {
  const auto [sender, type, payload] = payload_for(interface, frame);
  std::optional<AddressAnswer> answer;
  if (type == ether_type::kArp && is_arp(payload, arp::kReply, interface.address)) {
    answer = {Address::ipv4(read32(payload, 14)), read_mac(payload, 8)};
  } else if (const auto advertisement =
                 type == ether_type::kIpv6 ? read_discovery(payload, discovery::kAdvertisement) : std::nullopt) {
    if (advertisement->ends.destination == interface.address)
      answer = {advertisement->target, advertisement->mac.value_or(sender)};
  }
  return answer && !is_group(answer->mac) ? answer : std::nullopt;
}

std::vector<MacAddress> groups_of(const InterfaceConfig& interface) {
  std::vector groups{tlv::mac_for(tlv::all_spf_routers(interface.address.family))};
  if (interface.address.family == Family::ipv6) groups.push_back(tlv::mac_for(solicited_node_group(interface.address)));
  return groups;
}

}  // namespace weir::speaker
