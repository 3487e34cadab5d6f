// Decodes the bodies of OSPFv3 LSAs. An extended LSA shows its TLVs, with the same fields as the legacy form.
#include "query/detail_tree.hpp"
#include "tlv/lsa_v3.hpp"
#include "tlv/names.hpp"

namespace weir::query::detail {
namespace {

using namespace tlv;

Tree options_of(std::uint32_t options) {
  using namespace v3_option;
  return bits(options, {{kV6, "V6"},
                        {kExternal, "E"},
                        {kNssa, "N"},
                        {kRouter, "R"},
                        {kDemandCircuit, "DC"},
                        {kAddressFamily, "AF"},
                        {kLls, "L"},
                        {kAuthTrailer, "AT"}});
}

Tree link_fields(v3::RouterLink link) {
  return {{"link", to_string(link.type())},
          {"metric", raw(link.metric())},
          {"interface", link.interface_id()},
          {"neighbor_interface", link.neighbor_interface_id()},
          {"neighbor", to_string(link.neighbor())}};
}

Tree inter_area_router_fields(Bytes fields) {
  return {{"options", options_of(read_low24(fields, 0))},
          {"metric", read_low24(fields, 4)},
          {"router", dotted_quad(read32(fields, 8))}};
}

class Decoder {
 public:
  Decoder(Family family, Lsa lsa, Dialect dialect) : family_(family), lsa_(lsa), dialect_(dialect) {}

  Tree decode() {
    const std::uint16_t type = v3::base_type(lsa_.type(Version::v3));
    const std::size_t tlvs_start = add_fixed_fields(type);
    if (v3::is_extended(lsa_)) {
      body_["tlvs"] =
          tlv_list(slice(lsa_.bytes, tlvs_start), [&](Tlv element, Tree& fields) { return top_tlv(element, fields); });
    } else {
      add_legacy_fields(type);
    }
    return std::move(body_);
  }

 private:
  /// Decodes the fields that the legacy and extended forms share, and returns the offset at which they end.
  std::size_t add_fixed_fields(std::uint16_t type) {
    if (type == v3_type::kRouter) body_["flags"] = router_flags(v3::RouterLsa{lsa_}.flags());
    if (type == v3_type::kLink) body_["priority"] = v3::LinkLsa{lsa_}.priority();
    if (type == v3_type::kRouter) body_["options"] = options_of(v3::RouterLsa{lsa_}.options());
    if (type == v3_type::kNetwork) body_["options"] = options_of(v3::NetworkLsa{lsa_}.options());
    if (type == v3_type::kLink) body_["options"] = options_of(v3::LinkLsa{lsa_}.options());
    if (type == v3_type::kRouter || type == v3_type::kNetwork || type == v3_type::kLink) return 24;
    if (type != v3_type::kIntraAreaPrefix) return Lsa::kHeaderSize;
    const v3::IntraAreaPrefixLsa prefixes{lsa_};
    body_["referenced_type"] = lsa_name(Version::v3, prefixes.referenced_type(), 0);
    body_["referenced_id"] = dotted_quad(prefixes.referenced_id());
    body_["referenced_router"] = to_string(prefixes.referenced_router());
    return 32;
  }

  void add_legacy_fields(std::uint16_t type) {
    const auto add_prefix = [&](v3::PrefixEntry entry, Metric metric) {
      body_["prefixes"].push_back(prefix_fields(entry, metric));
    };
    switch (type) {
      case v3_type::kRouter:
        body_["links"] = Tree::array();
        return v3::RouterLsa{lsa_}.for_each_link(
            [&](v3::RouterLink link) { body_["links"].push_back(link_fields(link)); });
      case v3_type::kNetwork:
        body_["routers"] = router_list(v3::NetworkLsa{lsa_}.routers());
        return;
      case v3_type::kInterAreaPrefix:
        return body_.update(prefix_fields(v3::InterAreaPrefixLsa{lsa_}.route()));
      case v3_type::kInterAreaRouter:
        return body_.update(inter_area_router_fields(lsa_.body()));
      case v3_type::kExternal:
      case v3_type::kNssa: {
        const v3::ExternalLsa external{lsa_};
        body_.update(external_fields(external.route()));
        if (const Address address = external.forwarding_address(family_))
          body_["forwarding_address"] = to_string(address);
        if (const auto tag = external.tag()) body_["tag"] = *tag;
        return;
      }
      case v3_type::kLink:
        body_["address"] = to_string(v3::LinkLsa{lsa_}.link_local(family_));
        return v3::LinkLsa{lsa_}.for_each_prefix(add_prefix);
      case v3_type::kIntraAreaPrefix:
        return v3::IntraAreaPrefixLsa{lsa_}.for_each_prefix(add_prefix);
      case v3_type::kTe:
        body_["tlvs"] = te_tlvs(lsa_.body());
        return;
      case v3_type::kLinkRouterInfo:
      case v3_type::kAreaRouterInfo:
      case v3_type::kAsRouterInfo:
        body_["tlvs"] = router_info_tlvs(lsa_.body(), dialect_);
        return;
      default:
        body_["body"] = hex(lsa_.body());
    }
  }

