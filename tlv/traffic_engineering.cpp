#include "tlv/traffic_engineering.hpp"

#include <bit>
#include <charconv>

#include "tlv/build.hpp"

namespace weir::tlv {
namespace {

std::optional<Bytes> field(const Tlvs& subs, std::uint16_t type, std::size_t size) {
  const auto found = find_tlv(subs, type);
  return found && found->size() >= size ? found : std::nullopt;
}

template <typename Value>
std::optional<Value> word(const Tlvs& subs, std::uint16_t type) {
  const auto found = field(subs, type, 4);
  return found ? std::optional(std::bit_cast<Value>(read32(*found, 0))) : std::nullopt;
}

void read_addresses(const Tlvs& subs, std::uint16_t type, Family family, std::vector<Address>& out) {
  const Bytes list = find_tlv(subs, type).value_or(Bytes{});
  const std::size_t size = address_bits(family) / 8;
  for (std::size_t at = 0; at + size <= list.size(); at += size) out.push_back(Address::read(family, slice(list, at)));
}

template <typename Value>
void append_word(Buffer& out, std::uint16_t type, const std::optional<Value>& value) {
  if (value) append_tlv(out, type, words({std::bit_cast<std::uint32_t>(*value)}));
}

void append_addresses(Buffer& out, std::uint16_t type, Family family, const std::vector<Address>& addresses) {
  Buffer list;
  for (const Address& address : addresses) {
    if (address.family == family) append(list, address);
  }
  if (!list.empty()) append_tlv(out, type, list);
}

}  // namespace

std::optional<TeLink> read_te_link(Version version, Lsa lsa) {
  const Tlvs subs(find_tlv(Tlvs(lsa.body()), te::kLink).value_or(Bytes{}));
  const auto type = field(subs, te::kLinkType, 1);
  const auto neighbor = version == Version::v2 ? field(subs, te::kLinkId, 4) : field(subs, te::kNeighborId, 8);
  if (!type || !neighbor) return std::nullopt;

  TeLink link{.type = LinkType{read8(*type, 0)}, .neighbor = read32(*neighbor, version == Version::v2 ? 0 : 4)};
  if (version == Version::v3) link.neighbor_interface_id = read32(*neighbor, 0);
  read_addresses(subs, te::kLocalAddress, Family::ipv4, link.local_addresses);
  read_addresses(subs, te::kLocalIpv6Address, Family::ipv6, link.local_addresses);
  read_addresses(subs, te::kRemoteAddress, Family::ipv4, link.remote_addresses);
  read_addresses(subs, te::kRemoteIpv6Address, Family::ipv6, link.remote_addresses);
  if (const auto ids = field(subs, te::kLinkIdentifiers, 8)) link.interface_ids = {read32(*ids, 0), read32(*ids, 4)};
  link.metric = word<std::uint32_t>(subs, te::kMetric);
  if (link.type == LinkType::transit) {
    link.network_to_router_metric = word<std::uint32_t>(subs, te::kNetworkToRouterMetric);
  }
  link.max_bandwidth = word<float>(subs, te::kMaxBandwidth);
  link.reservable_bandwidth = word<float>(subs, te::kReservableBandwidth);
  if (const auto levels = field(subs, te::kUnreservedBandwidth, 32)) {
    auto& bandwidths = link.unreserved_bandwidth.emplace();
    for (std::size_t i = 0; i < bandwidths.size(); ++i) bandwidths[i] = std::bit_cast<float>(read32(*levels, 4 * i));
  }
  link.admin_group = word<std::uint32_t>(subs, te::kAdminGroup);
  const Bytes groups = find_tlv(subs, te::kSharedRiskGroups).value_or(Bytes{});
  for (std::size_t at = 0; at + 4 <= groups.size(); at += 4) link.shared_risk_groups.push_back(read32(groups, at));
  return link;
}

std::optional<float> parse_bandwidth(std::string_view text) {
  double bits = -1;
  const char* end = text.data() + text.size();
  std::string_view unit(std::from_chars(text.data(), end, bits, std::chars_format::fixed).ptr, end);
  if (unit.ends_with("bps")) unit.remove_suffix(3);
  for (const std::string_view known : {"", "kK", "Mm", "Gg", "Tt"}) {
    const bool fits = unit.empty() ? known.empty() : unit.size() == 1 && known.find(unit) != std::string_view::npos;
    if (fits && bits >= 0 && bits <= 1e15) return static_cast<float>(bits / 8);
    bits *= 1000;
  }
  return std::nullopt;
}

Buffer te_link_body(Version version, const TeLink& link) {
  Buffer subs;
  append_tlv(subs, te::kLinkType, Buffer{raw(link.type)});
  if (version == Version::v2) {
    append_tlv(subs, te::kLinkId, words({link.neighbor}));
  } else {
    append_tlv(subs, te::kNeighborId, words({link.neighbor_interface_id.value_or(0), link.neighbor}));
  }
  append_addresses(subs, te::kLocalAddress, Family::ipv4, link.local_addresses);
  append_addresses(subs, te::kLocalIpv6Address, Family::ipv6, link.local_addresses);
  append_addresses(subs, te::kRemoteAddress, Family::ipv4, link.remote_addresses);
  append_addresses(subs, te::kRemoteIpv6Address, Family::ipv6, link.remote_addresses);
  if (const auto& ids = link.interface_ids) append_tlv(subs, te::kLinkIdentifiers, words({ids->local, ids->remote}));
  append_word(subs, te::kMetric, link.metric);
  append_word(subs, te::kNetworkToRouterMetric, link.network_to_router_metric);
  append_word(subs, te::kMaxBandwidth, link.max_bandwidth);
  append_word(subs, te::kReservableBandwidth, link.reservable_bandwidth);
  if (link.unreserved_bandwidth) {
    Buffer levels;
    for (const float bandwidth : *link.unreserved_bandwidth) append32(levels, std::bit_cast<std::uint32_t>(bandwidth));
    append_tlv(subs, te::kUnreservedBandwidth, levels);
  }
  append_word(subs, te::kAdminGroup, link.admin_group);
  Buffer groups;
  for (const std::uint32_t group : link.shared_risk_groups) append32(groups, group);
  if (!groups.empty()) append_tlv(subs, te::kSharedRiskGroups, groups);
  Buffer body;
  append_tlv(body, te::kLink, subs);
  return body;
}

}  // namespace weir::tlv
