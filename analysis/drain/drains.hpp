// Works out the drain states (drain_state.hpp) of many links at once. Each link is judged as if it alone were pulled.
//
// A link from u to v is on some shortest path exactly when no path from u to v is cheaper than the link. So a state
// needs no routing table, only a detour query (detours.hpp) for each direction. Each link is judged twice: with the
// metrics as they are, and raised to MaxLinkMetric at both ends. For an unflagged link, the second answer comes from a
// search that leaves the link out (way_round.hpp). A link to a LAN also needs queries to and from the LAN's other
// routers.
//
//   used now   used once raised   state
//   no                            drained
//   yes        no                 in_use
//   yes        yes                last_resort
//
// For a flagged link, "raised" is the enforced view of the metrics, in which every flagged link is raised. In the first
// two rows the link still becomes `last_resort` if a route depends on its prefixes (prefix_check.hpp). In the second
// row, an unflagged link gets that check only if its subnet holds a forwarding address, so it may be `in_use` although
// a range depends on it.
//
// Calling check() for each link would tell the drained ones too, but would share no work between a million links.
#pragma once

#include "analysis/drain/drain_state.hpp"
#include "analysis/drain/sandbox.hpp"
#include "analysis/drain/shutdown_flags.hpp"
#include "analysis/inspect/partition.hpp"

namespace weir::spf {

/// The states of all the links that carry the Graceful-Link-Shutdown sub-TLV, sorted by link.
std::vector<Drain> drains(const Domain& domain);

/// The states of the given links, flagged or not, in the order given. `view` is the metrics as they are "now", so in
/// the enforced view no flagged link is `in_use`.
std::vector<Drain> drains(Sandbox& sandbox, const Area& area, std::span<const ArcAt> links,
                          Metrics view = Metrics::advertised);

/// What the state of a link that is up was worked out from.
struct DrainBasis {
  VertexId router{};
  VertexId far{};
  /// The limits of its detour queries: from the router, and to it if that direction counts.
  Costs out;
  std::optional<Costs> back;
  /// True if nothing but those queries and the two routers' own links decides the state.
  bool is_plain = false;
};
/// Appends the states of flagged links to `results`, with the metrics as advertised.
std::vector<DrainBasis> add_drains(Sandbox& sandbox, const Area& area, std::span<const ArcAt> links,
                                   std::vector<Drain>& results);

/// Turns the state of each link beyond a partition into `last_resort`, since its LSAs may be stale.
void mark_far_side(const Domain& domain, std::span<const FullNeighbor> full_neighbors, std::span<Drain> drains);

void sort_by_link(std::vector<Drain>& drains);

}  // namespace weir::spf
