#include "analysis/inspect/te_index.hpp"

namespace weir::spf {

TeIndex::TeIndex(const Area& area, RouterId router) {
  const auto& lsas = area.te_lsas();
  for (auto at = lsas.lower_bound({router, 0}); at != lsas.end() && at->first.first == router; ++at) {
    const tlv::Lsa lsa = at->second->lsa();
    add_router_address(lsa, tlv::te::kRouterAddress, Family::ipv4);
    add_router_address(lsa, tlv::te::kRouterIpv6Address, Family::ipv6);
    auto te = tlv::read_te_link(version_of(area.protocol()), lsa);
    if (!te) continue;
    const auto add = [&](std::optional<std::uint32_t> local) {
      links_.try_emplace({te->type, te->neighbor, te->neighbor_interface_id.value_or(0), local}, *te);
    };
    if (te->interface_ids) add(te->interface_ids->local);
    for (const Address& address : te->local_addresses) {
      if (area.protocol() == Protocol::ospfv2) add(address.words[0]);
    }
    add(std::nullopt);
  }
  std::sort(router_addresses_.begin(), router_addresses_.end());
}

void TeIndex::add_router_address(tlv::Lsa lsa, std::uint16_t type, Family family) {
  if (std::ranges::count(router_addresses_, family, &Address::family) != 0) return;
  const auto value = tlv::find_tlv(tlv::Tlvs(lsa.body()), type);
  if (value && value->size() == address_bits(family) / 8) router_addresses_.push_back(Address::read(family, *value));
}

std::optional<tlv::TeLink> TeIndex::find(const Link& link, bool neighbor_is_enough) const {
  auto found = links_.find({link.type, link.neighbor, link.remote, link.local});
  if (found == links_.end() && neighbor_is_enough) {
    found = links_.find({link.type, link.neighbor, link.remote, std::nullopt});
  }
  return found != links_.end() ? std::optional(found->second) : std::nullopt;
}

}  // namespace weir::spf
