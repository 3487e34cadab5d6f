// Checks an OSPF packet, accounts for what is wrong with it, and lists its valid LSAs.
#pragma once

#include "dataplane/packet/tally.hpp"
#include "dataplane/packet/unwrapper.hpp"

namespace weir::dataplane {

/// A wrong IP or OSPF checksum drops a packet from the wire. In a capture it is most likely the mark of checksum
/// offload, and each LSA still has a checksum of its own.
enum class WrongChecksums : std::uint8_t { drop, count };

/// Replaces the contents of `lsas`, which view the payload. `frame` numbers the examples in `tally`.
void read_packet(const Payload& payload, WrongChecksums policy, std::uint64_t frame, Tally& tally,
                 std::vector<tlv::Lsa>& lsas);

}  // namespace weir::dataplane
