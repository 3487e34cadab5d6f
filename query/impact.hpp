// What a what-if does to one domain as a whole. It needs no roots.
#pragma once

#include "analysis/drain/objection.hpp"
#include "analysis/whatif/damage.hpp"
#include "analysis/whatif/path_counts.hpp"
#include "analysis/whatif/what_if.hpp"
#include "query/query.hpp"

namespace weir::query {

/// How one end of a link reaches the other, once all is pulled.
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
  /// Once all that is shut down or in max-metric has been pulled too.
  spf::Damage damage;
  /// What is lost before anything is pulled: by what fails, or by a virtual link that grows too dear.
  spf::Damage early_damage;
  std::vector<Detour> detours;
  /// For each area that has a link which is named.
  std::vector<spf::PathShift> shifts;
  /// The border routers of the areas that change whose other areas the database lacks, in order.
  std::vector<RouterId> borders_to_unknown_areas;
  bool lacks_backbone = false;
};

/// The dearer parts of an impact.
struct ImpactWanted {
  bool damage = false;
  bool early_damage = false;
  bool detours = false;
  bool shifts = false;
};

Impact assess_impact(spf::WhatIf& trial, DomainId domain, const spf::Proposal& proposal, Metrics view,
                     ImpactWanted wanted);

}  // namespace weir::query
