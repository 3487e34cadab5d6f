#include "tlv/build_v2.hpp"

namespace weir::tlv::v2 {
namespace {

std::uint32_t topology_word(const TopologySpec& spec) { return std::uint32_t{spec.topology} << 24 | raw(spec.metric); }

void append_draft05_shutdown(Buffer& value, const ExtendedLinkSpec& link) {
  const std::uint32_t remote = link.remote_address.value_or(link.interface_ids.value_or(InterfaceIds{}).remote);
  if (link.shutdown) append_tlv(value, extended_link::kDraft05Overload, words({remote}));
}

void append_shutdown(Buffer& value, const ExtendedLinkSpec& link) {
  if (link.shutdown) append_tlv(value, extended_link::kShutdown, {});
  if (link.remote_address) append_tlv(value, extended_link::kRemoteAddress, words({*link.remote_address}));
  if (const auto& ids = link.interface_ids) {
    append_tlv(value, extended_link::kInterfaceIds, words({ids->local, ids->remote}));
  }
}

}  // namespace

std::uint32_t mask_of(const Prefix& prefix) { return prefix.length() >= 32 ? ~0U : ~(~0U >> prefix.length()); }

LinkSpec stub_link(const Prefix& prefix, Metric metric) {
  return {LinkType::stub, prefix.words()[0], mask_of(prefix), metric};
}

Buffer router_lsa(const LsaHeader& header, std::uint8_t flags, std::span<const LinkSpec> links) {
  Buffer body;
  body.reserve(4 + 12 * links.size());
  append16(body, flags << 8);
  append16(body, static_cast<std::uint32_t>(links.size()));
  for (const LinkSpec& link : links) {
    append32(body, link.id);
    append32(body, link.data);
    append8(body, raw(link.type));
    append8(body, static_cast<std::uint32_t>(link.topologies.size()));
    append16(body, raw(link.metric));
    for (const TopologySpec& topology : link.topologies) append32(body, topology_word(topology));
  }
  LsaHeader router_header = header;
  router_header.id = raw(header.router);
  return build_lsa(Version::v2, v2_type::kRouter, router_header, body);
}

Buffer network_lsa(const LsaHeader& header, std::uint32_t mask, std::span<const RouterId> routers) {
  Buffer body = words({mask});
  for (const RouterId router : routers) append32(body, raw(router));
  return build_lsa(Version::v2, v2_type::kNetwork, header, body);
}

Buffer summary_lsa(std::uint16_t type, const LsaHeader& header, std::uint32_t mask,
                   std::span<const TopologySpec> metrics) {
  Buffer body = words({mask});
  for (const TopologySpec& metric : metrics) append32(body, topology_word(metric));
  return build_lsa(Version::v2, type, header, body);
}

Buffer external_lsa(std::uint16_t type, const LsaHeader& header, std::uint32_t mask,
                    std::span<const ExternalSpec> metrics) {
  Buffer body = words({mask});
  for (const ExternalSpec& spec : metrics) {
    append32(body, (spec.type2 ? 0x80000000 : 0) | topology_word({spec.topology, spec.metric}));
    append32(body, spec.forwarding_address);
    append32(body, spec.tag);
  }
  return build_lsa(Version::v2, type, header, body);
}

Buffer opaque_lsa(std::uint16_t type, std::uint8_t opaque_type, const LsaHeader& header, Bytes body) {
  LsaHeader opaque = header;
  opaque.id = std::uint32_t{opaque_type} << 24 | (header.id & 0xffffff);
  opaque.v2_options |= v2_option::kOpaque;
  return build_lsa(Version::v2, type, opaque, body);
}

Buffer extended_link_lsa(const LsaHeader& header, const ExtendedLinkSpec& link) {
  Buffer value = words({std::uint32_t{raw(link.type)} << 24, link.id, link.data});
  if (link.dialect == Dialect::draft05 && link.type != LinkType::transit) {
    append_draft05_shutdown(value, link);
  } else {
    append_shutdown(value, link);
  }
  for (const TopologySpec& metric : link.network_to_router_metrics) {
    append_tlv(value, extended_link::kNetworkToRouterMetric, words({topology_word(metric)}));
  }
  Buffer body;
  append_tlv(body, extended_link::kTlv, value);
  return opaque_lsa(v2_type::kAreaOpaque, opaque_type::kExtendedLink, header, body);
}

}  // namespace weir::tlv::v2
