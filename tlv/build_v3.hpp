// Builders of OSPFv3 LSAs, in the legacy form or the extended one.
#pragma once

#include "tlv/address.hpp"
#include "tlv/build.hpp"

namespace weir::tlv::v3 {

enum class Form : std::uint8_t { legacy, extended };

constexpr std::uint32_t kUsualOptions = v3_option::kV6 | v3_option::kExternal | v3_option::kRouter;

struct LinkSpec {
  LinkType type = LinkType::point_to_point;
  Metric metric{};
  std::uint32_t interface_id = 0;
  std::uint32_t neighbor_interface_id = 0;
  RouterId neighbor{};
  /// Only the extended form can carry a shutdown.
  bool shutdown = false;
};

struct RouterSpec {
  std::uint8_t flags = 0;
  std::uint32_t options = kUsualOptions;
  std::vector<LinkSpec> links;
  Dialect dialect = Dialect::rfc8379;
};

struct PrefixSpec {
  Prefix prefix;
  Metric metric{};
  std::uint8_t options = 0;
};

struct ExternalSpec {
  PrefixSpec route;
  bool type2 = false;
  Address forwarding_address;
  std::optional<std::uint32_t> tag;
};

Buffer router_lsa(Form form, const LsaHeader& header, const RouterSpec& router);
/// The header's ID is the designated router's interface ID.
Buffer network_lsa(Form form, const LsaHeader& header, std::span<const RouterId> routers);
Buffer inter_area_prefix_lsa(Form form, const LsaHeader& header, const PrefixSpec& route);
Buffer inter_area_router_lsa(Form form, const LsaHeader& header, RouterId destination, Metric metric);
/// `type` is the legacy AS-external or NSSA type.
Buffer external_lsa(Form form, std::uint16_t type, const LsaHeader& header, const ExternalSpec& external);
/// The header's ID is the interface ID.
Buffer link_lsa(Form form, const LsaHeader& header, const Address& link_local, std::span<const PrefixSpec> prefixes);
/// The prefixes of the router itself or, given `network`, of its Network-LSA with that ID.
Buffer intra_area_prefix_lsa(Form form, const LsaHeader& header, std::optional<std::uint32_t> network,
                             std::span<const PrefixSpec> prefixes);

}  // namespace weir::tlv::v3
