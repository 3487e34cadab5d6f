// Tells a neighbour's replayed packets by their authentication sequence numbers (RFC 2328 D.5.3, RFC 7166 §4.1,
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
  static constexpr std::chrono::seconds kLongestOvertaking{5};

  /// Nothing if the packet is fresh, and is now remembered. For a replay, the number that it fails to pass.
  std::optional<std::uint64_t> admit(tlv::PacketType type, bool multicast, AuthSequence sequence, Timestamp now);

 private:
  /// By packet type, for unicasts and for multicasts.
  std::array<std::array<std::optional<std::uint64_t>, 2>, 5> last_;
  /// No packet of any kind may be older than this. It trails `highest_`, by way of `next_floor_`.
  std::optional<std::uint64_t> floor_;
  std::uint64_t next_floor_ = 0;
  Timestamp next_floor_at_{};
  std::uint64_t highest_ = 0;
};

}  // namespace weir::speaker
