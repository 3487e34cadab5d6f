// The routes by which weir gives a route reflector each client group's cost to each next hop.
//
// Each next hop is announced once for each group, with ADD-PATH (RFC 7911). MED holds the cost, and a large community
// (RFC 8092) names the group. NO_ADVERTISE keeps the reflector from passing the routes on.
#pragma once

#include <string_view>

#include "bgp/route.hpp"
#include "tlv/address.hpp"

namespace weir::bgp {

/// The community is AS:9107:HASH, after the RFC of optimal route reflection. It follows from the group's name, so that
/// adding or reordering groups cannot give one group's costs to another.
std::array<std::uint32_t, 3> community_of_group(std::uint32_t as, std::string_view group);

/// The NLRI's first byte is the family, which is not sent. The attribute holds whole path attributes.
Route cost_route(std::uint32_t path_id, const std::array<std::uint32_t, 3>& community, const Prefix& next_hop,
                 std::uint32_t cost);
inline Family family_of(const Route& cost) { return Family{cost.nlri.front()}; }

}  // namespace weir::bgp
