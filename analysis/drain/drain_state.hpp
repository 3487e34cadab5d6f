// How far the drain of one link has come, and why.
#pragma once

#include "spf/graph/results.hpp"

namespace weir {

enum class DrainState : std::uint8_t { drained, in_use, last_resort };

enum class DrainReason : std::uint8_t {
  /// drained
  unused,
  not_adjacent,
  /// in_use: who has not raised a metric
  router_not_raised,
  neighbor_not_raised,
  neither_raised,
  /// last_resort
  no_cheaper_path,
  remote_end_unknown,
  no_two_part_metric,
  no_two_part_metric_in_ospfv3,
  /// The flag names a link that its router does not list.
  flag_fits_no_link,
  /// No path between routers crosses it, but the router reaches the LAN's own prefix over it.
  lan_prefix,
  /// No path crosses it, but a route depends on its addresses.
  route_depends_on_it,
  may_be_old,
};

struct Objection;

/// The state of a link that carries the Graceful-Link-Shutdown sub-TLV, or is costed out.
struct Drain {
  LinkName link;
  DrainState state{};
  DrainReason reason{};
  /// Parallel links could not be told apart, so only the flagged direction is forced.
  bool ambiguous = false;
  /// It has no flag at either end, and this end is at MaxLinkMetric.
  bool costed_out = false;
  /// For `route_depends_on_it`.
  std::shared_ptr<const Objection> objection;

  bool operator==(const Drain& other) const;
};

std::string_view to_string(DrainState state);
/// Why the link is in its state, as a phrase.
std::string explain(const Drain& drain, const RouterNamer& name = router_id_text);

}  // namespace weir
