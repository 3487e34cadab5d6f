// tlv/ holds OSPF's wire formats: views that read packets and LSAs in place, builders, checksums and code points. A
// view is a span of bytes that it does not own, and reads any field beyond the span as zero, so it is safe on malformed
// input. Nothing here has shared state, so any thread may call anything.
//
// This file has the LSA header that both versions share (RFC 2328 A.4.1, RFC 5340 A.4.2), and the TLV format
// (RFC 3630 §2.3.2).
#pragma once

#include <optional>

#include "base/bytes.hpp"
#include "tlv/code_points.hpp"
#include "tlv/ids.hpp"

namespace weir::tlv {

struct Lsa {
  static constexpr std::size_t kHeaderSize = 20;
  static constexpr std::size_t kMaxSize = 0xffff;
  Bytes bytes;

  /// The size of the LSA at the start of `rest`. A length shorter than the header gives SIZE_MAX, which ends a
  /// Sequence, since the next LSA cannot be found.
  static std::size_t size(Bytes rest) { return read16(rest, 18) < kHeaderSize ? SIZE_MAX : read16(rest, 18); }

  /// The LS age without the DoNotAge bit. RFC 1793 §2.2 reads any age above MaxAge as MaxAge.
  std::uint16_t age() const { return std::min<std::uint16_t>(read16(bytes, 0) & ~kDoNotAge, kMaxAge); }
  bool do_not_age() const { return (read16(bytes, 0) & kDoNotAge) != 0; }
  bool flushed() const { return age() == kMaxAge; }
  std::uint8_t v2_options() const { return read8(bytes, 2); }
  std::uint16_t type(Version version) const { return version == Version::v2 ? read8(bytes, 3) : read16(bytes, 2); }
  std::uint32_t id() const { return read32(bytes, 4); }
  RouterId advertising_router() const { return RouterId{read32(bytes, 8)}; }
  std::uint32_t sequence() const { return read32(bytes, 12); }
  std::uint16_t checksum() const { return read16(bytes, 16); }
  std::uint16_t length() const { return read16(bytes, 18); }
  Bytes body() const { return slice(bytes, kHeaderSize); }

  // An opaque LSA's ID is divided into these two (RFC 5250 §3).
  std::uint8_t opaque_type() const { return read8(bytes, 4); }
  std::uint32_t opaque_id() const { return read_low24(bytes, 4); }
};

struct Tlv {
  Bytes bytes;

  /// The size of the TLV at the start of `rest`, with its padding if that is there. Some routers do not pad the last
  /// TLV.
  static std::size_t size(Bytes rest) {
    const std::size_t unpadded = 4 + std::size_t{read16(rest, 2)};
    return std::max(unpadded, std::min((unpadded + 3) & ~std::size_t{3}, rest.size()));
  }

  std::uint16_t type() const { return read16(bytes, 0); }
  Bytes value() const { return slice(bytes, 4, read16(bytes, 2)); }
};

using Tlvs = Sequence<Tlv>;

/// The value of the first TLV of this type.
inline std::optional<Bytes> find_tlv(const Tlvs& tlvs, std::uint16_t type) {
  for (const Tlv tlv : tlvs) {
    if (tlv.type() == type) return tlv.value();
  }
  return std::nullopt;
}

/// One entry in a list of router IDs.
struct AttachedRouter {
  Bytes bytes;
  static std::size_t size(Bytes /*rest*/) { return 4; }
  RouterId id() const { return RouterId{read32(bytes, 0)}; }
};

enum class Scope : std::uint8_t { link, area, as, reserved };

/// Where an LSA of this type is flooded.
constexpr Scope scope_of(Version version, std::uint16_t type) {
  if (version == Version::v2) {
    if (type == v2_type::kExternal || type == v2_type::kAsOpaque) return Scope::as;
    return type == v2_type::kLinkOpaque ? Scope::link : Scope::area;
  }
  const auto scope = static_cast<Scope>(type >> 13 & 3);
  const bool known = (type >= v3_type::kRouter && type <= v3_type::kInterAreaRouter) || type == v3_type::kExternal ||
                     type == v3_type::kNssa || type == v3_type::kIntraAreaPrefix;
  // RFC 5340 A.4.2.1: an unknown type with the U bit clear stays on its link.
  return known || (type & v3_type::kUBit) != 0 || scope == Scope::reserved ? scope : Scope::link;
}

}  // namespace weir::tlv
