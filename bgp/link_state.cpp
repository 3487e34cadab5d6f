#include "bgp/link_state.hpp"

#include <bit>

#include "bgp/link_state_codes.hpp"
#include "tlv/packet.hpp"

namespace weir::bgp {
namespace {

using namespace link_state;

/// Most NLRI and attributes fit in this many bytes, so reserving them avoids reallocation.
constexpr std::size_t kUsualSize = 96;

/// Appends a TLV's type and length. The value follows with no padding (§5.1).
void append_header(Buffer& out, std::uint16_t type, std::size_t length) {
  append16(out, type);
  append16(out, static_cast<std::uint32_t>(length));
}

void append_octet(Buffer& out, std::uint16_t type, std::uint32_t value) {
  append_header(out, type, 1);
  append8(out, value);
}

template <typename Value>
void append_word(Buffer& out, std::uint16_t type, const std::optional<Value>& value) {
  if (!value) return;
  append_header(out, type, 4);
  append32(out, std::bit_cast<std::uint32_t>(*value));
}

void append_address(Buffer& out, std::uint16_t ipv4_type, std::uint16_t ipv6_type, const Address& address) {
  if (!address) return;
  append_header(out, address.family == Family::ipv4 ? ipv4_type : ipv6_type, address_bits(address.family) / 8);
  append(out, address);
}

void end_tlv(Buffer& out, std::size_t start = 0) {
  write16(out, start + 2, static_cast<std::uint32_t>(out.size() - start - 4));
}

OspfRouteType route_type(const spf::AdvertTraits& traits) {
  switch (traits.kind) {
    case spf::AdvertKind::summary:
      return OspfRouteType::inter;
    case spf::AdvertKind::external:
      return traits.type2 ? OspfRouteType::external2 : OspfRouteType::external1;
    case spf::AdvertKind::nssa:
      return traits.type2 ? OspfRouteType::nssa2 : OspfRouteType::nssa1;
    default:
      return OspfRouteType::intra;
  }
}

void append_shared_risk_groups(Buffer& out, std::span<const std::uint32_t> groups) {
  // Any more would leave no room in the UPDATE for the rest of the link (§5.3).
  constexpr std::size_t kMostGroups = 800;
  groups = groups.first(std::min(groups.size(), kMostGroups));
  if (!groups.empty()) append_header(out, kSharedRiskGroups, groups.size_bytes());
  for (const std::uint32_t group : groups) append32(out, group);
}

void append_identifiers(Buffer& out, const spf::HalfLink& link) {
  append_header(out, kLinkIdentifiers, 8);
  append32(out, link.local.interface_id);
  append32(out, link.remote.interface_id);
}

void append_te(Buffer& out, const tlv::TeLink& te) {
  append_word(out, kAdminGroup, te.admin_group);
  append_word(out, kMaxBandwidth, te.max_bandwidth);
  append_word(out, kReservableBandwidth, te.reservable_bandwidth);
  if (te.unreserved_bandwidth) {
    append_header(out, kUnreservedBandwidth, 4 * te.unreserved_bandwidth->size());
    for (const float bandwidth : *te.unreserved_bandwidth) append32(out, std::bit_cast<std::uint32_t>(bandwidth));
  }
  append_word(out, kTeMetric, te.metric);
}

}  // namespace

Buffer LinkStateEncoder::begin_nlri(std::uint16_t type, const spf::NodeName& local) const {
  Buffer out;
  out.reserve(kUsualSize);
  append_header(out, type, 0);
  append8(out, domain_.protocol == Protocol::ospfv2 ? kOspfv2 : kOspfv3);
  append32(out, identifier_ >> 32);
  append32(out, identifier_);
  append_node(out, kLocalNode, local);
  return out;
}

void LinkStateEncoder::append_node(Buffer& out, std::uint16_t type, const spf::NodeName& name) const {
  const std::size_t start = out.size();
  append_header(out, type, 0);
  append_word(out, kAs, std::optional(as_));
  append_word(out, kArea, name.area);
  append_header(out, kIgpRouterId, name.lan ? 8 : 4);
  append32(out, raw(name.router));
  if (name.lan) append32(out, *name.lan);
  end_tlv(out, start);
}

void LinkStateEncoder::append_topology(Buffer& out) const {
  if (topology_ == 0) return;
  append_header(out, kTopology, 2);
  append16(out, topology_);
}

Route LinkStateEncoder::encode(const spf::ListedNode& node) const {
  Route route{begin_nlri(kNodeNlri, node.name)};
  end_tlv(route.nlri);
  unsigned flags = (node.traits.boundary ? kExternalBit : 0) | (node.traits.border ? kBorderBit : 0);
  if (domain_.protocol != Protocol::ospfv2 && !node.name.lan) {
    if (!node.traits.not_forwarding) flags |= kRouterBit;
    if (domain_.protocol == Protocol::ospfv3 && !node.traits.excluded) flags |= kV6Bit;
  }
  // The flags are sent even if none is set, since consumers take a missing attribute as a sign of a fault (§8.2.2).
  append_octet(route.attribute, kNodeFlags, flags);
  if (!node.host_name.empty()) append_header(route.attribute, kNodeName, node.host_name.size());
  route.attribute.insert(route.attribute.end(), node.host_name.begin(), node.host_name.end());
  for (const Address& id : node.te_router_ids)
    append_address(route.attribute, kLocalIpv4RouterId, kLocalIpv6RouterId, id);
  return route;
}

Route LinkStateEncoder::encode(const spf::HalfLink& link) const {
  Route route{begin_nlri(kLinkNlri, link.local.node)};
  append_node(route.nlri, kRemoteNode, link.remote.node);
  // §5.2.2: a link is described by its addresses or by its identifiers, never by both.
  if (link.local.address) {
    append_address(route.nlri, kIpv4Interface, kIpv6Interface, link.local.address);
    append_address(route.nlri, kIpv4Neighbor, kIpv6Neighbor, link.remote.address);
  } else {
    append_identifiers(route.nlri, link);
  }
  append_topology(route.nlri);
  end_tlv(route.nlri);

  Buffer& out = route.attribute;
  out.reserve(kUsualSize);
  if (link.local.address && link.local.interface_id != 0) append_identifiers(out, link);
  for (const Address& id : link.local.te_router_ids) append_address(out, kLocalIpv4RouterId, kLocalIpv6RouterId, id);
  for (const Address& id : link.remote.te_router_ids) append_address(out, kRemoteIpv4RouterId, kRemoteIpv6RouterId, id);
  if (link.te) append_te(out, *link.te);
  append_header(out, kIgpMetric, 2);
  append16(out, link.metric);
  if (link.te) append_shared_risk_groups(out, link.te->shared_risk_groups);
  if (link.flagged) append_header(out, kGracefulLinkShutdown, 0);
  return route;
}

Route LinkStateEncoder::encode(const spf::ListedPrefix& prefix) const {
  Route route{begin_nlri(prefix.prefix.family() == Family::ipv6 ? kIpv6PrefixNlri : kIpv4PrefixNlri, prefix.node)};
  append_topology(route.nlri);
  append_octet(route.nlri, kRouteType, raw(route_type(prefix.traits)));
  const std::size_t octets = (prefix.prefix.length() + 7) / 8;
  append_header(route.nlri, kReachability, 1 + octets);
  append8(route.nlri, prefix.prefix.length());
  const std::size_t end = route.nlri.size() + octets;
  append(route.nlri, prefix.prefix.address());
  route.nlri.resize(end);
  end_tlv(route.nlri);
  route.is_default = octets == 0;

  if (prefix.traits.kind == spf::AdvertKind::nssa && prefix.traits.propagate) {
    append_octet(route.attribute, kIgpFlags, kPropagateBit);
  }
  append_word(route.attribute, kPrefixMetric, std::optional(prefix.metric));
  append_address(route.attribute, kForwardingAddress, kForwardingAddress, prefix.forwarding_address);
  return route;
}

}  // namespace weir::bgp
