#include "spf/graph/results.hpp"

#include <algorithm>

namespace weir {

std::string_view to_string(Metrics metrics) { return metrics == Metrics::enforced ? "enforced" : "advertised"; }

std::string_view to_string(RouteType type) { return std::array{"intra", "inter", "ext1", "ext2"}.at(raw(type)); }

std::string to_string(const Interface& interface) {
  return interface.is_address ? dotted_quad(interface.value) : std::to_string(interface.value);
}

std::string to_string(const NextHop& hop) {
  if (hop.address) return to_string(hop.address);
  if (hop.interface.is_address || hop.interface.value == 0) return to_string(hop.neighbor);
  return to_string(hop.neighbor) + '%' + to_string(hop.interface);
}

std::string to_string(const NextHops& hops) {
  if (hops->empty()) return "direct";
  std::string list;
  std::string previous;
  for (const NextHop& hop : *hops) {
    std::string text = to_string(hop);
    if (text != previous) list += (list.empty() ? "" : ",") + text;
    previous = std::move(text);
  }
  return list;
}

std::string link_text(const LinkName& link, const RouterNamer& name) {
  const bool lan = link.type == tlv::LinkType::transit;
  return name(link.router) + ':' + (lan ? dotted_quad(link.neighbor) : name(RouterId{link.neighbor})) +
         (link.local.value != 0 ? ':' + to_string(link.local) : "");
}

std::string list_routers(std::span<const RouterId> first, std::uint64_t count, const RouterNamer& name) {
  std::string list;
  for (const RouterId router : first) list += (list.empty() ? "" : ", ") + name(router);
  return first.size() < count ? list + ", and " + std::to_string(count - first.size()) + " more" : list;
}

}  // namespace weir
