#include "analysis/drain/objection.hpp"

#include <fmt/format.h>

#include "analysis/drain/max_link_metric.hpp"

namespace weir {
namespace {

using Kind = Objection::Kind;
using Cause = Objection::Cause;
using spf::kMaxLinkMetric;

/// Says who still sends, at what cost, and names one route that crosses the equipment.
std::string crossing_text(const Objection& objection, const RouterNamer& name) {
  const std::string router = name(objection.router);
  const std::string target = objection.target ? name(*objection.target) : "";
  const std::string route = objection.prefix ? "route to " + to_string(*objection.prefix) : "path to " + target;
  if (objection.pulled_router) {
    return fmt::format("{} carries transit, as on {}'s {}", name(*objection.pulled_router), router, route);
  }
  const std::string link = link_text(*objection.link, name);
  if (objection.kind == Kind::sent_to_over_lan || objection.link->router != objection.router) {
    return fmt::format("{} still sends into {} from the LAN, as on its {}", router, link, route);
  }
  return fmt::format("{} still sends over {} at cost {}, as on its {}", router, link, objection.cost, route);
}

std::string cut_off_text(const Objection& objection, const RouterNamer& name) {
  std::string text = list_routers(objection.first_cut_off, objection.cut_off, name);
  if (objection.area) text += " from area " + to_string(*objection.area);
  return text;
}

std::string cure_by_cost(const Objection& objection, const RouterNamer& name) {
  if (objection.ends_unpaired) {
    return "No LSA pairs the ends of these routers' parallel links, so any may be the pulled one. Drain them all";
  }
  if (objection.cut_off != 0) {
    return fmt::format("Max-metric would move that route, but there is no way round for others: it would cut off {}",
                       cut_off_text(objection, name));
  }
  if (objection.pulled_router) return fmt::format("Put {} in max-metric", name(*objection.pulled_router));
  return fmt::format("Raise the link's cost on {} to 65535", name(objection.link->router));
}

std::string too_costly(const Objection& objection, const RouterNamer& name) {
  const WayRound& way = objection.way_round;
  const Cost cost = way.cost.value_or(0);
  std::string limit = cost > kMaxLinkMetric ? "which is over 65535" : "which ties with the highest cost";
  if (objection.raised_cost != kMaxLinkMetric) {
    limit = cost == objection.raised_cost ? "which ties with the way through it at its highest cost"
                                          : fmt::format("and the way through it at most {}", objection.raised_cost);
  }
  const std::string text = fmt::format("The way round costs {}, {}", cost, limit);
  if (!way.costed_out_link) return text + ". Lower a cost on it";
  return fmt::format("{}, because {} has its link {} at 65535. Restore that cost", text,
                     name(way.costed_out_link->router), link_text(*way.costed_out_link, name));
}

std::string no_way_round(const Objection& objection, const RouterNamer& name) {
  std::string text = "There is no way round";
  if (const auto no_transit = objection.way_round.no_transit_router) {
    text += fmt::format(" but through {}, whose R or H bit forbids transit", name(*no_transit));
  }
  if (objection.cut_off == 0) return text;
  return fmt::format("{}: it would cut off {}", text, cut_off_text(objection, name));
}

std::string route_change(const Objection& objection, const RouterNamer& name) {
  const std::string prefix = to_string(*objection.prefix);
  std::string text = objection.kind == Kind::route_lost
                         ? fmt::format("{} would lose its route to {}", name(objection.router), prefix)
                         : fmt::format("{}'s route to {} would move", name(objection.router), prefix);
  const std::string pulled = objection.pulled_router ? name(*objection.pulled_router) : "a pulled router";
  switch (objection.cause) {
    case Cause::forwarding_address:
      if (!objection.link) {
        return fmt::format("{}: its forwarding address {} is on {}. Move the address to a router that stays", text,
                           to_string(objection.forwarding_address), pulled);
      }
      return fmt::format(
          "{}: its forwarding address {} is on {}, and no cost drains that. Move the address to a loopback", text,
          to_string(objection.forwarding_address), link_text(*objection.link, name));
    case Cause::only_origin:
      return fmt::format("{}, which only {}. Add --accept-loss if it may go", text,
                         objection.pulled_router ? pulled + " advertises" : "the pulled routers advertise");
    case Cause::preferred_origin:
      return fmt::format("{}: it prefers what {} advertises. Withdraw that there, or raise its metric", text, pulled);
    case Cause::lan:
      return text + ": that is a LAN's own prefix, which it reaches through the equipment";
    case Cause::range:
      return fmt::format(
          "{}: the equipment's own address decides the cost of that range at {}. Give the range a fixed cost", text,
          name(objection.border));
    case Cause::other:
      break;
  }
  return text;
}

}  // namespace

std::string_view to_string(Objection::Kind kind) {
  return std::array{"in-use", "way-round-too-dear", "no-way-round", "in-use-from-lan", "route-moves", "route-lost",
                    "gap",    "may-be-old",         "missing-area", "unsettled",       "restarting"}
      .at(raw(kind));
}

std::string explain(const Objection& objection, const RouterNamer& name) {
  switch (objection.kind) {
    case Kind::still_used:
      return crossing_text(objection, name) + ". " + cure_by_cost(objection, name);
    case Kind::way_round_too_costly:
      return crossing_text(objection, name) + ". " + too_costly(objection, name);
    case Kind::no_way_round:
      return crossing_text(objection, name) + ". " + no_way_round(objection, name);
    case Kind::sent_to_over_lan:
      return crossing_text(objection, name) +
             ". The pulled end's cost does not count that way, unless every router has the two-part metric (RFC 8042)";
    case Kind::route_moves:
    case Kind::route_lost:
      return route_change(objection, name);
    case Kind::may_be_old:
      return (objection.link ? "the link " + link_text(*objection.link, name) : name(objection.router)) +
             " is cut off by a partition, so what weir knows of it may be old";
    case Kind::missing_area:
    case Kind::unsettled:
      return name(objection.router) + ' ' + objection.detail;
    case Kind::gap:
    case Kind::restarting:
      break;
  }
  return objection.detail;
}

std::string explain(const RouterDrain& drain, const RouterNamer& name) {
  return drain.objection ? explain(*drain.objection, name) : "no route passes through it";
}

}  // namespace weir
