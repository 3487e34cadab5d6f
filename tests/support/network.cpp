#include "tests/support/network.hpp"

namespace weir::model {
namespace {

constexpr std::uint32_t kLinkSubnets = 0x0a000000;        // a /30 each
constexpr std::uint32_t kLanSubnets = 0x14000000;         // a /20 each
constexpr std::uint32_t kMultipointSubnets = 0x1e000000;  // a /16 for each area
constexpr std::uint32_t kMultipointInterfaces = 500000;

}  // namespace

Address Network::address(std::uint32_t value) const {
  return routes_ipv6(protocol) ? Address{Family::ipv6, {0x20010db8, value}} : Address::ipv4(value);
}

Prefix Network::prefix(std::uint32_t value, unsigned length) const {
  return {address(value), routes_ipv6(protocol) && length > 0 ? 32 + length : length};
}

Address Network::address_on_link(const End& end) const {
  return routes_ipv6(protocol) ? Address{Family::ipv6, {0xfe800000, 0, 0, end.address}} : Address::ipv4(end.address);
}

End Network::new_end(RouterId router, AreaId area, Metric metric) {
  routers.try_emplace(router, Router{.areas = {}}).first->second.areas.insert(area);
  areas.try_emplace(area, AreaKind::normal);
  return {.router = router, .serial = ++serials_, .interface_id = ++interfaces_[router], .metric = metric};
}

std::size_t Network::connect(RouterId a, RouterId b, Metric metric, LinkKind kind, AreaId area) {
  Link link{area, kind, {new_end(a, area, metric), new_end(b, area, metric)}};
  std::uint32_t next_address = kLinkSubnets + 4 * subnets_++;
  for (End& end : link.ends) {
    end.address = ++next_address;
    if (kind == LinkKind::multipoint) {
      end.address = kMultipointSubnets + (raw(area) << 16) + (raw(end.router) & 0xffff);
      end.interface_id = kMultipointInterfaces + raw(area);
    }
  }
  links.push_back(link);
  return links.size() - 1;
}

std::size_t Network::add_lan(AreaId area) {
  lans.push_back({area, prefix(kLanSubnets + (lan_subnets_++ << 12), 20)});
  return lans.size() - 1;
}

std::size_t Network::join_lan(std::size_t lan, RouterId router, Metric metric) {
  Lan& joined = lans.at(lan);
  End end = new_end(router, joined.area, metric);
  end.address = joined.prefix.words()[routes_ipv6(protocol) ? 1 : 0] + ++lan_hosts_[joined.prefix];
  joined.members.push_back(end);
  return joined.members.size() - 1;
}

}  // namespace weir::model
