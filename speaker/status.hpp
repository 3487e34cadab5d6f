// What a speaker shows of itself.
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
  /// The lengths of its lists.
  std::size_t requests = 0;
  std::size_t retransmissions = 0;
  /// When it last asked for LSAs. It may go on loading after we are Full.
  Timestamp last_request{};
  bool on_broadcast = false;
  bool designated = false;
  /// While it restarts gracefully, the end of its grace period.
  std::optional<Timestamp> restarting_until;
  /// The ID by which it knows the speaker.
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
  /// Indexed by tlv::PacketType less one.
  std::array<std::uint64_t, 5> packets_sent{};
  std::uint64_t lsas_retransmitted = 0;
  /// Packets refused, by a reason such as `authentication` or `area_mismatch`.
  std::map<std::string, std::uint64_t, std::less<>> refused;
};

}  // namespace weir::speaker
