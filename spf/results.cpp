#include "spf/results.hpp"

#include <algorithm>

namespace weir {

std::string_view to_string(Metrics metrics) { return metrics == Metrics::enforced ? "enforced" : "advertised"; }

std::string_view to_string(RouteType type) { return std::array{"intra", "inter", "ext1", "ext2"}.at(raw(type)); }

std::string_view to_string(DrainState state) { return std::array{"drained", "in-use", "last-resort"}.at(raw(state)); }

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

namespace {

std::string reason_for(const Drain& drain) {
  const std::string router = to_string(drain.link.router);
  const std::string neighbor = dotted_quad(drain.link.neighbor);
  switch (drain.reason) {
    case DrainReason::unused:
      return "no shortest path uses it";
    case DrainReason::not_adjacent:
      return "the link is not up in both directions";
    case DrainReason::router_not_raised:
      return router + " has not raised its metric";
    case DrainReason::neighbor_not_raised:
      return neighbor + " has not raised its metric";
    case DrainReason::neither_raised:
      return "neither " + router + " nor " + neighbor + " has raised its metric";
    case DrainReason::no_cheaper_path:
      return "there is no cheaper path";
    case DrainReason::remote_end_unknown:
      return neighbor + " still uses a link that may be this one";
    case DrainReason::no_two_part_metric:
      return "the LAN's other routers still send to it: not every router supports the two-part metric";
    case DrainReason::no_two_part_metric_in_ospfv3:
      return "the LAN's other routers still send to it: RFC 8042 gives the two-part metric no OSPFv3 encoding";
  }
  return {};
}

}  // namespace

std::string explain(const Drain& drain) {
  return reason_for(drain) +
         (drain.ambiguous ? "; parallel links cannot be told apart, so only the flagged direction is forced" : "");
}

}  // namespace weir
