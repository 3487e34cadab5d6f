// Why some links and routers may not be pulled, and what would cure that.
#pragma once

#include "analysis/drain/drain_state.hpp"
#include "spf/graph/results.hpp"

namespace weir {

/// The best path between two routers without the equipment.
struct WayRound {
  /// Empty if there is no such path.
  std::optional<Cost> cost;
  /// The routers on the path, including both ends.
  std::vector<RouterId> routers;
  /// The first link on the path that is at MaxLinkMetric, which may be a drain that someone forgot to undo.
  std::optional<LinkName> costed_out_link;
  /// If there is no path: a router that forbids transit, and through which there would otherwise be one.
  std::optional<RouterId> no_transit_router;
  bool operator==(const WayRound&) const = default;
};

/// One reason to refuse a check. `kind` says which of the other members are set.
struct Objection {
  enum class Kind : std::uint8_t {
    /// `router` reaches `target` over `link` or through `pulled_router`, and a higher cost would stop that.
    still_used,
    /// The path crosses the equipment and would do so at any cost, because `way_round` is no cheaper.
    way_round_too_costly,
    /// The path crosses the equipment, and its area has no other path.
    no_way_round,
    /// The path enters `link` from its LAN, a direction whose cost the link's router cannot raise.
    sent_to_over_lan,
    /// The route of `router` to `prefix` would change, or be lost.
    route_moves,
    route_lost,
    /// This kind and all that follow are doubts: the database cannot tell. Most have their text in `detail`.
    gap,
    may_be_old,
    missing_area,
    unsettled,
    restarting,
  };

  Kind kind{};
  /// The equipment objected to: a link, named from the end that sends over it if one does, or else a router.
  std::optional<LinkName> link;
  std::optional<RouterId> pulled_router;
  /// The router whose path or route serves as the example, or that a doubt is about.
  RouterId router{};
  /// A destination whose route crosses the equipment or would change. Empty if `target` has no sole prefix.
  std::optional<Prefix> prefix;
  /// The router at which a crossing path ends. Empty if it ends at a LAN.
  std::optional<RouterId> target;
  /// The cost that the operator can raise, and what the path would cost with the equipment at MaxLinkMetric.
  Cost cost = 0;
  Cost raised_cost = 0;
  WayRound way_round;
  /// The link is one of several parallel links whose ends no LSA pairs, and not all of them are pulled.
  bool ends_unpaired = false;
  /// How many routers would be cut off from their area, and the first few of them.
  std::uint64_t cut_off = 0;
  std::vector<RouterId> first_cut_off;
  /// The area that they would be cut off from, if the domain has several.
  std::optional<AreaId> area;

  /// Why a route moves or is lost although no path between routers does.
  enum class Cause : std::uint8_t { other, forwarding_address, only_origin, preferred_origin, lan, range };
  Cause cause{};
  Address forwarding_address;
  /// If the cause is a range, the border router that advertises it.
  RouterId border{};
  std::string detail;

  /// True if the answer is "not known", rather than "no".
  bool is_doubt() const { return kind >= Kind::gap; }
  bool operator==(const Objection&) const = default;
};

/// A word for scripts, such as `no-way-round`.
std::string_view to_string(Objection::Kind kind);
/// Says what is wrong and what to do, as a phrase.
std::string explain(const Objection& objection, const RouterNamer& name = router_id_text);

/// The state of a router in max-metric (RFC 6987).
struct RouterDrain {
  RouterId router{};
  DrainState state{};
  /// Empty if the router is drained.
  std::optional<Objection> objection;
  bool operator==(const RouterDrain&) const = default;
};

std::string explain(const RouterDrain& drain, const RouterNamer& name = router_id_text);

}  // namespace weir
