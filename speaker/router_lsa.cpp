#include "speaker/router_lsa.hpp"

#include "tlv/build.hpp"

namespace weir::speaker {
namespace {

/// This many links fit in one LS Update, whatever the authentication.
constexpr std::size_t kMaxV3Links = 4000;

/// On a LAN the only link is to the transit network, and the designated router identifies that network.
bool gives_link(const Neighbor& neighbor) {
  const Interface& interface = neighbor.interface;
  return neighbor.counts_as_full() && (!interface.broadcast || neighbor.election_id() == interface.designated);
}

Buffer link_to(const Neighbor& neighbor) {
  const Interface& interface = neighbor.interface;
  const tlv::LinkType type = interface.broadcast ? tlv::LinkType::transit : tlv::LinkType::point_to_point;
  // RFC 8770 §3 asks for MaxLinkMetric.
  const std::uint32_t type_and_metric = std::uint32_t{raw(type)} << 24 | raw(Metric::max_link);
  if (interface.version() == Version::v3) {
    return tlv::words(
        {type_and_metric, interface.id(), neighbor.effective_hello().mask_or_interface_id, raw(neighbor.router)});
  }
  return tlv::words({interface.broadcast ? interface.designated : raw(neighbor.router),
                     interface.config.address.words[0], type_and_metric});
}

}  // namespace

Buffer router_lsa_body(const Interface& interface) {
  const bool v2 = interface.version() == Version::v2;
  const std::size_t max_links = v2 ? 1 : kMaxV3Links;
  Buffer links;
  std::uint32_t count = 0;
  for (const Interface* sibling : interface.domain.interfaces) {
    if (sibling->router != interface.router || sibling->config.area != interface.config.area) continue;
    for (const Neighbor& neighbor : sibling->neighbors) {
      if (count == max_links || !gives_link(neighbor)) continue;
      append(links, link_to(neighbor));
      ++count;
    }
  }
  Buffer body = tlv::words({v2 ? std::uint32_t{tlv::router_flag::kHost} << 24 | count : interface.v3_lsa_options()});
  append(body, links);
  return body;
}

}  // namespace weir::speaker
