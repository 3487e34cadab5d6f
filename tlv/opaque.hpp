// Views of the Extended Link TLV (RFC 7684 §3.1) and the Router Information LSA (RFC 7770).
#pragma once

#include "tlv/lsa.hpp"

namespace weir::tlv {

/// The Local/Remote Interface ID sub-TLV (RFC 8379 §4.3).
struct InterfaceIds {
  std::uint32_t local = 0;
  std::uint32_t remote = 0;
  bool operator==(const InterfaceIds&) const = default;
};

struct ExtendedLink {
  static constexpr std::size_t kFixedSize = 12;
  Bytes value;

  /// Only an LSA's first Extended Link TLV counts.
  static std::optional<ExtendedLink> of(Lsa lsa) {
    const auto found = find_tlv(Tlvs(lsa.body()), extended_link::kTlv);
    return found ? std::optional(ExtendedLink{*found}) : std::nullopt;
  }

  LinkType type() const { return LinkType{read8(value, 0)}; }
  std::uint32_t id() const { return read32(value, 4); }
  std::uint32_t data() const { return read32(value, 8); }
  Tlvs sub_tlvs() const { return Tlvs(slice(value, kFixedSize)); }

  /// True if the link has the Graceful-Link-Shutdown sub-TLV (RFC 8379 §4.1).
  bool shutdown() const { return find_tlv(sub_tlvs(), extended_link::kShutdown).has_value(); }

  /// The Remote IPv4 Address sub-TLV (RFC 8379 §4.2), or else the private one that FRRouting sends in its place.
  std::optional<std::uint32_t> remote_address() const {
    const auto standard = word(extended_link::kRemoteAddress);
    return standard ? standard : word(extended_link::kFrrRemoteAddress);
  }

  std::optional<InterfaceIds> interface_ids() const {
    const auto found = find_tlv(sub_tlvs(), extended_link::kInterfaceIds);
    if (!found || found->size() < 8) return std::nullopt;
    return InterfaceIds{read32(*found, 0), read32(*found, 4)};
  }

  /// The Network-to-Router Metric sub-TLV for this topology, which only transit links have (RFC 8042 §3.2).
  std::optional<Metric> network_to_router_metric(std::uint8_t topology) const {
    if (type() != LinkType::transit) return std::nullopt;
    for (const Tlv sub : sub_tlvs()) {
      if (sub.type() != extended_link::kNetworkToRouterMetric || sub.value().size() < 4) continue;
      if (read8(sub.value(), 0) == topology) return Metric{read16(sub.value(), 2)};
    }
    return std::nullopt;
  }

  /// Draft -05's shutdown sub-TLV, whose value is the remote address or interface ID. On a transit link the same code
  /// point is RFC 8042's Network-to-Router Metric, so it is not read as a shutdown there.
  std::optional<std::uint32_t> draft05_overload() const {
    return type() == LinkType::transit ? std::nullopt : word(extended_link::kDraft05Overload);
  }

 private:
  std::optional<std::uint32_t> word(std::uint16_t sub_type) const {
    const auto found = find_tlv(sub_tlvs(), sub_type);
    return found && found->size() >= 4 ? std::optional(read32(*found, 0)) : std::nullopt;
  }
};

/// The Router Information LSA, whose body is the same in both versions.
struct RouterInfo {
  Lsa lsa;
  Tlvs tlvs() const { return Tlvs(lsa.body()); }
  std::uint32_t informational() const { return bits(router_info::kInformational); }
  std::uint32_t functional() const { return bits(router_info::kFunctional); }
  /// RFC 8042 puts the bit in the functional TLV in §3.7, and in the informational one in §4.
  bool two_part_metric() const { return ((informational() | functional()) & router_info::kTwoPartMetric) != 0; }
  bool host_router() const { return (informational() & router_info::kHostRouter) != 0; }
  /// The router's host name (RFC 5642 §3.1), or empty. The bytes are as the sender sent them, and may be anything.
  std::string_view host_name() const {
    const Bytes name = find_tlv(tlvs(), router_info::kHostName).value_or(Bytes{});
    return {reinterpret_cast<const char*>(name.data()), name.size()};
  }

 private:
  std::uint32_t bits(std::uint16_t type) const { return read32(find_tlv(tlvs(), type).value_or(Bytes{}), 0); }
};

}  // namespace weir::tlv
