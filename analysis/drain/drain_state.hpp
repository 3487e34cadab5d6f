// How far the drain of one link has come, and why. drains.hpp works the states out.
#pragma once

#include "spf/graph/results.hpp"

namespace weir {

/// A state answers two questions: is the link safe to pull now (check.hpp), and would it be with both its ends at
/// MaxLinkMetric? It is worked out afresh from the database, and does not depend on any earlier state.
///
/// - `drained`: it is safe to pull now, by itself, if the database is complete and current (doubts.hpp).
/// - `in_use`: it is not safe now, but would be then. An end has yet to raise its metric.
/// - `last_resort`: it is not known to be safe even then. MaxLinkMetric is only a high cost, so traffic with no cheaper
///   path stays on the link.
enum class DrainState : std::uint8_t { drained, in_use, last_resort };

enum class DrainReason : std::uint8_t {
  // The reasons for `drained`.
  unused,
  not_adjacent,
  // The reasons for `in_use`, which name the ends that still send over the link.
  router_not_raised,
  neighbor_not_raised,
  neither_raised,
  // The rest are the reasons for `last_resort`.
  no_cheaper_path,
  /// The neighbour uses one of several parallel links, and the LSAs do not tell which of them is this one.
  remote_end_unknown,
  /// The LAN's other routers still send to this router. Only the two-part metric (RFC 8042) lets it raise that cost.
  no_two_part_metric,
  no_two_part_metric_in_ospfv3,
  /// The flag names a link that its router does not list.
  flag_matches_no_link,
  /// No path between routers crosses the link, but the router reaches the LAN's prefix over it.
  lan_prefix,
  /// Paths between routers can avoid the link, but a route depends on its addresses. See Drain::objection.
  route_depends_on_it,
  /// The link is beyond a partition, so its LSAs may be stale.
  may_be_old,
};

struct Objection;

/// The state of a link that carries the Graceful-Link-Shutdown sub-TLV, or is costed out.
struct Drain {
  LinkName link;
  DrainState state{};
  DrainReason reason{};
  /// Parallel links could not be told apart. If the link is flagged, the enforced view raises only the flagged
  /// direction.
  bool ambiguous = false;
  /// The link has no flag at either end, and this end is at MaxLinkMetric.
  bool costed_out = false;
  /// The route that would change, if the reason is `route_depends_on_it`. Otherwise null.
  std::shared_ptr<const Objection> objection;

  bool operator==(const Drain& other) const;
};

std::string_view to_string(DrainState state);
/// Says why the link is in its state, as a phrase.
std::string explain(const Drain& drain, const RouterNamer& name = router_id_text);

}  // namespace weir