  Tree prefix_fields(v3::PrefixEntry entry, Metric metric) const {
    using namespace prefix_option;
    const auto prefix = entry.prefix(family_);
    return {{"prefix", prefix ? to_string(*prefix) : "too long for the address family"},
            {"metric", raw(metric)},
            {"prefix_options",
             bits(entry.options(),
                  {{kNoUnicast, "NU"}, {kLocalAddress, "LA"}, {kPropagate, "P"}, {kDown, "DN"}, {kNode, "N"}})}};
  }
  Tree prefix_fields(v3::MetricPrefix route) const { return prefix_fields(route.entry(), route.metric()); }

  Tree external_fields(v3::MetricPrefix route) const {
    Tree fields = prefix_fields(route);
    fields["metric_type"] = (read8(route.bytes, 0) & external_flag::kType2) != 0 ? 2 : 1;
    return fields;
  }

  const char* top_tlv(Tlv element, Tree& fields) const {
    using namespace extended_lsa;
    const Bytes value = element.value();
    const v3::MetricPrefix route{value};
    const auto with = [&](const char* name, std::size_t fixed_size, const Tree& fixed) -> const char* {
      if (value.size() < fixed_size) return nullptr;
      fields.update(fixed);
      fields["sub_tlvs"] =
          tlv_list(slice(value, fixed_size), [&](Tlv sub, Tree& sub_fields) { return sub_tlv(sub, sub_fields); });
      return name;
    };
    switch (element.type()) {
      case kRouterLink:
        return with("router-link", v3::RouterLink::kFixedSize, link_fields({value}));
      case kAttachedRouters:
        return with("attached-routers", value.size(), {{"routers", router_list(Sequence<AttachedRouter>(value))}});
      case kInterAreaPrefix:
        return with("inter-area-prefix", route.fixed_size(), prefix_fields(route));
      case kInterAreaRouter:
        return with("inter-area-router", 12, inter_area_router_fields(value));
      case kExternalPrefix:
        return with("external-prefix", route.fixed_size(), external_fields(route));
      case kIntraAreaPrefix:
        return with("intra-area-prefix", route.fixed_size(), prefix_fields(route));
      case kIpv6LinkLocal:
        return with("link-local-address", 16, {{"address", to_string(Address::read(Family::ipv6, value))}});
      case kIpv4LinkLocal:
        return with("link-local-address", 4, {{"address", to_string(Address::read(Family::ipv4, value))}});
      default:
        return nullptr;
    }
  }

  const char* sub_tlv(Tlv element, Tree& fields) const {
    using namespace extended_lsa;
    const Bytes value = element.value();
    if (element.type() == kShutdown ||
        (element.type() == kDraft16Shutdown && dialect_ == Dialect::draft16 && value.empty())) {
      return "graceful-link-shutdown";
    }
    if (element.type() == kRouteTag && value.size() >= 4) {
      fields["value"] = read32(value, 0);
      return "route-tag";
    }
    const Family family = element.type() == kIpv6Forwarding ? Family::ipv6 : Family::ipv4;
    if ((element.type() != kIpv6Forwarding && element.type() != kIpv4Forwarding) ||
        8 * value.size() < address_bits(family)) {
      return nullptr;
    }
    fields["value"] = to_string(Address::read(family, value));
    return "forwarding-address";
  }

  Family family_;
  Lsa lsa_;
  Dialect dialect_;
  Tree body_ = Tree::object();
};

}  // namespace

Tree v3_body(Family family, Lsa lsa, Dialect dialect) { return Decoder(family, lsa, dialect).decode(); }

}  // namespace weir::query::detail
