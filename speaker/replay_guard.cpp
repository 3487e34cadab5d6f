#include "speaker/replay_guard.hpp"

#include <utility>

namespace weir::speaker {

std::optional<std::uint64_t> ReplayGuard::admit(tlv::PacketType type, bool multicast, AuthSequence sequence,
                                                Timestamp now) {
  if (floor_ && now >= next_floor_at_) {
    floor_ = std::exchange(next_floor_, highest_);
    next_floor_at_ = now + kReorderingTime;
  }
  auto& of_type = last_.at(raw(type) - 1);
  std::optional<std::uint64_t>& last = of_type.at(multicast ? 1 : 0);
  for (const std::optional<std::uint64_t> bound : {last, floor_}) {
    if (bound && (sequence.may_repeat ? sequence.number < *bound : sequence.number <= *bound)) return bound;
  }
  // No digest covers the destination address, so a unicast could be replayed as a multicast, or the other way round.
  if (!sequence.may_repeat && of_type.at(multicast ? 0 : 1) == sequence.number) return sequence.number;

  last = sequence.number;
  highest_ = std::max(highest_, sequence.number);
  if (!floor_) {
    floor_ = next_floor_ = sequence.number;
    next_floor_at_ = now + kReorderingTime;
  }
  return std::nullopt;
}

}  // namespace weir::speaker
