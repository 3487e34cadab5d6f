#include "testbed/topology/originator.hpp"

#include <numeric>
#include <stdexcept>

#include "tlv/framing.hpp"

namespace weir::testbed {
namespace {

/// What 64 KB leave after the IP, OSPF, LS Update and LSA headers, and the router's own /32.
constexpr std::size_t kMostLinks = (tlv::kLongestV2Lsa - 24) / 12 - 1;

std::uint32_t if_index(Port port) { return port.interface + 1; }

}  // namespace

Originator::Originator(const Topology& topology)
    : first_(topology.routers + 1), interfaces_(2 * topology.links.size()), instances_(topology.routers) {
  for (const Topology::Link& link : topology.links) {
    ++first_[link.one + 1];
    ++first_[link.other + 1];
  }
  const auto busiest = std::max_element(first_.begin(), first_.end());
  if (*busiest > kMostLinks) {
    const auto router = static_cast<std::uint32_t>(busiest - first_.begin() - 1);
    throw std::length_error("router " + to_string(Topology::id_of(router)) + " has " + std::to_string(*busiest) +
                            " links, and an OSPFv2 Router-LSA has room for " + std::to_string(kMostLinks));
  }
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  std::vector<std::uint32_t> used(topology.routers);
  for (const Topology::Link& link : topology.links) {
    const Port one{link.one, used[link.one]++};
    const Port other{link.other, used[link.other]++};
    at(one) = {other, link.cost};
    at(other) = {one, link.cost};
  }
}

std::vector<Port> Originator::links() const {
  std::vector<Port> ports;
  ports.reserve(interfaces_.size() / 2);
  for (std::uint32_t router = 0; router < routers(); ++router) {
    for (std::uint32_t interface = 0; interface < interfaces(router).size(); ++interface) {
      if (router < peer({router, interface}).router) ports.push_back({router, interface});
    }
  }
  return ports;
}

Buffer Originator::router_lsa(std::uint32_t router, std::uint8_t flags) {
  const RouterId id = Topology::id_of(router);
  specs_.clear();
  for (std::uint32_t interface = 0; interface < interfaces(router).size(); ++interface) {
    const Interface& own = interfaces(router)[interface];
    specs_.push_back({tlv::LinkType::point_to_point, raw(Topology::id_of(own.peer.router)),
                      if_index({router, interface}), own.raised ? Metric::max_link : Metric{own.cost}});
  }
  specs_.push_back(tlv::v2::stub_link(Prefix(Address::ipv4(raw(id)), 32), Metric{}));
  return tlv::v2::router_lsa({.router = id, .sequence = tlv::kInitialSequence + instances_[router]++}, flags, specs_);
}

Buffer Originator::extended_link_lsa(Port port, bool shutdown) {
  Interface& own = at(port);
  const std::uint32_t neighbor = raw(Topology::id_of(own.peer.router));
  return tlv::v2::extended_link_lsa({.router = Topology::id_of(port.router),
                                     .id = if_index(port),
                                     .sequence = tlv::kInitialSequence + own.instances++},
                                    {.id = neighbor,
                                     .data = if_index(port),
                                     .shutdown = shutdown,
                                     .remote_address = neighbor,
                                     .interface_ids = tlv::InterfaceIds{if_index(port), if_index(own.peer)}});
}

}  // namespace weir::testbed
