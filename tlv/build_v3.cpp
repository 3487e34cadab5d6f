#include "tlv/build_v3.hpp"

namespace weir::tlv::v3 {
namespace {

std::uint16_t type_in(Form form, std::uint16_t legacy) {
  return form == Form::extended ? legacy | v3_type::kExtended : legacy;
}

Buffer finish(Form form, std::uint16_t legacy_type, const LsaHeader& header, Bytes body) {
  return build_lsa(Version::v3, type_in(form, legacy_type), header, body);
}

/// Appends the fields as they are in the legacy form, or wrapped in a TLV in the extended form.
void append_fields(Buffer& body, Form form, std::uint16_t tlv_type, Bytes fields) {
  if (form == Form::extended) return append_tlv(body, tlv_type, fields);
  append(body, fields);
}

Buffer single_field_lsa(Form form, std::uint16_t type, const LsaHeader& header, std::uint16_t tlv_type, Bytes fields) {
  Buffer body;
  append_fields(body, form, tlv_type, fields);
  return finish(form, type, header, body);
}

void append_prefix(Buffer& out, const PrefixSpec& spec, std::uint32_t extra) {
  append8(out, spec.prefix.length());
  append8(out, spec.options);
  append16(out, extra);
  for (unsigned word = 0; 32 * word < spec.prefix.length(); ++word) append32(out, spec.prefix.words()[word]);
}

Buffer metric_and_prefix(const PrefixSpec& spec) {
  Buffer out = words({raw(spec.metric)});
  append_prefix(out, spec, 0);
  return out;
}

void append_prefixes(Buffer& body, Form form, std::span<const PrefixSpec> prefixes) {
  for (const PrefixSpec& spec : prefixes) {
    if (form == Form::legacy) {
      append_prefix(body, spec, raw(spec.metric));
    } else {
      append_tlv(body, extended_lsa::kIntraAreaPrefix, metric_and_prefix(spec));
    }
  }
}

/// Legacy fields take 128 bits in every family (RFC 5838 §2.5).
Buffer address_field(Form form, const Address& address) {
  Buffer field;
  append(field, address);
  if (form == Form::legacy) field.resize(16);
  return field;
}

}  // namespace

Buffer router_lsa(Form form, const LsaHeader& header, const RouterSpec& router) {
  Buffer body = words({std::uint32_t{router.flags} << 24 | router.options});
  for (const LinkSpec& link : router.links) {
    Buffer fields = words({std::uint32_t{raw(link.type)} << 24 | raw(link.metric), link.interface_id,
                           link.neighbor_interface_id, raw(link.neighbor)});
    if (link.shutdown && form == Form::extended) {
      append_tlv(fields, router.dialect == Dialect::draft16 ? extended_lsa::kDraft16Shutdown : extended_lsa::kShutdown,
                 {});
    }
    append_fields(body, form, extended_lsa::kRouterLink, fields);
  }
  return finish(form, v3_type::kRouter, header, body);
}

Buffer network_lsa(Form form, const LsaHeader& header, std::span<const RouterId> routers) {
  Buffer list;
  for (const RouterId router : routers) append32(list, raw(router));
  Buffer body = words({kUsualOptions});
  append_fields(body, form, extended_lsa::kAttachedRouters, list);
  return finish(form, v3_type::kNetwork, header, body);
}

Buffer inter_area_prefix_lsa(Form form, const LsaHeader& header, const PrefixSpec& route) {
  return single_field_lsa(form, v3_type::kInterAreaPrefix, header, extended_lsa::kInterAreaPrefix,
                          metric_and_prefix(route));
}

Buffer inter_area_router_lsa(Form form, const LsaHeader& header, RouterId destination, Metric metric) {
  return single_field_lsa(form, v3_type::kInterAreaRouter, header, extended_lsa::kInterAreaRouter,
                          words({kUsualOptions, raw(metric), raw(destination)}));
}

Buffer external_lsa(Form form, std::uint16_t type, const LsaHeader& header, const ExternalSpec& external) {
  Buffer fields = metric_and_prefix(external.route);
  std::uint8_t flags = external.type2 ? external_flag::kType2 : 0;
  if (const Address& address = external.forwarding_address) {
    append_fields(fields, form,
                  address.family == Family::ipv6 ? extended_lsa::kIpv6Forwarding : extended_lsa::kIpv4Forwarding,
                  address_field(form, address));
    if (form == Form::legacy) flags |= external_flag::kForwarding;
  }
  if (external.tag) {
    append_fields(fields, form, extended_lsa::kRouteTag, words({*external.tag}));
    if (form == Form::legacy) flags |= external_flag::kTag;
  }
  fields.at(0) = flags;
  return single_field_lsa(form, type, header, extended_lsa::kExternalPrefix, fields);
}

Buffer link_lsa(Form form, const LsaHeader& header, const Address& link_local, std::span<const PrefixSpec> prefixes) {
  constexpr std::uint32_t kPriority = 1;
  Buffer body = words({kPriority << 24 | kUsualOptions});
  append_fields(body, form,
                link_local.family == Family::ipv6 ? extended_lsa::kIpv6LinkLocal : extended_lsa::kIpv4LinkLocal,
                address_field(form, link_local));
  if (form == Form::legacy) append32(body, static_cast<std::uint32_t>(prefixes.size()));
  append_prefixes(body, form, prefixes);
  return finish(form, v3_type::kLink, header, body);
}

Buffer intra_area_prefix_lsa(Form form, const LsaHeader& header, std::optional<std::uint32_t> network,
                             std::span<const PrefixSpec> prefixes) {
  const auto count = static_cast<std::uint32_t>(form == Form::legacy ? prefixes.size() : 0);
  Buffer body = words({count << 16 | type_in(form, network ? v3_type::kNetwork : v3_type::kRouter), network.value_or(0),
                       raw(header.router)});
  append_prefixes(body, form, prefixes);
  return finish(form, v3_type::kIntraAreaPrefix, header, body);
}

}  // namespace weir::tlv::v3
