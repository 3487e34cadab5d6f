// Views of OSPFv3 LSAs. Each reads both the legacy form (RFC 5340 A.4) and the extended one (RFC 8362 §4).
#pragma once

#include "tlv/address.hpp"
#include "tlv/lsa.hpp"

namespace weir::tlv::v3 {

/// The legacy type that an extended type stands for; any other type is returned as it is.
constexpr std::uint16_t base_type(std::uint16_t type) {
  const auto legacy = static_cast<std::uint16_t>(type ^ v3_type::kExtended);
  const bool known =
      legacy == v3_type::kLink || ((legacy & v3_type::kUBit) == 0 && scope_of(Version::v3, legacy) != Scope::link &&
                                   scope_of(Version::v3, legacy) != Scope::reserved);
  return known ? legacy : type;
}

constexpr bool is_extended(std::uint16_t type) { return base_type(type) != type; }
inline bool is_extended(Lsa lsa) { return is_extended(lsa.type(Version::v3)); }

/// The value of an extended LSA's first TLV of this type, or a legacy LSA's bytes from the same offset.
inline Bytes content(Lsa lsa, std::size_t offset, std::uint16_t tlv_type) {
  const Bytes rest = slice(lsa.bytes, offset);
  return is_extended(lsa) ? find_tlv(Tlvs(rest), tlv_type).value_or(Bytes{}) : rest;
}

/// RFC 5340 A.4.1.
struct PrefixEntry {
  Bytes bytes;
  static std::size_t size(Bytes rest) { return 4 + (std::size_t{read8(rest, 0)} + 31) / 32 * 4; }
  unsigned length() const { return read8(bytes, 0); }
  std::uint8_t options() const { return read8(bytes, 1); }
  /// A metric, a referenced LS type or zero, by the LSA's type.
  std::uint16_t extra() const { return read16(bytes, 2); }
  /// Returns nothing if the prefix is too long for the family (RFC 5838 §2.3).
  std::optional<Prefix> prefix(Family family) const {
    if (length() > address_bits(family)) return std::nullopt;
    return Prefix(Address::read(family, slice(bytes, 4, size(bytes) - 4)), length());
  }
};

/// A metric word and a prefix: the start of every LSA and TLV that describes one prefix.
struct MetricPrefix {
  Bytes bytes;
  Metric metric() const { return Metric{read_low24(bytes, 0)}; }
  PrefixEntry entry() const { return {slice(bytes, 4)}; }
  std::size_t fixed_size() const { return 4 + PrefixEntry::size(slice(bytes, 4)); }
  Bytes rest() const { return slice(bytes, fixed_size()); }
};

struct RouterLink {
  static constexpr std::size_t kFixedSize = 16;
  Bytes bytes;
  static std::size_t size(Bytes /*rest*/) { return kFixedSize; }
  LinkType type() const { return LinkType{read8(bytes, 0)}; }
  Metric metric() const { return Metric{read16(bytes, 2)}; }
  std::uint32_t interface_id() const { return read32(bytes, 4); }
  std::uint32_t neighbor_interface_id() const { return read32(bytes, 8); }
  RouterId neighbor() const { return RouterId{read32(bytes, 12)}; }
  Tlvs sub_tlvs() const { return Tlvs(slice(bytes, kFixedSize)); }

  /// True if the link has the Graceful-Link-Shutdown sub-TLV (RFC 8379 §4.4). Draft -16's code point has since been
  /// given to a sub-TLV that is never empty, so only an empty one is read as a shutdown.
  bool shutdown(Dialect dialect) const {
    for (const Tlv sub : sub_tlvs()) {
      if (sub.type() == extended_lsa::kShutdown) return true;
      if (dialect == Dialect::draft16 && sub.type() == extended_lsa::kDraft16Shutdown && sub.value().empty()) {
        return true;
      }
    }
    return false;
  }
};

struct RouterLsa {
  Lsa lsa;
  std::uint8_t flags() const { return read8(lsa.bytes, 20); }
  std::uint32_t options() const { return read_low24(lsa.bytes, 20); }

