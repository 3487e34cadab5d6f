// Chooses the router ID of each of a speaker's interfaces.
//
// The speaker's Router-LSA must list a link back to each neighbour, or that neighbour cannot restart gracefully
// (RFC 3623 §2.2). Few OSPFv2 routers know the H bit, and the others would route across a Router-LSA with two links. So
// in OSPFv2 each interface in an area has a separate router ID, whose Router-LSA has one link. In OSPFv3, clearing the
// R bit is enough to keep traffic away.
#pragma once

#include "speaker/config.hpp"

namespace weir::speaker {

/// Returns the router ID of each interface: its configured `router`, or else the speaker's. If another OSPFv2 interface
/// in the area already has the speaker's ID, the interface uses its address as its ID.
std::vector<RouterId> router_ids_of(const Config& config);

struct SharedRouterId {
  /// The positions of the two interfaces in Config::interfaces.
  std::size_t first = 0;
  std::size_t second = 0;
  RouterId router{};
};
/// Finds two OSPFv2 interfaces in one area that end up with the same router ID. A speaker cannot run with such a pair.
std::optional<SharedRouterId> find_shared_router_id(const Config& config);

}  // namespace weir::speaker
