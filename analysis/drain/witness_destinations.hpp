// Parts the destinations of a check by which routers must look at them.
#pragma once

#include "analysis/drain/equipment.hpp"

namespace weir::spf {

/// A border router summarises every prefix of the domain into its own areas. A router in none of those can skip them,
/// unless its paths move or it has an edit in an area of its own.
class WitnessDestinations {
 public:
  WitnessDestinations(const Domain& domain, const Equipment& equipment, const Alteration& edits,
                      std::span<const Prefix> destinations);

  /// Adds those that this router must look at.
  void add_for(RouterId router, std::vector<Prefix>& out) const;

 private:
  const Domain& domain_;
  std::vector<Prefix> for_all_;
  std::map<AreaIndex, std::vector<Prefix>> by_area_;
};

}  // namespace weir::spf
