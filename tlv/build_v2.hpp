// Builders of OSPFv2 LSAs.
#pragma once

#include "tlv/address.hpp"
#include "tlv/build.hpp"
#include "tlv/opaque.hpp"

namespace weir::tlv::v2 {

/// A metric in one topology (RFC 4915).
struct TopologySpec {
  std::uint8_t topology = 0;
  Metric metric{};
};

struct LinkSpec {
  LinkType type = LinkType::point_to_point;
  std::uint32_t id = 0;
  std::uint32_t data = 0;
  Metric metric{};
  std::vector<TopologySpec> topologies;
};

struct ExternalSpec {
  Metric metric{};
  bool type2 = false;
  std::uint32_t forwarding_address = 0;
  std::uint32_t tag = 0;
  std::uint8_t topology = 0;
};

struct ExtendedLinkSpec {
  LinkType type = LinkType::point_to_point;
  std::uint32_t id = 0;
  std::uint32_t data = 0;
  bool shutdown = false;
  std::optional<std::uint32_t> remote_address;
  std::optional<InterfaceIds> interface_ids;
  std::vector<TopologySpec> network_to_router_metrics;
  /// Draft -05 writes a shutdown as sub-TLV 4, with the remote address or interface ID.
  Dialect dialect = Dialect::rfc8379;
};

std::uint32_t mask_of(const Prefix& prefix);
LinkSpec stub_link(const Prefix& prefix, Metric metric);

Buffer router_lsa(const LsaHeader& header, std::uint8_t flags, std::span<const LinkSpec> links);
/// The header's ID is the designated router's address.
Buffer network_lsa(const LsaHeader& header, std::uint32_t mask, std::span<const RouterId> routers);
/// Type 3 or 4. The header's ID is the destination, and the first metric is the default topology's.
Buffer summary_lsa(std::uint16_t type, const LsaHeader& header, std::uint32_t mask,
                   std::span<const TopologySpec> metrics);
/// Type 5 or 7. The header's ID is the destination, and the first metric is the default topology's.
Buffer external_lsa(std::uint16_t type, const LsaHeader& header, std::uint32_t mask,
                    std::span<const ExternalSpec> metrics);
/// Type 9, 10 or 11.
Buffer opaque_lsa(std::uint16_t type, std::uint8_t opaque_type, const LsaHeader& header, Bytes body);
Buffer extended_link_lsa(const LsaHeader& header, const ExtendedLinkSpec& link);

}  // namespace weir::tlv::v2
