// The link layers, VLAN tags and MPLS.
#include "dataplane/packet/unwrapper.hpp"
#include "tlv/checksum.hpp"
#include "tlv/lower_layers.hpp"

namespace weir::dataplane {
namespace {

/// Old files hold the host's DLT_RAW in place of LINKTYPE_RAW.
constexpr LinkLayer kHostRawIp{12}, kOpenBsdRawIp{14};

bool is_cisco_hdlc(Bytes bytes) { return read16(bytes, 0) == 0x0f00 || read16(bytes, 0) == 0x8f00; }

}  // namespace

Payload Unwrapper::unwrap_frame(Bytes bytes, LinkLayer link_layer, std::uint32_t port, bool cut, std::uint8_t nesting) {
  Unwrapper unwrapper({.cut = cut, .steps_left = nesting, .circuit = {.port = port}});
  unwrapper.link(link_layer, bytes);
  return unwrapper.found_;
}

Payload Unwrapper::unwrap_frame_or_tcp(const Frame& frame, std::uint8_t nesting) {
  Unwrapper unwrapper({.cut = frame.wire_length > frame.bytes.size(), .steps_left = nesting});
  unwrapper.takes_tcp_ = true;
  unwrapper.link(frame.link_layer, frame.bytes);
  return unwrapper.found_;
}

void Unwrapper::link(LinkLayer link_layer, Bytes bytes) {
  switch (link_layer) {
    case LinkLayer::ethernet:
      return ethernet(bytes);
    case LinkLayer::linux_cooked:
      return typed_header(bytes, 14, 16);
    case LinkLayer::linux_cooked_v2:
      return typed_header(bytes, 0, 20);
    case LinkLayer::null:
    case LinkLayer::loop:
      return loopback(bytes);
    case LinkLayer::raw_ip:
    case LinkLayer::ipv4:
    case LinkLayer::ipv6:
      return ip(bytes);
    case LinkLayer::ppp:
    case LinkLayer::ppp_hdlc:
    case LinkLayer::cisco_hdlc:
      return serial(bytes);
    case LinkLayer::frame_relay:
      return frame_relay(bytes);
  }
  link_layer == kHostRawIp || link_layer == kOpenBsdRawIp ? ip(bytes) : drop(Drop::unsupported_link_type);
}

void Unwrapper::typed_header(Bytes bytes, std::size_t type_offset, std::size_t size) {
  if (holds(bytes, size)) by_ether_type(read16(bytes, type_offset), slice(bytes, size));
}

void Unwrapper::ethernet(Bytes bytes) { typed_header(bytes, 12, kEthernetHeaderSize); }

void Unwrapper::by_ether_type(std::uint16_t type, Bytes bytes) {
  if (!take_step()) return;
  switch (type) {
    case ether_type::kIpv4:
    case ether_type::kIpv6:
      return ip(bytes);
    case ether_type::kMpls:
    case ether_type::kMplsMulticast:
      return mpls(bytes);
    case ether_type::kBridged:
      return ethernet(bytes);
    case ether_type::kPpp:
      return ppp(bytes);
    case ether_type::kPppoe:
      return ppp(slice(bytes, 6));
    case ether_type::kMacsec:
      return drop(Drop::other_encrypted);
    default:
      if (is_vlan_tag(type)) return vlan_tags(bytes);
      // A length in place of the EtherType starts an LLC header, which may hold SNAP (RFC 1042).
      if (type <= ether_type::kMaxLength && read32(bytes, 0) >> 8 == 0xaaaa03) return snap(slice(bytes, 3));
      return drop(Drop::not_ospf);
  }
}

void Unwrapper::vlan_tags(Bytes bytes) {
  unsigned seen = 0;
  for (;; bytes = slice(bytes, 4)) {
    // A tag with VLAN 0 only gives a priority.
    if (const auto vlan = static_cast<std::uint16_t>(read16(bytes, 0) & 0xfff); vlan != 0 && ++seen <= 2) {
      if (seen == 1) found_.circuit.vlan = vlan;
      found_.circuit.inner_vlan = seen == 1 ? 0 : vlan;
    }
    if (!is_vlan_tag(read16(bytes, 2))) return typed_header(bytes, 2, 4);
  }
}

void Unwrapper::snap(Bytes bytes) {
  // RFC 2427 §4.2: bridged Ethernet, with or without its frame check sequence.
  constexpr std::uint32_t kIeee8021 = 0x0080c2;
  if (!holds(bytes, 5)) return;
  const std::uint32_t organisation = read32(bytes, 0) >> 8;
  if (organisation == 0) return typed_header(bytes, 3, 5);
  const bool bridged = organisation == kIeee8021 && (read16(bytes, 3) == 1 || read16(bytes, 3) == 7);
  bridged ? ethernet(slice(bytes, 5)) : drop(Drop::not_ospf);
}

void Unwrapper::loopback(Bytes bytes) {
  if (!holds(bytes, 4)) return;
  // AF_INET, then AF_INET6 as each system numbers it, in either byte order.
  for (const unsigned family : {2, 10, 23, 24, 28, 30}) {
    if (read32(bytes, 0) == family || read32(bytes, 0) == family << 24) return ip(slice(bytes, 4));
  }
  drop(Drop::not_ospf);
}

/// Capture tools label PPP and Cisco HDLC with each other's link types.
void Unwrapper::serial(Bytes bytes) { is_cisco_hdlc(bytes) ? typed_header(bytes, 2, 4) : ppp(bytes); }

void Unwrapper::ppp(Bytes bytes) {
  // RFC 1661 §6.5 and §6.6: the address and control bytes may be left out, and the protocol cut to one byte.
  if (read16(bytes, 0) == 0xff03) bytes = slice(bytes, 2);
  if (!holds(bytes, 2)) return;
  const bool compressed = bytes[0] % 2 == 1;
  const Bytes rest = slice(bytes, compressed ? 1 : 2);
  switch (compressed ? bytes[0] : read16(bytes, 0)) {
    case ppp_protocol::kIpv4:
    case ppp_protocol::kIpv6:
      return ip(rest);
    case ppp_protocol::kMpls:
    case ppp_protocol::kMplsMulticast:
      return mpls(rest);
    default:
      return drop(Drop::not_ospf);
  }
}

void Unwrapper::frame_relay(Bytes bytes) {
  constexpr std::uint8_t kUnnumberedInformation = 0x03;
  // The Q.922 address ends at a byte with its low bit set.
  std::size_t address_size = 2;
  while (address_size < 4 && read8(bytes, address_size - 1) % 2 == 0) ++address_size;
  bytes = slice(bytes, address_size);
  // Cisco's own encapsulation has an EtherType here. RFC 2427 §3 has a control byte, perhaps a pad, and an NLPID.
  if (read8(bytes, 0) != kUnnumberedInformation) return typed_header(bytes, 0, 2);
  bytes = slice(bytes, read8(bytes, 1) == 0 ? 2 : 1);
  if (!holds(bytes, 1)) return;
  if (bytes[0] == nlpid::kIpv4 || bytes[0] == nlpid::kIpv6) return ip(slice(bytes, 1));
  bytes[0] == nlpid::kSnap ? snap(slice(bytes, 1)) : drop(Drop::not_ospf);
}

void Unwrapper::mpls(Bytes bytes) {
  if (!take_step()) return;
  for (bool bottom = false; !bottom; bytes = slice(bytes, 4)) {
    if (!holds(bytes, 4)) return;
    bottom = bytes[2] % 2 == 1;
  }
  if (!holds(bytes, kIpv4HeaderSize)) return;
  const unsigned nibble = bytes[0] >> 4;
  if (bytes[0] == 0x45 && tlv::internet_checksum(bytes.first(kIpv4HeaderSize)) == 0) return ipv4(bytes);

  // Labels do not say what they carry, and a pseudowire without a control word may start with any nibble (RFC 4928).
  // So each encapsulation is tried in turn, until one gives something other than "not OSPF" or "malformed".
  const Payload start = found_;
  const auto parses_as = [&](void (Unwrapper::*reading)(Bytes), std::size_t offset) {
    (this->*reading)(slice(bytes, offset));
    if (found_.kind != Payload::Kind::dropped) return true;
    const bool wrong_guess = found_.drop == Drop::not_ospf || found_.drop == Drop::malformed_frame;
    if (!wrong_guess) return true;
    const std::uint8_t steps = found_.steps_left;
    found_ = start;
    found_.steps_left = steps;
    return false;
  };
  const bool control_word = nibble == 0;
  // The order matters, since a tagged frame without a control word also parses as an untagged frame with one.
  if (parses_as(&Unwrapper::ethernet, 0)) return;
  if (control_word && parses_as(&Unwrapper::ethernet, 4)) return;
  if ((nibble == 4 || nibble == 6) && parses_as(&Unwrapper::ip, 0)) return;
  // PPP and HDLC pseudowires (RFC 4618).
  if (control_word && parses_as(&Unwrapper::serial, 4)) return;
  if (!parses_as(&Unwrapper::serial, 0)) drop(Drop::not_ospf);
}

}  // namespace weir::dataplane
