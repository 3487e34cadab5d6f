// Chooses the few routers whose routes to compare, so that if any router's route changes, one of theirs does.
//
// It holds while no path between two remaining routers changes. A route then changes only because an advert has, and
// the last ordinary router on the way to that advert chooses as all those behind it do. Border routers, and routers
// that advertise the destination themselves, choose by other rules. So they are all taken, and so are those behind
// them.
#pragma once

#include "analysis/drain/equipment.hpp"

namespace weir::spf {

class Sandbox;

/// `destinations` are those that may change, and `edits` all that pulling the equipment brings. Those nearest the
/// equipment come first.
std::vector<RouterId> choose_witnesses(Sandbox& sandbox, const Equipment& equipment, const Alteration& edits,
                                       std::span<const Prefix> destinations);

}  // namespace weir::spf
