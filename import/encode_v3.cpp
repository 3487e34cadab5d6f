// Encodes the bodies of OSPFv3 LSAs, in the legacy form (RFC 5340) or the extended form (RFC 8362).
#include "import/encode.hpp"
#include "tlv/build_v3.hpp"
#include "tlv/lsa_v3.hpp"

namespace weir::import {
namespace {

using tlv::v3::Form;
using tlv::v3::PrefixSpec;

/// Parses a bit field that is printed either as a number or as the names of the bits that are set.
std::uint32_t bits_of(const Value& value, std::initializer_list<std::pair<std::string_view, std::uint32_t>> names) {
  if (!value.text.empty() && std::isdigit(static_cast<unsigned char>(value.text[0])) != 0) {
    return Value{value.field, value.line, value.text.substr(0, value.text.find_first_of(" ("))}.number(0xffffff);
  }
  std::uint32_t bits = 0;
  for (const auto& [name, bit] : names) bits |= value.has_word(name) ? bit : 0;
  return bits;
}

Buffer v3_router_lsa(Encoding& lsa, Form form) {
  using namespace tlv::v3_option;
  tlv::v3::RouterSpec router{lsa.router_flags()};
  if (const Value* options = lsa.fields.find(Field::options)) {
    router.options = bits_of(
        *options,
        {{"v6", kV6}, {"e", kExternal}, {"n", kNssa}, {"r", kRouter}, {"dc", kDemandCircuit}, {"af", kAddressFamily}});
  }
  lsa.for_each_link([&](Values link) {
    router.links.push_back({link_type_of(link[Field::link_type]),
                            Metric{link[Field::metric].number(raw(Metric::max_link))},
                            link[Field::interface_id].identifier(), link[Field::neighbor_interface_id].identifier(),
                            RouterId{link[Field::link_id].quad()}, shows_shutdown(link, tlv::extended_lsa::kShutdown)});
  });
  Buffer bytes = tlv::v3::router_lsa(form, lsa.header, router);
  lsa.check_count(router.links.size(), "links", bytes);
  return bytes;
}

/// Returns the LSA's prefixes. Vendors print a prefix's lines in different orders, so the nth prefix is simply paired
/// with the nth length, the nth options and the nth metric.
std::vector<PrefixSpec> prefixes_of(const Encoding& lsa) {
  using namespace tlv::prefix_option;
  const auto lengths = lsa.fields.all(Field::prefix_length);
  const auto options = lsa.fields.all(Field::prefix_options);
  const auto metrics = lsa.fields.all(Field::metric);
  std::vector<PrefixSpec> prefixes;
  for (const Value* value : lsa.fields.all(Field::prefix)) {
    const std::size_t at = prefixes.size();
    const auto prefix = Prefix::parse(at < lengths.size() ? value->text + '/' + lengths[at]->text : value->text);
    if (!prefix || prefix->family() != family_of(lsa.protocol))
      throw value->is_not("a prefix of this address family, with its length");
    PrefixSpec spec{*prefix};
    if (lsa.kind != LsaKind::link) {
      if (at >= metrics.size()) throw Unreadable(value->line, "this LSA is cut short: the prefix has no metric");
      spec.metric =
          Metric{metrics[at]->number(raw(lsa.kind == LsaKind::prefixes ? Metric::max_link : Metric::ls_infinity))};
    }
    if (at < options.size()) {
      spec.options = static_cast<std::uint8_t>(bits_of(
          *options[at], {{"nu", kNoUnicast}, {"la", kLocalAddress}, {"p", kPropagate}, {"dn", kDown}, {"n", kNode}}));
    }
    prefixes.push_back(spec);
  }
  return prefixes;
}

/// Returns the prefix of an LSA that has just one. Throws Unreadable if it is missing.
PrefixSpec only_prefix(const Encoding& lsa) {
  static_cast<void>(lsa.fields[Field::prefix]);
  return prefixes_of(lsa).front();
}

Buffer v3_external_lsa(const Encoding& lsa, Form form) {
  const Values fields = lsa.fields;
  tlv::v3::ExternalSpec external{only_prefix(lsa)};
  const Value* letters = fields.find(Field::letters);
  const auto lettered = [&](char letter) {
    return letters != nullptr && letters->text.find(letter) != std::string::npos;
  };
  external.type2 = letters != nullptr ? lettered('E') : fields[Field::metric_type].text == "2";
  if (lettered('F') || fields.find(Field::forwarding) != nullptr)
    external.forwarding_address = fields[Field::forwarding].address();
  if (const Value* tag = fields.find(Field::tag)) external.tag = tag->identifier();
  const std::uint16_t type = lsa.kind == LsaKind::nssa ? tlv::v3_type::kNssa : tlv::v3_type::kExternal;
  return tlv::v3::external_lsa(form, type, lsa.header, external);
}

Buffer v3_prefix_list(Encoding& lsa, Form form) {
  const Values fields = lsa.fields;
  const std::vector<PrefixSpec> prefixes = prefixes_of(lsa);
  Buffer bytes;
  if (lsa.kind == LsaKind::link) {
    bytes = tlv::v3::link_lsa(form, lsa.header, fields[Field::link_local].address(), prefixes);
  } else {
    const Value& type = fields[Field::referenced_type];
    const bool network = type.has_word("network") || type.text.ends_with('2');
    bytes = tlv::v3::intra_area_prefix_lsa(
        form, lsa.header, network ? std::optional(fields[Field::referenced_id].identifier()) : std::nullopt, prefixes);
  }
  lsa.check_count(prefixes.size(), "prefixes", bytes);
  return bytes;
}

}  // namespace

Buffer encode_v3(Encoding& lsa) {
  const Form form = tlv::v3::is_extended(lsa.type) ? Form::extended : Form::legacy;
  switch (lsa.kind) {
    case LsaKind::router:
      return v3_router_lsa(lsa, form);
    case LsaKind::network: {
      const std::vector<RouterId> routers = attached_routers(lsa.fields);
      Buffer bytes = tlv::v3::network_lsa(form, lsa.header, routers);
      lsa.check_count(routers.size(), "attached routers", bytes);
      return bytes;
    }
    case LsaKind::summary:
      return tlv::v3::inter_area_prefix_lsa(form, lsa.header, only_prefix(lsa));
    case LsaKind::boundary_summary:
      return tlv::v3::inter_area_router_lsa(form, lsa.header, RouterId{lsa.fields[Field::destination].quad()},
                                            Metric{lsa.fields[Field::metric].number(raw(Metric::ls_infinity))});
    case LsaKind::external:
    case LsaKind::nssa:
      return v3_external_lsa(lsa, form);
    default:
      return v3_prefix_list(lsa, form);
  }
}

}  // namespace weir::import
