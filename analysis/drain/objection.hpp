// Why some links and routers may not be pulled, and what would cure that.
#pragma once

#include "analysis/drain/drain_state.hpp"
#include "spf/graph/results.hpp"

namespace weir {

/// The best path between two routers without the equipment.
struct WayRound {
  /// Nothing if there is none.
  std::optional<Cost> cost;
  /// The routers on it, with both ends.
  std::vector<RouterId> routers;
  /// A link on it that is at MaxLinkMetric.
  std::optional<LinkName> costed_out_link;
  /// With no way round: a router that would give one, if paths might pass it.
  std::optional<RouterId> barred_router;
  bool operator==(const WayRound&) const = default;
};

struct Objection {
  enum class Kind : std::uint8_t {
    /// `router` reaches `target` over `link` or through `pulled_router`, and a higher cost would stop that.
    still_used,
    /// The same, but no cost would: see `way_round`.
    way_round_too_costly,
    no_way_round,
    /// The same, into `link` from its LAN, where the pulled router's cost does not count.
    sent_to_over_lan,
    /// The route of `router` to `prefix` would change, or be lost.
    route_moves,
    route_lost,
    /// The database cannot tell: see `detail`.
    gap,
    may_be_old,
    missing_area,
    unsettled,
    restarting,
  };

  Kind kind{};
  /// The equipment that it is about: a link, named at the end that sends over it if one does, or else a router.
  std::optional<LinkName> link;
  std::optional<RouterId> pulled_router;
  RouterId router{};
  /// A destination whose route crosses. Nothing where the router at the far end has no prefix of its own.
  std::optional<Prefix> prefix;
  std::optional<RouterId> target;
  /// What the link costs that the operator can raise, and what the path would cost at most once that is done.
  Cost cost = 0;
  Cost raised_cost = 0;
  WayRound way_round;
  /// The link is one of several between its routers whose ends nothing pairs, and not all of them are pulled.
  bool ends_unpaired = false;
  /// How many routers would be cut off from their area, and the first few.
  std::uint64_t cut_off = 0;
  std::vector<RouterId> first_cut_off;
  /// That area, if there are several.
  std::optional<AreaId> area;

  /// Why a route moves or is lost although no path between routers does.
  enum class Cause : std::uint8_t { other, forwarding_address, only_origin, preferred_origin, lan, range };
  Cause cause{};
  Address forwarding_address;
  /// For a range, its border router.
  RouterId border{};
  std::string detail;

  /// Whether it says that the answer is not known, rather than that it is no.
  bool is_doubt() const { return kind >= Kind::gap; }
  bool operator==(const Objection&) const = default;
};

/// A word for scripts, such as `no-way-round`.
std::string_view to_string(Objection::Kind kind);
/// What is wrong and what to do, as a phrase.
std::string explain(const Objection& objection, const RouterNamer& name = router_id_text);

/// The state of a router in max-metric (RFC 6987).
struct RouterDrain {
  RouterId router{};
  DrainState state{};
  /// Nothing if it is drained.
  std::optional<Objection> objection;
  bool operator==(const RouterDrain&) const = default;
};

std::string explain(const RouterDrain& drain, const RouterNamer& name = router_id_text);

}  // namespace weir
