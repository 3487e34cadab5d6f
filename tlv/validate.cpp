#include "tlv/validate.hpp"

#include <array>

#include "tlv/checksum.hpp"
#include "tlv/lsa_v2.hpp"
#include "tlv/lsa_v3.hpp"
#include "tlv/opaque.hpp"

namespace weir::tlv {
namespace {

LsaFault body_fault(bool good) { return good ? LsaFault::none : LsaFault::short_body; }
LsaFault tlv_fault(bool good) { return good ? LsaFault::none : LsaFault::bad_tlv; }

bool te_tlvs_fit(Lsa lsa) {
  const Tlvs tlvs(lsa.body());
  return tlvs.complete() && Tlvs(find_tlv(tlvs, te::kLink).value_or(Bytes{})).complete();
}

bool opaque_tlvs_fit(Lsa lsa) {
  switch (lsa.opaque_type()) {
    case opaque_type::kExtendedLink: {
      const auto link = ExtendedLink::of(lsa);
      return Tlvs(lsa.body()).complete() &&
             (!link || (link->value.size() >= ExtendedLink::kFixedSize && link->sub_tlvs().complete()));
    }
    case opaque_type::kTe:
      return te_tlvs_fit(lsa);
    case opaque_type::kRouterInfo:
      return Tlvs(lsa.body()).complete();
    default:
      return true;
  }
}

LsaFault validate_v2(Lsa lsa) {
  const std::size_t size = lsa.bytes.size();
  switch (lsa.type(Version::v2)) {
    case v2_type::kRouter:
      if (lsa.id() != raw(lsa.advertising_router())) return LsaFault::wrong_id;
      return body_fault(size >= 24 && v2::RouterLsa{lsa}.links_fit());
    case v2_type::kNetwork:
      return body_fault(size >= 24 && size % 4 == 0);
    case v2_type::kSummary:
    case v2_type::kAsbrSummary:
      return body_fault(size >= 28);
    case v2_type::kExternal:
    case v2_type::kNssa:
      return body_fault(size >= 36);
    case v2_type::kLinkOpaque:
    case v2_type::kAreaOpaque:
    case v2_type::kAsOpaque:
      return tlv_fault(opaque_tlvs_fit(lsa));
    default:
      return LsaFault::none;
  }
}

bool prefix_fits(v3::MetricPrefix route, std::size_t further_bytes = 0) {
  return route.entry().length() <= 128 && route.bytes.size() >= route.fixed_size() + further_bytes;
}

bool prefixes_fit(const Sequence<v3::PrefixEntry>& entries) {
  for (const v3::PrefixEntry entry : entries) {
    if (entry.length() > 128) return false;
  }
  return entries.complete();
}

bool legacy_body_fits(Lsa lsa) {
  const std::size_t size = lsa.bytes.size();
  switch (lsa.type(Version::v3)) {
    case v3_type::kRouter:
      return size >= 24 && (size - 24) % v3::RouterLink::kFixedSize == 0;
    case v3_type::kNetwork:
      return size >= 24 && size % 4 == 0;
    case v3_type::kInterAreaPrefix:
      return prefix_fits(v3::InterAreaPrefixLsa{lsa}.route());
    case v3_type::kInterAreaRouter:
      return size >= 32;
    case v3_type::kExternal:
    case v3_type::kNssa: {
      const v3::ExternalLsa external{lsa};
      return prefix_fits(external.route(), ((external.flags() & external_flag::kForwarding) != 0 ? 16 : 0) +
                                               ((external.flags() & external_flag::kTag) != 0 ? 4 : 0));
    }
    case v3_type::kLink:
      return size >= 44 && prefixes_fit(v3::LinkLsa{lsa}.legacy_prefixes());
    case v3_type::kIntraAreaPrefix:
      return size >= 32 && prefixes_fit(v3::IntraAreaPrefixLsa{lsa}.legacy_prefixes());
    default:
      return true;
  }
}

bool external_sub_tlvs_fit(const Tlvs& subs) {
  for (const Tlv sub : subs) {
    const bool one_word = sub.type() == extended_lsa::kIpv4Forwarding || sub.type() == extended_lsa::kRouteTag;
    if (sub.value().size() < (sub.type() == extended_lsa::kIpv6Forwarding ? 16 : one_word ? 4 : 0)) return false;
  }
  return subs.complete();
}

bool extended_tlv_fits(Tlv tlv) {
  const Bytes value = tlv.value();
  const auto fits = [&](std::size_t fixed) { return value.size() >= fixed && Tlvs(slice(value, fixed)).complete(); };
  const v3::MetricPrefix route{value};
  switch (tlv.type()) {
    case extended_lsa::kRouterLink:
    case extended_lsa::kIpv6LinkLocal:
      return fits(16);
    case extended_lsa::kAttachedRouters:
      return !value.empty() && value.size() % 4 == 0;
    case extended_lsa::kInterAreaRouter:
      return fits(12);
    case extended_lsa::kIpv4LinkLocal:
      return fits(4);
    case extended_lsa::kExternalPrefix:
      return prefix_fits(route) && external_sub_tlvs_fit(Tlvs(route.rest()));
    default:
      return prefix_fits(route) && fits(route.fixed_size());
  }
}

/// Where an extended LSA's TLVs start, the type of TLV that it must have, and the type that it may repeat
/// (RFC 8362 §4).
struct ExtendedLayout {
  std::size_t offset;
  std::optional<std::uint16_t> required;
  std::optional<std::uint16_t> repeated;
};

ExtendedLayout layout_of(std::uint16_t base_type, Protocol protocol) {
  using namespace extended_lsa;
  switch (base_type) {
    case v3_type::kRouter:
      return {24, std::nullopt, kRouterLink};
    case v3_type::kNetwork:
      return {24, kAttachedRouters};
    case v3_type::kInterAreaPrefix:
      return {20, kInterAreaPrefix};
    case v3_type::kInterAreaRouter:
      return {20, kInterAreaRouter};
    case v3_type::kLink:
      return {24, routes_ipv6(protocol) ? kIpv6LinkLocal : kIpv4LinkLocal, kIntraAreaPrefix};
    case v3_type::kIntraAreaPrefix:
      return {32, std::nullopt, kIntraAreaPrefix};
    default:
      return {20, kExternalPrefix};
  }
}

LsaFault validate_extended(Protocol protocol, Lsa lsa) {
  const ExtendedLayout layout = layout_of(v3::base_type(lsa.type(Version::v3)), protocol);
  if (lsa.bytes.size() < layout.offset) return LsaFault::short_body;
  const Tlvs tlvs(slice(lsa.bytes, layout.offset));
  bool missing = layout.required.has_value();
  for (const Tlv tlv : tlvs) {
    const bool first_required = missing && tlv.type() == layout.required;
    if ((first_required || tlv.type() == layout.repeated) && !extended_tlv_fits(tlv)) return LsaFault::bad_tlv;
    if (first_required) missing = false;
  }
  return tlv_fault(!missing && tlvs.complete());
}

LsaFault validate_v3(Protocol protocol, Lsa lsa) {
  switch (lsa.type(Version::v3)) {
    case v3_type::kTe:
      return tlv_fault(te_tlvs_fit(lsa));
    case v3_type::kLinkRouterInfo:
    case v3_type::kAreaRouterInfo:
    case v3_type::kAsRouterInfo:
      return tlv_fault(Tlvs(lsa.body()).complete());
    default:
      return v3::is_extended(lsa) ? validate_extended(protocol, lsa) : body_fault(legacy_body_fits(lsa));
  }
}

}  // namespace

LsaFault validate(Protocol protocol, Lsa lsa) {
  const Version version = version_of(protocol);
  if (lsa.bytes.size() < Lsa::kHeaderSize || lsa.length() != lsa.bytes.size()) return LsaFault::short_body;
  if (!lsa_checksum_valid(lsa.bytes)) return LsaFault::checksum;
  if (scope_of(version, lsa.type(version)) == Scope::reserved) return LsaFault::reserved_scope;
  if (lsa.flushed()) return LsaFault::none;
  return version == Version::v2 ? validate_v2(lsa) : validate_v3(protocol, lsa);
}

std::string_view to_string(LsaFault fault) {
  constexpr std::array kTexts{"no fault",
                              "wrong LS checksum",
                              "reserved flooding scope",
                              "body too short for its entries",
                              "malformed or missing TLV",
                              "Link State ID is not the advertising router"};
  return kTexts.at(raw(fault));
}

}  // namespace weir::tlv
