// The effect of a what-if on one domain as a whole. Working it out needs no roots.
#pragma once

#include "analysis/drain/objection.hpp"
#include "analysis/whatif/damage.hpp"
#include "analysis/whatif/exit_changes.hpp"
#include "analysis/whatif/path_counts.hpp"
#include "analysis/whatif/what_if.hpp"
#include "query/query.hpp"

namespace weir::query {

/// The path from one end of a link to the other, once everything has been pulled.
struct Detour {
  LinkName link;
  std::uint16_t link_cost = 0;
  WayRound way;
};

struct Impact {
  DomainId domain;
  std::vector<spf::Verdict> verdicts;
  std::vector<RouterDrain> router_verdicts;
  /// The routers that fail, in order.
  std::vector<RouterId> failed_routers;
  /// What is lost once everything that is shut down or in max-metric has been pulled as well.
  spf::Damage damage;
  /// What is lost before anything is pulled: through a failure, or because a virtual link's path becomes too costly.
  spf::Damage early_damage;
  std::vector<Detour> detours;
  /// assess_impact() leaves these to the caller.
  std::vector<spf::ExitChange> exits;
  /// One entry for each area in which a link changes.
  std::vector<spf::PathShift> shifts;
  /// The border routers of the changed areas whose other areas are missing from the database, in order.
  std::vector<RouterId> borders_to_unknown_areas;
  bool lacks_backbone = false;
};

/// Selects the parts of an Impact that are expensive to compute.
struct ImpactWanted {
  bool damage = false;
  bool early_damage = false;
  bool detours = false;
  bool shifts = false;
};

Impact assess_impact(spf::WhatIf& trial, DomainId domain, const spf::Proposal& proposal, Metrics view,
                     ImpactWanted wanted);

}  // namespace weir::query
