// Detects a neighbour's replayed packets by their authentication sequence numbers (RFC 2328 D.5.3, RFC 7166 §4.1,
// RFC 7474 §2).
#pragma once

#include "speaker/authenticator.hpp"

namespace weir::speaker {

/// A neighbour's packets need not arrive in the order of their numbers. It may send Hellos ahead of queued updates
/// (RFC 4222), and RSS may put its multicasts and unicasts in different queues. So order is demanded only among packets
/// of one type to one kind of destination, and any other packet may overtake for a few seconds.
class ReplayGuard {
 public:
  /// A packet may be overtaken for at least this long, and for at most twice as long.
  static constexpr std::chrono::seconds kReorderingTime{5};

  /// Records a fresh packet, and returns nothing. For a replay, returns the earlier number that rules the packet out.
  std::optional<std::uint64_t> admit(tlv::PacketType type, bool multicast, AuthSequence sequence, Timestamp now);

 private:
  /// The last number accepted, by packet type and then for unicast and multicast.
  std::array<std::array<std::optional<std::uint64_t>, 2>, 5> last_;
  /// No packet of any kind may have a lower number. After each kReorderingTime, `next_floor_` becomes the floor and
  /// `highest_` becomes `next_floor_`.
  std::optional<std::uint64_t> floor_;
  std::uint64_t next_floor_ = 0;
  Timestamp next_floor_at_{};
  std::uint64_t highest_ = 0;
};

}  // namespace weir::speaker
