#include "dataplane/packet/on_link.hpp"

#include "tlv/code_points.hpp"
#include "tlv/lower_layers.hpp"

namespace weir::dataplane {
namespace {

OnLink::Kind kind_of(std::uint16_t type, Bytes packet) {
  using Kind = OnLink::Kind;
  if (type == ether_type::kArp) return Kind::address_query;
  const unsigned version = read8(packet, 0) >> 4;
  if (type == ether_type::kIpv4 && version == 4)
    return read8(packet, 9) == tlv::kOspfIpProtocol ? Kind::ospf : Kind::other;
  if (type != ether_type::kIpv6 || version != 6) return Kind::other;
  const std::uint8_t first = read8(packet, 6);
  if (first == ip_protocol::kIcmpv6) return Kind::address_query;
  const std::uint8_t protocol = first == ip_protocol::kFragment ? read8(packet, kIpv6HeaderSize) : first;
  return protocol == tlv::kOspfIpProtocol ? Kind::ospf : Kind::other;
}

}  // namespace

OnLink OnLink::of(Bytes frame, std::uint32_t port) {
  OnLink found{.segment = {.port = port}};
  if (frame.size() < kEthernetHeaderSize) return found;
  std::copy_n(frame.begin() + found.source_mac.size(), found.source_mac.size(), found.source_mac.begin());
  std::size_t type_at = 12;
  for (unsigned tags = 0; tags < 2 && is_vlan_tag(read16(frame, type_at)); ++tags, type_at += 4) {
    // A tag with VLAN 0 only gives a priority.
    (found.segment.vlan == 0 ? found.segment.vlan : found.segment.inner_vlan) = read16(frame, type_at + 2) & 0xfff;
  }
  found.kind = kind_of(read16(frame, type_at), slice(frame, type_at + 2));
  return found;
}

}  // namespace weir::dataplane
