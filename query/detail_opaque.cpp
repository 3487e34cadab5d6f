// Decodes TE, Router Information, Extended Link and Extended Prefix TLVs.
#include <bit>

#include "query/detail_tree.hpp"
#include "tlv/names.hpp"
#include "tlv/opaque.hpp"

namespace weir::query::detail {
namespace {

using tlv::Tlv;

/// Sets one field, if the value is long enough to hold it.
template <typename Value>
const char* field(Tlv own, std::size_t size, Tree& fields, const char* name, Value value) {
  if (own.value().size() < size) return nullptr;
  fields["value"] = std::move(value);
  return name;
}

const char* addresses(Tlv own, Family family, Tree& fields, const char* name) {
  const std::size_t size = address_bits(family) / 8;
  Tree list = Tree::array();
  for (std::size_t at = 0; at + size <= own.value().size(); at += size) {
    list.push_back(to_string(Address::read(family, slice(own.value(), at))));
  }
  return field(own, size, fields, name, list);
}

const char* interface_ids(Tlv own, Tree& fields) {
  if (own.value().size() < 8) return nullptr;
  fields["local"] = read32(own.value(), 0);
  fields["remote"] = read32(own.value(), 4);
  return "interface-ids";
}

const char* bandwidths(Tlv own, Tree& fields, const char* name) {
  if (own.value().size() < 4) return nullptr;
  for (std::size_t at = 0; at + 4 <= own.value().size(); at += 4) {
    fields["bytes_a_second"].push_back(std::bit_cast<float>(read32(own.value(), at)));
  }
  return name;
}

const char* te_sub_tlv(Tlv own, Tree& fields) {
  using namespace tlv::te;
  const std::uint32_t word = read32(own.value(), 0);
  switch (own.type()) {
    case kLinkType:
      return field(own, 1, fields, "link-type", to_string(tlv::LinkType{read8(own.value(), 0)}));
    case kLinkId:
      return field(own, 4, fields, "link-id", dotted_quad(word));
    case kLocalAddress:
      return addresses(own, Family::ipv4, fields, "local-address");
    case kRemoteAddress:
      return addresses(own, Family::ipv4, fields, "remote-address");
    case kLocalIpv6Address:
      return addresses(own, Family::ipv6, fields, "local-address");
    case kRemoteIpv6Address:
      return addresses(own, Family::ipv6, fields, "remote-address");
    case kMetric:
      return field(own, 4, fields, "te-metric", word);
    case kNetworkToRouterMetric:
      return field(own, 4, fields, "network-to-router-te-metric", word);
    case kAdminGroup:
      return field(own, 4, fields, "admin-group", word);
    case kMaxBandwidth:
      return bandwidths(own, fields, "max-bandwidth");
    case kReservableBandwidth:
      return bandwidths(own, fields, "reservable-bandwidth");
    case kUnreservedBandwidth:
      return bandwidths(own, fields, "unreserved-bandwidth");
    case kLinkIdentifiers:
      return interface_ids(own, fields);
    case kNeighborId:
      if (own.value().size() >= 8) fields["interface"] = word;
      return field(own, 8, fields, "neighbor-id", dotted_quad(read32(own.value(), 4)));
    default:
      return nullptr;
  }
}

const char* extended_link_sub_tlv(tlv::LinkType link_type, Dialect dialect, Tlv own, Tree& fields) {
  using namespace tlv::extended_link;
  switch (own.type()) {
    case kShutdown:
      return "graceful-link-shutdown";
    case kRemoteAddress:
    case kFrrRemoteAddress:
      return addresses(own, Family::ipv4, fields, "remote-address");
    case kInterfaceIds:
      return interface_ids(own, fields);
    case kNetworkToRouterMetric:
      if (dialect == Dialect::draft05 && link_type != tlv::LinkType::transit) {
        return addresses(own, Family::ipv4, fields, "link-overload");
      }
      if (own.value().size() >= 4) fields["topology"] = read8(own.value(), 0);
      return field(own, 4, fields, "network-to-router-metric", read16(own.value(), 2));
    default:
      return nullptr;
  }
}

}  // namespace

Tree te_tlvs(Bytes body) {
  return tlv_list(body, [](Tlv own, Tree& fields) -> const char* {
    if (own.type() == tlv::te::kRouterAddress) return addresses(own, Family::ipv4, fields, "router-address");
    if (own.type() == tlv::te::kRouterIpv6Address) return addresses(own, Family::ipv6, fields, "router-address");
    if (own.type() != tlv::te::kLink) return nullptr;
    fields["sub_tlvs"] = tlv_list(own.value(), te_sub_tlv);
    return "link";
  });
}

Tree router_info_tlvs(Bytes body, Dialect dialect) {
  using namespace tlv::router_info;
  return tlv_list(body, [&](Tlv own, Tree& fields) -> const char* {
    const std::uint32_t word = read32(own.value(), 0);
    if (own.type() == kInformational) {
      return field(own, 4, fields, "informational-capabilities",
                   bits(word, {{kGracefulRestart, "graceful-restart"},
                               {kRestartHelper, "graceful-restart-helper"},
                               {kStubRouter, "stub-router"},
                               {kTrafficEngineering, "te"},
                               {kPointToPointOverLan, "point-to-point-over-lan"},
                               {kTwoPartMetric, "two-part-metric"},
                               {kHostRouter, "host-router"}}));
    }
    if (own.type() == kFunctional) {
      return field(own, 4, fields, "functional-capabilities", bits(word, {{kTwoPartMetric, "two-part-metric"}}));
    }
    if (own.type() == kHostName) {
      std::string name(own.value().begin(), std::ranges::find(own.value(), 0));
      std::ranges::replace_if(
          name, [](char letter) { return letter < ' ' || letter > '~'; }, '?');
      return field(own, 1, fields, "host-name", name);
    }
    return own.type() == kDraft05Overload && dialect == Dialect::draft05 ? "link-overload" : nullptr;
  });
}

Tree extended_link_tlvs(Bytes body, Dialect dialect) {
  return tlv_list(body, [&](Tlv own, Tree& fields) -> const char* {
    if (own.type() != tlv::extended_link::kTlv || own.value().size() < tlv::ExtendedLink::kFixedSize) return nullptr;
    const tlv::ExtendedLink link{own.value()};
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
  return tlv_list(body, [](Tlv own, Tree& fields) -> const char* {
    const Bytes value = own.value();
    if (own.type() != tlv::extended_prefix::kTlv || value.size() < 8) return nullptr;
    fields["route_type"] = read8(value, 0);
    fields["prefix"] = to_string(Prefix(Address::ipv4(read32(value, 4)), read8(value, 1)));
    fields["flags"] = bits(read8(value, 3), {{tlv::extended_prefix::kAttach, "A"}, {tlv::extended_prefix::kNode, "N"}});
    fields["sub_tlvs"] = tlv_list(slice(value, 8), [](Tlv /*sub*/, Tree& /*fields*/) { return nullptr; });
    return "extended-prefix";
  });
}

}  // namespace weir::query::detail
