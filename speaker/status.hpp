// The state that a speaker reports: its neighbours, their changes of state, and its counters.
#pragma once

#include <map>

#include "speaker/config.hpp"

namespace weir::speaker {

/// RFC 2328 §10.1.
enum class NeighborState : std::uint8_t { down, init, two_way, ex_start, exchange, loading, full };

std::string_view to_string(NeighborState state);

struct NeighborStatus {
  std::string interface;
  DomainId domain;
  AreaId area{};
  RouterId router{};
  Address address;
  /// The ID that an OSPFv3 neighbour gives its own interface.
  std::uint32_t interface_id = 0;
  NeighborState state{};
  Timestamp since{};
  /// The lengths of its request list and its retransmission list.
  std::size_t requests = 0;
  std::size_t retransmissions = 0;
  /// When the neighbour last requested LSAs. It may still be loading from us after we see it as Full.
  Timestamp last_request{};
  bool on_broadcast = false;
  bool designated = false;
  /// The end of the grace period, if the neighbour is restarting gracefully.
  std::optional<Timestamp> restarting_until;
  /// The router ID by which the neighbour knows the speaker.
  RouterId own_router{};
};

struct NeighborEvent {
  NeighborStatus neighbor;
  NeighborState before{};
  std::string cause;
};

/// An area of a domain or, with no area, the domain's LSAs of AS scope.
using FloodingScope = std::pair<DomainId, std::optional<AreaId>>;

struct Counters {
  /// Indexed by tlv::PacketType minus one.
  std::array<std::uint64_t, 5> packets_sent{};
  std::uint64_t lsas_retransmitted = 0;
  /// Packets refused, by a reason such as `authentication` or `area_mismatch`.
  std::map<std::string, std::uint64_t, std::less<>> refused;
};

}  // namespace weir::speaker
