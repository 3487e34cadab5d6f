// Chooses the witnesses of a check: a few routers such that, if any router's route changes, a witness's route does.
// Comparing routes at a router costs two SPF runs, so comparing them at every router would take quadratic time.
//
// The choice is valid only if no shortest path between two remaining routers crosses the equipment. A route can then
// change only because an advert has, or the path to a pulled router or LAN that an advert hangs on.
//
// Call a remaining router ordinary if it is not a border router and advertises none of the destinations. Ordinary
// routers all choose between adverts by the same rules. So if a router prefers some advert, the last ordinary router on
// its shortest path to that advert prefers it too, and sees any change that the first router would see. The witnesses
// are therefore:
//
// - the nearest ordinary routers around the equipment, each edited advert and each forwarding address;
// - the routers that choose by other rules: those that advertise a destination, and the border routers nearby;
// - a router that forbids transit and joins parts of an area, if forwarding addresses are involved.
#pragma once

#include "analysis/drain/equipment.hpp"

namespace weir::spf {

class Sandbox;

/// `destinations` are those whose routes may change, sorted. `edits` are all that follow from pulling the equipment.
/// The witnesses nearest the equipment come first, since they are the likeliest to show a change.
std::vector<RouterId> choose_witnesses(Sandbox& sandbox, const Equipment& equipment, const Alteration& edits,
                                       std::span<const Prefix> destinations);

}  // namespace weir::spf
