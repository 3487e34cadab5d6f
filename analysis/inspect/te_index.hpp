// An index of one router's TE LSAs, which finds the TE attributes of each link in its Router-LSA.
#pragma once

#include "spf/graph/area.hpp"

namespace weir::spf {

/// The index holds copies, so it stays valid after the domain's next batch.
class TeIndex {
 public:
  TeIndex(const Area& area, RouterId router);

  /// Matches by the neighbour and the local address or interface ID. `neighbor_is_enough` also allows a match by the
  /// neighbour alone, which is right only if no parallel link could be meant.
  std::optional<tlv::TeLink> find(const Link& link, bool neighbor_is_enough) const;
  /// The router's first TE address of each family, IPv4 before IPv6 (RFC 3630 §2.4.1, RFC 5329 §3).
  const std::vector<Address>& router_addresses() const { return router_addresses_; }

 private:
  void add_router_address(tlv::Lsa lsa, std::uint16_t type, Family family);

  std::map<std::tuple<tlv::LinkType, std::uint32_t, std::uint32_t, std::optional<std::uint32_t>>, tlv::TeLink> links_;
  std::vector<Address> router_addresses_;
};

}  // namespace weir::spf
