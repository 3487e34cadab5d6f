// The router IDs that a speaker goes by.
//
// Its Router-LSA must list a link back to each neighbour, or that neighbour cannot restart gracefully (RFC 3623 §2.2).
// Few OSPFv2 routers know the H bit, and the others would route across a Router-LSA with two links. So in OSPFv2 each
// interface in an area has a router ID of its own, whose Router-LSA has one link. OSPFv3's R bit needs no such help.
#pragma once

#include "speaker/config.hpp"

namespace weir::speaker {

/// For each interface: its own `router` if it has one, and otherwise the speaker's. Where another OSPFv2 interface in
/// its area has taken the speaker's, it goes by its address.
std::vector<RouterId> router_ids_of(const Config& config);

struct SharedRouterId {
  /// Positions of interfaces.
  std::size_t first = 0;
  std::size_t second = 0;
  RouterId router{};
};
/// Two OSPFv2 interfaces in one area that still have one router ID. A speaker cannot run with them.
std::optional<SharedRouterId> find_shared_router_id(const Config& config);

}  // namespace weir::speaker
