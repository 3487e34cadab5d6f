// Finds a named link in the other protocols of its instance. One cable may carry both OSPFv2 and OSPFv3, but an address
// or a LAN's Link ID names the link in only one of them, and a check must not pass while the other still uses the
// cable.
#pragma once

#include "query/link_choice.hpp"

namespace weir::query {

/// A link that the user did not name, but that may be the same cable as a link that was named.
struct Counterpart {
  DomainId domain;
  LinkChoice choice;
};

/// For each choice, finds the links between the same routers in the instance's other protocols, unless the user has
/// named one of those links too. Any of several parallel links could be the same cable, so all of them are returned.
std::vector<Counterpart> find_counterparts(const Selection& selection, std::span<const LinkChoice> choices);

}  // namespace weir::query
