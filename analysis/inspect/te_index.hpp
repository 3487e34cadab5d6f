// What one router's TE LSAs say, by what names each link.
#pragma once

#include "spf/graph/area.hpp"

namespace weir::spf {

/// It holds copies, so it may outlast the batch.
class TeIndex {
 public:
  TeIndex(const Area& area, RouterId router);

  /// Without a local address or ID in common, the neighbour is enough only for a link that has no parallel one.
  std::optional<tlv::TeLink> find(const Link& link, bool neighbor_is_enough) const;
  /// The first of each family, IPv4 before IPv6 (RFC 3630 §2.4.1, RFC 5329 §3).
  const std::vector<Address>& router_addresses() const { return router_addresses_; }

 private:
  void add_router_address(tlv::Lsa lsa, std::uint16_t type, Family family);

  std::map<std::tuple<tlv::LinkType, std::uint32_t, std::uint32_t, std::optional<std::uint32_t>>, tlv::TeLink> links_;
  std::vector<Address> router_addresses_;
};

}  // namespace weir::spf
