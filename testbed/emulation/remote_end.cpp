#include "testbed/emulation/remote_end.hpp"

#include "base/sort_unique.hpp"
#include "tlv/lsa_v3.hpp"

namespace weir::testbed {

std::span<const EndId> RemoteEnds::receive(EndId arrival, tlv::Lsa lsa, bool newest) {
  const Network& network = wiring_.network();
  // RFC 8379 §6: a legacy router ignores the sub-TLV.
  if (network.node(arrival).legacy) return {};
  Received& received =
      received_[{network[arrival].node, lsa.advertising_router(), lsa.id(), lsa.type(network.version())}];
  const auto sequence = static_cast<std::int32_t>(lsa.sequence());
  if (sequence <= received.sequence && !newest) return {};
  received.sequence = sequence;
  find_flagged(arrival, lsa);
  // RFC 8379 §5.1: a flush, or an instance without the sub-TLV, takes back what the last instance flagged.
  changed_ = received.ends;
  for (const EndId end : received.ends) --wiring_[end].remote_flags;
  std::erase_if(flagged_, [&](EndId end) { return wiring_[end].remote_flags == UINT8_MAX; });
  for (const EndId end : flagged_) ++wiring_[end].remote_flags;
  received.ends = flagged_;
  changed_.insert(changed_.end(), flagged_.begin(), flagged_.end());
  return changed_;
}

bool RemoteEnds::flags_any(EndId arrival, tlv::Lsa lsa) {
  find_flagged(arrival, lsa);
  return !flagged_.empty();
}

void RemoteEnds::find_flagged(EndId arrival, tlv::Lsa lsa) {
  flagged_.clear();
  if (lsa.flushed()) return;
  const Network& network = wiring_.network();
  const NodeId router = network[arrival].node;
  const bool v2 = network.version() == Version::v2;
  const std::uint16_t type = lsa.type(network.version());
  if (v2 ? type == tlv::v2_type::kLinkOpaque && lsa.opaque_type() == tlv::opaque_type::kRouterInfo
         : type == tlv::v3_type::kLinkRouterInfo) {
    // Draft -05 §3.2: a link-scope flag is about the link that it arrived on.
    const FarName far = wiring_.far_name(arrival);
    const bool from_neighbor = far.type == tlv::LinkType::point_to_point && far.router == lsa.advertising_router();
    if (dialect_ == Dialect::draft05 && from_neighbor &&
        tlv::find_tlv(tlv::RouterInfo{lsa}.tlvs(), tlv::router_info::kDraft05Overload)) {
      flagged_.push_back(arrival);
    }
  } else if (v2 && type == tlv::v2_type::kAreaOpaque && lsa.opaque_type() == tlv::opaque_type::kExtendedLink) {
    find_in_extended_link(router, lsa);
  } else if (!v2 && type == (tlv::v3_type::kRouter | tlv::v3_type::kExtended)) {
    find_in_e_router(router, lsa);
  }
}

/// Follows RFC 8379 §5.1 and §5.3 to §5.5. Transit links are skipped, because on a LAN no other router changes its
/// metric (§5.2).
void RemoteEnds::find_in_extended_link(NodeId router, tlv::Lsa lsa) {
  const Network& network = wiring_.network();
  const auto link = tlv::ExtendedLink::of(lsa);
  if (!link || link->type() != tlv::LinkType::point_to_point || link->id() != raw(network[router].id)) return;
  const auto overload = dialect_ == Dialect::draft05 ? link->draft05_overload() : std::nullopt;
  if (!link->shutdown() && !overload) return;
  wiring_.ends_towards(router, lsa.advertising_router(), candidates_);
  const std::array names{link->remote_address().value_or(0), link->interface_ids().value_or(tlv::InterfaceIds{}).remote,
                         overload.value_or(0)};
  for (const EndId end : candidates_) {
    if (network[end].local != 0 && std::ranges::count(names, network[end].local) != 0) return flagged_.push_back(end);
  }
  for (const EndId end : candidates_) {
    // Hellos show a numbered neighbour's address, and never an unnumbered one's interface ID.
    const bool same_address = network.numbered(end) && wiring_.far_name(end).local == link->data();
    if (candidates_.size() == 1 || same_address) return flagged_.push_back(end);
  }
}

/// In OSPFv3 the two interface IDs identify the link (RFC 8379 §4.4).
void RemoteEnds::find_in_e_router(NodeId router, tlv::Lsa lsa) {
  const Network& network = wiring_.network();
  wiring_.ends_towards(router, lsa.advertising_router(), candidates_);
  tlv::v3::RouterLsa{lsa}.for_each_link([&](tlv::v3::RouterLink link) {
    if (link.type() != tlv::LinkType::point_to_point || link.neighbor() != network[router].id ||
        !link.shutdown(dialect_)) {
      return;
    }
    for (const EndId end : candidates_) {
      if (network[end].local == link.neighbor_interface_id() && wiring_.far_name(end).local == link.interface_id()) {
        flagged_.push_back(end);
      }
    }
  });
  sort_unique(flagged_);
}

}  // namespace weir::testbed
