// Tells which of a check's destinations each witness (witnesses.hpp) must compare.
//
// A border router summarises every prefix of the domain into its areas, so pulling one makes nearly every prefix a
// destination of the check. Comparing them all at every witness would be slow, and a witness reads only the adverts in
// its areas. So each destination is filed under the areas in which its adverts are edited, or hang on a LAN or on a
// router that is pulled or changed. Externals, and destinations with no such area, go to every witness.
//
// The destinations whose paths move are not covered here. The caller adds those for each witness.
#pragma once

#include "analysis/drain/equipment.hpp"

namespace weir::spf {

class WitnessDestinations {
 public:
  WitnessDestinations(const Domain& domain, const Equipment& equipment, const Alteration& edits,
                      std::span<const Prefix> destinations);

  /// Appends the destinations that this witness must compare. There may be repeats.
  void add_for(RouterId router, std::vector<Prefix>& out) const;

 private:
  const Domain& domain_;
  std::vector<Prefix> for_all_;
  std::map<AreaIndex, std::vector<Prefix>> by_area_;
};

}  // namespace weir::spf
