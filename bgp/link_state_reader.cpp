#include "bgp/link_state_reader.hpp"

#include <bit>

namespace weir::bgp {
namespace {

using namespace link_state;

/// An NLRI or a TLV. Neither is padded (§5.1).
struct Element {
  Bytes bytes;
  static std::size_t size(Bytes rest) { return 4 + std::size_t{read16(rest, 2)}; }
  std::uint16_t type() const { return read16(bytes, 0); }
  Bytes value() const { return slice(bytes, 4); }
};
using Elements = Sequence<Element>;

/// A path attribute (RFC 4271 §4.3).
struct PathAttribute {
  Bytes bytes;
  static bool is_extended(Bytes start) { return (read8(start, 0) & attribute::kExtendedLength) != 0; }
  static std::size_t size(Bytes rest) { return is_extended(rest) ? 4 + read16(rest, 2) : 3 + read8(rest, 2); }
  std::uint8_t type() const { return read8(bytes, 1); }
  Bytes value() const { return slice(bytes, is_extended(bytes) ? 4 : 3); }
};

/// Returns false unless the NLRI fill the bytes exactly.
bool split_nlri(Bytes rest, bool has_path_ids, std::vector<LinkStateUpdate::Path>& paths) {
  const std::size_t id_size = has_path_ids ? 4 : 0;
  while (!rest.empty()) {
    const std::size_t size = Element::size(slice(rest, id_size));
    if (id_size + size > rest.size()) return false;
    paths.push_back({rest.subspan(id_size, size), has_path_ids ? read32(rest, 0) : 0});
    rest = rest.subspan(id_size + size);
  }
  return true;
}

/// Reads MP_REACH_NLRI or MP_UNREACH_NLRI (RFC 4760 §3 and §4). Returns false if its lengths are wrong.
bool read_reachability(const PathAttribute& found, bool has_path_ids, LinkStateUpdate& update) {
  const Bytes value = found.value();
  if (value.size() < 3) return false;
  if (read16(value, 0) != kAfi || read8(value, 2) != kSafi) return true;
  if (found.type() == attribute::kUnreach) {
    update.is_end_of_rib = value.size() == 3;
    return split_nlri(slice(value, 3), has_path_ids, update.withdrawn);
  }
  // The next hop's length, the next hop and a reserved octet come before the NLRI.
  const std::size_t start = 5 + std::size_t{read8(value, 3)};
  return start <= value.size() && split_nlri(slice(value, start), has_path_ids, update.announced);
}

/// §5.1 orders TLVs by type, length and value, which is the order of their bytes.
bool is_in_order(const Elements& elements, bool may_repeat_type) {
  Bytes last;
  for (const Element element : elements) {
    if (!last.empty() && !may_repeat_type && element.type() == read16(last, 0)) return false;
    if (std::ranges::lexicographical_compare(element.bytes, std::exchange(last, element.bytes))) return false;
  }
  return elements.complete();
}

/// Returns false if the descriptors are malformed, or have no OSPF router ID.
bool read_node(Bytes descriptors, spf::NodeName& node) {
  const Elements elements(descriptors);
  bool has_router = false;
  for (const Element element : elements) {
    const Bytes value = element.value();
    if (element.type() == kIgpRouterId) {
      has_router = value.size() == 4 || value.size() == 8;
      node.router = RouterId{read32(value, 0)};
      if (value.size() == 8) node.lan = read32(value, 4);
    } else if (element.type() >= kAs && element.type() <= kArea && value.size() != 4) {
      return false;
    } else if (element.type() == kArea) {
      node.area = AreaId{read32(value, 0)};
    }
  }
  return has_router && is_in_order(elements, false);
}

/// Keeps the first address. A link may have several, and one of each family.
bool read_address(Bytes value, Family family, Address& address) {
  if (!address) address = Address::read(family, value);
  return value.size() == address_bits(family) / 8;
}

/// Returns false if the descriptor is malformed. `prefix_family` is that of the NLRI's type.
bool read_descriptor(const Element& element, Family prefix_family, Nlri& nlri) {
  const Bytes value = element.value();
  switch (element.type()) {
    case kLocalNode:
      return read_node(value, nlri.local.node);
    case kRemoteNode:
      return read_node(value, nlri.remote.node);
    case kLinkIdentifiers:
      nlri.local.interface_id = read32(value, 0);
      nlri.remote.interface_id = read32(value, 4);
      return value.size() == 8;
    case kIpv4Interface:
    case kIpv6Interface:
      return read_address(value, element.type() == kIpv4Interface ? Family::ipv4 : Family::ipv6, nlri.local.address);
    case kIpv4Neighbor:
    case kIpv6Neighbor:
      return read_address(value, element.type() == kIpv4Neighbor ? Family::ipv4 : Family::ipv6, nlri.remote.address);
    case kTopology:
      nlri.topology = read16(value, 0) & 0xfff;
      return value.size() % 2 == 0;
    case kRouteType:
      nlri.route_type = OspfRouteType{read8(value, 0)};
      return value.size() == 1 && nlri.route_type >= OspfRouteType::intra && nlri.route_type <= OspfRouteType::nssa2;
    case kReachability: {
      const unsigned length = read8(value, 0);
      if (length > address_bits(prefix_family) || value.size() != 1 + (length + 7) / 8) return false;
      Buffer whole(value.begin() + 1, value.end());
      whole.resize(sizeof(AddressWords));
      nlri.prefix = {Address::read(prefix_family, whole), length};
      return true;
    }
    default:
      return true;
  }
}

template <typename Value>
bool read_word(Bytes value, std::optional<Value>& word) {
  word = std::bit_cast<Value>(read32(value, 0));
  return value.size() == 4;
}

/// A metric has as many octets as its source gives it.
bool read_metric(Bytes value, std::size_t most_octets, std::optional<std::uint32_t>& metric) {
  metric = 0;
  for (const std::uint8_t octet : value) metric = *metric << 8 | octet;
  return !value.empty() && value.size() <= most_octets;
}

/// Returns false if the TLV has a wrong length.
bool read_te_tlv(std::uint16_t type, Bytes value, tlv::TeLink& te) {
  switch (type) {
    case kAdminGroup:
      return read_word(value, te.admin_group);
    case kMaxBandwidth:
      return read_word(value, te.max_bandwidth);
    case kReservableBandwidth:
      return read_word(value, te.reservable_bandwidth);
    case kUnreservedBandwidth: {
      auto& levels = te.unreserved_bandwidth.emplace();
      for (std::size_t at = 0; at < levels.size(); ++at) levels[at] = std::bit_cast<float>(read32(value, 4 * at));
      return value.size() == 4 * levels.size();
    }
    case kTeMetric:
      return read_metric(value, 4, te.metric);
    case kSharedRiskGroups:
      for (std::size_t at = 0; at < value.size(); at += 4) te.shared_risk_groups.push_back(read32(value, at));
      return value.size() % 4 == 0;
    default:
      return true;
  }
}

/// Returns false if the TLV has a wrong length.
bool read_attribute_tlv(std::uint16_t type, Bytes value, LinkStateAttribute& found) {
  switch (type) {
    case kNodeFlags:
      found.node_flags = read8(value, 0);
      return !value.empty();
    case kNodeName:
      found.name.assign(value.begin(), value.end());
      return value.size() <= UINT8_MAX;
    case kLocalIpv4RouterId:
    case kLocalIpv6RouterId:
      return read_address(value, type == kLocalIpv4RouterId ? Family::ipv4 : Family::ipv6,
                          found.te_router_ids.emplace_back());
    case kLinkIdentifiers:
      found.interface_ids = {read32(value, 0), read32(value, 4)};
      return value.size() == 8;
    case kIgpMetric:
      return read_metric(value, 3, found.igp_metric);
    case kGracefulLinkShutdown:
      found.shutdown = true;
      return value.empty();
    case kIgpFlags:
      found.prefix_flags = read8(value, 0);
      return !value.empty();
    case kPrefixMetric:
      return read_word(value, found.prefix_metric);
    case kForwardingAddress:
      return read_address(value, value.size() == 4 ? Family::ipv4 : Family::ipv6, found.forwarding_address);
    default:
      return read_te_tlv(type, value, found.te);
  }
}

}  // namespace

std::variant<LinkStateUpdate, Fault> read_link_state_update(Bytes body, bool has_path_ids) {
  if (const auto fault = check_update(body)) return *fault;
  const std::size_t length_at = 2 + std::size_t{read16(body, 0)};
  const Sequence<PathAttribute> attributes(slice(body, length_at + 2, read16(body, length_at)));
  if (!attributes.complete())
    return Fault{Error::malformed_attribute_list, "the attributes of an UPDATE have wrong lengths"};
  LinkStateUpdate update;
  std::array<bool, 2> seen{};
  for (const PathAttribute found : attributes) {
    if (found.type() == attribute::kLinkState && !update.attribute) update.attribute = found.value();
    if (found.type() != attribute::kReach && found.type() != attribute::kUnreach) continue;
    if (std::exchange(seen.at(found.type() - attribute::kReach), true))
      return Fault{Error::malformed_attribute_list, "an UPDATE has two lists of NLRI of one kind"};
    if (!read_reachability(found, has_path_ids, update))
      return Fault{Error::optional_attribute, "the BGP-LS NLRI of an UPDATE have wrong lengths"};
  }
  update.is_end_of_rib &= update.announced.empty();
  return update;
}

std::variant<Nlri, Unread> read_nlri(Bytes bytes) {
  constexpr std::size_t kFixedSize = 9;
  const Element whole{bytes};
  const Bytes value = whole.value();
  const std::uint8_t protocol = read8(value, 0);
  if (whole.type() < kNodeNlri || whole.type() > kIpv6PrefixNlri) return Unread::other_kind;
  if (protocol == kIsIsLevel1 || protocol == kIsIsLevel2) return Unread::is_is;
  if (protocol != kOspfv2 && protocol != kOspfv3) return value.empty() ? Unread::malformed : Unread::other_kind;

  Nlri nlri{.kind = Nlri::Kind(std::min(whole.type(), kIpv4PrefixNlri) - kNodeNlri),
            .version = protocol == kOspfv2 ? Version::v2 : Version::v3,
            .identifier = join_words(read32(value, 1), read32(value, 5))};
  const Elements descriptors(slice(value, kFixedSize));
  if (!is_in_order(descriptors, true)) return Unread::malformed;
  std::array<unsigned, 2> nodes{};
  for (const Element element : descriptors) {
    if (element.type() == kLocalNode || element.type() == kRemoteNode) ++nodes.at(element.type() - kLocalNode);
    const bool is_unexpected = element.type() == kReachability && nlri.kind != Nlri::Kind::prefix;
    if (!is_unexpected &&
        !read_descriptor(element, whole.type() == kIpv6PrefixNlri ? Family::ipv6 : Family::ipv4, nlri))
      return Unread::malformed;
  }
  const bool is_whole = nodes[0] == 1 && (nlri.kind != Nlri::Kind::link || nodes[1] == 1) &&
                        (nlri.kind != Nlri::Kind::prefix || nlri.prefix.family() != Family::none);
  if (!is_whole) return Unread::malformed;
  return nlri;
}

std::optional<LinkStateAttribute> read_attribute(Bytes attribute) {
  const Elements elements(attribute);
  if (!elements.complete()) return std::nullopt;
  LinkStateAttribute found;
  for (const Element element : elements) {
    if (!read_attribute_tlv(element.type(), element.value(), found)) return std::nullopt;
  }
  return found;
}

}  // namespace weir::bgp
