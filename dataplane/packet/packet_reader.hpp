// Checks an OSPF packet, accounts for what is wrong with it, and lists its valid LSAs.
#pragma once

#include "dataplane/packet/tally.hpp"
#include "dataplane/packet/unwrapper.hpp"

namespace weir::dataplane {

/// A live packet with a wrong IP or OSPF checksum is dropped. In a capture the likely cause is checksum offload, so the
/// packet is only counted. Each of its LSAs still has a checksum that is verified.
enum class WrongChecksums : std::uint8_t { drop, count };

/// Replaces the contents of `lsas`, which view the payload. `frame` numbers the examples in `tally`.
void read_packet(const Payload& payload, WrongChecksums policy, std::uint64_t frame, Tally& tally,
                 std::vector<tlv::Lsa>& lsas);

}  // namespace weir::dataplane
