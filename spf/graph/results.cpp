#include "spf/graph/results.hpp"

#include <algorithm>

#include "analysis/drain/objection.hpp"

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

bool Drain::operator==(const Drain& other) const {
  const auto plain = [](const Drain& drain) {
    return std::tie(drain.link, drain.state, drain.reason, drain.ambiguous, drain.costed_out);
  };
  return plain(*this) == plain(other) &&
         (objection && other.objection ? *objection == *other.objection : objection == other.objection);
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

namespace {

std::string reason_for(const Drain& drain, const RouterNamer& name) {
  const std::string router = name(drain.link.router);
  const std::string neighbor = name(RouterId{drain.link.neighbor});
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
    case DrainReason::flag_fits_no_link:
      return "the flag fits no link that " + router +
             " lists, as after a change of designated router, so it proves nothing";
    case DrainReason::lan_prefix:
      return router + " has no cheaper path to the LAN's own prefix";
    case DrainReason::route_depends_on_it:
      return explain(*drain.objection, name);
    case DrainReason::may_be_old:
      return "it is cut off by a partition, so what weir knows of it may be old";
  }
  return {};
}

}  // namespace

std::string explain(const Drain& drain, const RouterNamer& name) {
  std::string reason = reason_for(drain, name);
  if (!drain.ambiguous) return reason;
  return reason + "; parallel links cannot be told apart" +
         (drain.costed_out ? "" : ", so only the flagged direction is forced");
}

}  // namespace weir
