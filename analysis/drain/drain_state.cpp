#include "analysis/drain/drain_state.hpp"

#include <array>

#include "analysis/drain/objection.hpp"

namespace weir {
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
    case DrainReason::flag_matches_no_link:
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

std::string_view to_string(DrainState state) { return std::array{"drained", "in-use", "last-resort"}.at(raw(state)); }

bool Drain::operator==(const Drain& other) const {
  const auto plain = [](const Drain& drain) {
    return std::tie(drain.link, drain.state, drain.reason, drain.ambiguous, drain.costed_out);
  };
  return plain(*this) == plain(other) &&
         (objection && other.objection ? *objection == *other.objection : objection == other.objection);
}

std::string explain(const Drain& drain, const RouterNamer& name) {
  std::string reason = reason_for(drain, name);
  if (!drain.ambiguous) return reason;
  return reason + "; parallel links cannot be told apart" +
         (drain.costed_out ? "" : ", so only the flagged direction is forced");
}

}  // namespace weir
