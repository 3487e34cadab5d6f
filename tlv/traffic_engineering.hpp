// The Link TLV of TE LSAs (RFC 3630 §2.4.2, RFC 4203 §1.1 and §1.3, RFC 5329 §4, RFC 8042 §3.3).
#pragma once

#include "tlv/address.hpp"
#include "tlv/opaque.hpp"

namespace weir::tlv {

/// Bandwidths are in bytes a second.
struct TeLink {
  LinkType type = LinkType::point_to_point;
  /// The Link ID, or in OSPFv3 the neighbour's router ID.
  std::uint32_t neighbor = 0;
  /// OSPFv3 only.
  std::optional<std::uint32_t> neighbor_interface_id;
  std::vector<Address> local_addresses;
  std::vector<Address> remote_addresses;
  std::optional<InterfaceIds> interface_ids;
  std::optional<std::uint32_t> metric;
  std::optional<std::uint32_t> network_to_router_metric;
  std::optional<float> max_bandwidth;
  std::optional<float> reservable_bandwidth;
  std::optional<std::array<float, 8>> unreserved_bandwidth;
  std::optional<std::uint32_t> admin_group;
  std::vector<std::uint32_t> shared_risk_groups;

  bool operator==(const TeLink&) const = default;
};

/// Nothing if the LSA has no Link TLV, or the TLV lacks a mandatory sub-TLV.
std::optional<TeLink> read_te_link(Version version, Lsa lsa);
/// Parses bits a second, with an optional k, M, G or T, and returns bytes a second.
std::optional<float> parse_bandwidth(std::string_view text);
/// The body of a TE LSA.
Buffer te_link_body(Version version, const TeLink& link);

}  // namespace weir::tlv