  template <typename Visit>
  void for_each_link(Visit visit) const {
    const Bytes rest = slice(lsa.bytes, 24);
    if (!is_extended(lsa)) {
      for (const RouterLink link : Sequence<RouterLink>(rest)) visit(link);
      return;
    }
    for (const Tlv tlv : Tlvs(rest)) {
      if (tlv.type() == extended_lsa::kRouterLink) visit(RouterLink{tlv.value()});
    }
  }
};

struct NetworkLsa {
  Lsa lsa;
  std::uint32_t options() const { return read_low24(lsa.bytes, 20); }
  Sequence<AttachedRouter> routers() const {
    return Sequence<AttachedRouter>(content(lsa, 24, extended_lsa::kAttachedRouters));
  }
};

struct InterAreaPrefixLsa {
  Lsa lsa;
  MetricPrefix route() const { return {content(lsa, 20, extended_lsa::kInterAreaPrefix)}; }
};

struct InterAreaRouterLsa {
  Lsa lsa;
  Bytes fields() const { return content(lsa, 20, extended_lsa::kInterAreaRouter); }
  Metric metric() const { return Metric{read_low24(fields(), 4)}; }
  RouterId destination() const { return RouterId{read32(fields(), 8)}; }
};

/// AS-external- and NSSA-LSAs.
struct ExternalLsa {
  Lsa lsa;
  MetricPrefix route() const { return {content(lsa, 20, extended_lsa::kExternalPrefix)}; }
  std::uint8_t flags() const { return read8(route().bytes, 0); }
  bool type2() const { return (flags() & external_flag::kType2) != 0; }

  /// Empty if there is none. RFC 5838 §2.6 puts an IPv4 address first in the legacy field.
  Address forwarding_address(Family family) const {
    if (!is_extended(lsa)) {
      return (flags() & external_flag::kForwarding) != 0 ? Address::read(family, route().rest()) : Address{};
    }
    const auto found = find_tlv(Tlvs(route().rest()),
                                family == Family::ipv6 ? extended_lsa::kIpv6Forwarding : extended_lsa::kIpv4Forwarding);
    return found ? Address::read(family, *found) : Address{};
  }

  std::optional<std::uint32_t> tag() const {
    if (is_extended(lsa)) {
      const auto found = find_tlv(Tlvs(route().rest()), extended_lsa::kRouteTag);
      return found ? std::optional(read32(*found, 0)) : std::nullopt;
    }
    if ((flags() & external_flag::kTag) == 0) return std::nullopt;
    return read32(route().rest(), (flags() & external_flag::kForwarding) != 0 ? 16 : 0);
  }
};

/// Calls visit(PrefixEntry, Metric) for each Intra-Area-Prefix TLV.
template <typename Visit>
void for_each_prefix_tlv(Bytes tlvs, Visit visit) {
  for (const Tlv tlv : Tlvs(tlvs)) {
    const MetricPrefix route{tlv.value()};
    if (tlv.type() == extended_lsa::kIntraAreaPrefix) visit(route.entry(), route.metric());
  }
}

struct LinkLsa {
  Lsa lsa;
  std::uint8_t priority() const { return read8(lsa.bytes, 20); }
  std::uint32_t options() const { return read_low24(lsa.bytes, 20); }
  Sequence<PrefixEntry> legacy_prefixes() const {
    return Sequence<PrefixEntry>(slice(lsa.bytes, 44), read32(lsa.bytes, 40));
  }

  /// Empty if there is none. RFC 5838 §2.5 puts an IPv4 address first in the legacy field.
  Address link_local(Family family) const {
    const Bytes field =
        content(lsa, 24, family == Family::ipv6 ? extended_lsa::kIpv6LinkLocal : extended_lsa::kIpv4LinkLocal);
    return field.empty() ? Address{} : Address::read(family, field);
  }

  /// Calls visit(PrefixEntry, Metric).
  template <typename Visit>
  void for_each_prefix(Visit visit) const {
    if (is_extended(lsa)) return for_each_prefix_tlv(slice(lsa.bytes, 24), visit);
    for (const PrefixEntry entry : legacy_prefixes()) visit(entry, Metric{});
  }
};

struct IntraAreaPrefixLsa {
  Lsa lsa;
  std::uint16_t referenced_type() const { return read16(lsa.bytes, 22); }
  std::uint32_t referenced_id() const { return read32(lsa.bytes, 24); }
  RouterId referenced_router() const { return RouterId{read32(lsa.bytes, 28)}; }
  Sequence<PrefixEntry> legacy_prefixes() const {
    return Sequence<PrefixEntry>(slice(lsa.bytes, 32), read16(lsa.bytes, 20));
  }

  /// Calls visit(PrefixEntry, Metric).
  template <typename Visit>
  void for_each_prefix(Visit visit) const {
    if (is_extended(lsa)) return for_each_prefix_tlv(slice(lsa.bytes, 32), visit);
    for (const PrefixEntry entry : legacy_prefixes()) visit(entry, Metric{entry.extra()});
  }
};

}  // namespace weir::tlv::v3
