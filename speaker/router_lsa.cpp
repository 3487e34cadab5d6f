// What the speaker's Router-LSAs say (RFC 2328 §12.4.1, RFC 5340 §4.4.3.2). tlv/listener.hpp knows them again.
#include "speaker/router.hpp"
#include "tlv/build.hpp"

namespace weir::speaker {
namespace {

/// So many fit in an LS Update with any authentication.
constexpr std::size_t kMostV3Links = 4000;

/// On a LAN the one link is to the network, which has its name from the designated router.
bool gives_link(const Neighbor& neighbor) {
  const Interface& interface = neighbor.interface;
  return neighbor.counts_as_full() && (!interface.broadcast || neighbor.election_name() == interface.designated);
}

Buffer link_to(const Neighbor& neighbor) {
  const Interface& interface = neighbor.interface;
  const tlv::LinkType type = interface.broadcast ? tlv::LinkType::transit : tlv::LinkType::point_to_point;
  // RFC 8770 §3 asks for MaxLinkMetric.
  const std::uint32_t type_and_metric = std::uint32_t{raw(type)} << 24 | raw(Metric::max_link);
  if (interface.version() == Version::v3) {
    return tlv::words({type_and_metric, interface.id(), neighbor.claims().mask_or_interface_id, raw(neighbor.router)});
  }
  return tlv::words({interface.broadcast ? interface.designated : raw(neighbor.router),
                     interface.config.address.words[0], type_and_metric});
}

}  // namespace

/// No path can cross the speaker: in OSPFv2 the LSA has at most one link, and in OSPFv3 the R bit is clear.
Buffer Router::router_lsa_body(const Interface& interface) const {
  const bool v2 = interface.version() == Version::v2;
  const std::size_t most = v2 ? 1 : kMostV3Links;
  Buffer links;
  std::uint32_t count = 0;
  for (const Interface* sibling : domains_.at(interface.config.domain).interfaces) {
    if (sibling->router != interface.router || sibling->config.area != interface.config.area) continue;
    for (const Neighbor& neighbor : sibling->neighbors) {
      if (count == most || !gives_link(neighbor)) continue;
      append(links, link_to(neighbor));
      ++count;
    }
  }
  Buffer body = tlv::words({v2 ? std::uint32_t{tlv::router_flag::kHost} << 24 | count : v3_lsa_options(interface)});
  append(body, links);
  return body;
}

}  // namespace weir::speaker
