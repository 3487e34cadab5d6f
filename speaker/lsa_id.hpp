// Compact identifiers of an LSA and of its instances, for lists that hold millions of LSAs.
#pragma once

#include <compare>

#include "tlv/lsa.hpp"

namespace weir::speaker {

/// The three fields that identify an LSA in a packet. The interface supplies the rest of the LSA's key in the store.
struct LsaId {
  std::uint16_t type = 0;
  std::uint32_t id = 0;
  RouterId router{};

  static LsaId of(Version version, tlv::Lsa lsa) { return {lsa.type(version), lsa.id(), lsa.advertising_router()}; }
  bool operator==(const LsaId&) const = default;
  auto operator<=>(const LsaId&) const = default;
};

/// Orders the instances of an LSA as RFC 2328 §13.1 does, but without the rule on MaxAgeDiff. Greater is more recent.
struct Recency {
  std::int32_t sequence = 0;
  std::uint16_t checksum = 0;
  bool flushed = false;

  static Recency of(tlv::Lsa lsa) { return {static_cast<std::int32_t>(lsa.sequence()), lsa.checksum(), lsa.flushed()}; }
  bool last_sequence() const { return static_cast<std::uint32_t>(sequence) == tlv::kMaxSequence; }
  bool operator==(const Recency&) const = default;
  auto operator<=>(const Recency&) const = default;
};

}  // namespace weir::speaker
