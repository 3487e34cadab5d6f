// Decodes TE, Router Information, Extended Link and Extended Prefix TLVs.
#include <bit>

#include "query/detail_tree.hpp"
#include "tlv/names.hpp"
#include "tlv/opaque.hpp"

namespace weir::query::detail {
namespace {

using tlv::Tlv;

/// Sets the field `value` and returns `name`. Returns null if the TLV is shorter than `size`.
template <typename Value>
const char* field(Tlv element, std::size_t size, Tree& fields, const char* name, Value value) {
  if (element.value().size() < size) return nullptr;
  fields["value"] = std::move(value);
  return name;
}

const char* addresses(Tlv element, Family family, Tree& fields, const char* name) {
  const std::size_t size = address_bits(family) / 8;
  Tree list = Tree::array();
  for (std::size_t at = 0; at + size <= element.value().size(); at += size) {
    list.push_back(to_string(Address::read(family, slice(element.value(), at))));
  }
  return field(element, size, fields, name, list);
}

const char* interface_ids(Tlv element, Tree& fields) {
  if (element.value().size() < 8) return nullptr;
  fields["local"] = read32(element.value(), 0);
  fields["remote"] = read32(element.value(), 4);
  return "interface-ids";
}

const char* bandwidths(Tlv element, Tree& fields, const char* name) {
  if (element.value().size() < 4) return nullptr;
  for (std::size_t at = 0; at + 4 <= element.value().size(); at += 4) {
    fields["bytes_a_second"].push_back(std::bit_cast<float>(read32(element.value(), at)));
  }
  return name;
}

const char* te_sub_tlv(Tlv element, Tree& fields) {
  using namespace tlv::te;
  const std::uint32_t word = read32(element.value(), 0);
  switch (element.type()) {
    case kLinkType:
      return field(element, 1, fields, "link-type", to_string(tlv::LinkType{read8(element.value(), 0)}));
    case kLinkId:
      return field(element, 4, fields, "link-id", dotted_quad(word));
    case kLocalAddress:
      return addresses(element, Family::ipv4, fields, "local-address");
    case kRemoteAddress:
      return addresses(element, Family::ipv4, fields, "remote-address");
    case kLocalIpv6Address:
      return addresses(element, Family::ipv6, fields, "local-address");
    case kRemoteIpv6Address:
      return addresses(element, Family::ipv6, fields, "remote-address");
    case kMetric:
      return field(element, 4, fields, "te-metric", word);
    case kNetworkToRouterMetric:
      return field(element, 4, fields, "network-to-router-te-metric", word);
    case kAdminGroup:
      return field(element, 4, fields, "admin-group", word);
    case kSharedRiskGroups:
      for (std::size_t at = 0; at + 4 <= element.value().size(); at += 4)
        fields["value"].push_back(read32(element.value(), at));
      return element.value().size() >= 4 ? "shared-risk-groups" : nullptr;
    case kMaxBandwidth:
      return bandwidths(element, fields, "max-bandwidth");
    case kReservableBandwidth:
      return bandwidths(element, fields, "reservable-bandwidth");
    case kUnreservedBandwidth:
      return bandwidths(element, fields, "unreserved-bandwidth");
    case kLinkIdentifiers:
      return interface_ids(element, fields);
    case kNeighborId:
      if (element.value().size() >= 8) fields["interface"] = word;
      return field(element, 8, fields, "neighbor-id", dotted_quad(read32(element.value(), 4)));
    default:
      return nullptr;
  }
}

const char* extended_link_sub_tlv(tlv::LinkType link_type, Dialect dialect, Tlv element, Tree& fields) {
  using namespace tlv::extended_link;
  switch (element.type()) {
    case kShutdown:
      return "graceful-link-shutdown";
    case kRemoteAddress:
    case kFrrRemoteAddress:
      return addresses(element, Family::ipv4, fields, "remote-address");
    case kInterfaceIds:
      return interface_ids(element, fields);
    case kNetworkToRouterMetric:
      if (dialect == Dialect::draft05 && link_type != tlv::LinkType::transit) {
        return addresses(element, Family::ipv4, fields, "link-overload");
      }
      if (element.value().size() >= 4) fields["topology"] = read8(element.value(), 0);
      return field(element, 4, fields, "network-to-router-metric", read16(element.value(), 2));
    default:
      return nullptr;
  }
}

}  // namespace

Tree te_tlvs(Bytes body) {
  return tlv_list(body, [](Tlv element, Tree& fields) -> const char* {
    if (element.type() == tlv::te::kRouterAddress) return addresses(element, Family::ipv4, fields, "router-address");
    if (element.type() == tlv::te::kRouterIpv6Address)
      return addresses(element, Family::ipv6, fields, "router-address");
    if (element.type() != tlv::te::kLink) return nullptr;
    fields["sub_tlvs"] = tlv_list(element.value(), te_sub_tlv);
    return "link";
  });
}

Tree router_info_tlvs(Bytes body, Dialect dialect) {
  using namespace tlv::router_info;
  return tlv_list(body, [&](Tlv element, Tree& fields) -> const char* {
    const std::uint32_t word = read32(element.value(), 0);
    if (element.type() == kInformational) {
      return field(element, 4, fields, "informational-capabilities",
                   bits(word, {{kGracefulRestart, "graceful-restart"},
                               {kRestartHelper, "graceful-restart-helper"},
                               {kStubRouter, "stub-router"},
                               {kTrafficEngineering, "te"},
                               {kPointToPointOverLan, "point-to-point-over-lan"},
                               {kTwoPartMetric, "two-part-metric"},
                               {kHostRouter, "host-router"}}));
    }
    if (element.type() == kFunctional) {
      return field(element, 4, fields, "functional-capabilities", bits(word, {{kTwoPartMetric, "two-part-metric"}}));
    }
    if (element.type() == kHostName) {
      std::string name(element.value().begin(), std::ranges::find(element.value(), 0));
      std::ranges::replace_if(
          name, [](char letter) { return letter < ' ' || letter > '~'; }, '?');
      return field(element, 1, fields, "host-name", name);
    }
    return element.type() == kDraft05Overload && dialect == Dialect::draft05 ? "link-overload" : nullptr;
  });
}

Tree extended_link_tlvs(Bytes body, Dialect dialect) {
  return tlv_list(body, [&](Tlv element, Tree& fields) -> const char* {
    if (element.type() != tlv::extended_link::kTlv || element.value().size() < tlv::ExtendedLink::kFixedSize)
      return nullptr;
    const tlv::ExtendedLink link{element.value()};
    fields.update(
        {{"link", to_string(link.type())}, {"id", dotted_quad(link.id())}, {"data", dotted_quad(link.data())}});
    fields["sub_tlvs"] = tlv_list(slice(link.value, tlv::ExtendedLink::kFixedSize), [&](Tlv sub, Tree& sub_fields) {
      return extended_link_sub_tlv(link.type(), dialect, sub, sub_fields);
    });
    return "extended-link";
  });
}

// RFC 7684 §2.1.
Tree extended_prefix_tlvs(Bytes body) {
  return tlv_list(body, [](Tlv element, Tree& fields) -> const char* {
    const Bytes value = element.value();
    if (element.type() != tlv::extended_prefix::kTlv || value.size() < 8) return nullptr;
    fields["route_type"] = read8(value, 0);
    fields["prefix"] = to_string(Prefix(Address::ipv4(read32(value, 4)), read8(value, 1)));
    fields["flags"] = bits(read8(value, 3), {{tlv::extended_prefix::kAttach, "A"}, {tlv::extended_prefix::kNode, "N"}});
    fields["sub_tlvs"] = tlv_list(slice(value, 8), [](Tlv /*sub*/, Tree& /*fields*/) { return nullptr; });
    return "extended-prefix";
  });
}

}  // namespace weir::query::detail
