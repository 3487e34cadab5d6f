// One cable carries every protocol, and each has its own name for it. An address or a LAN's Link ID fits the link in
// one protocol alone, and a check must not pass while another still uses it.
#pragma once

#include "query/link_choice.hpp"

namespace weir::query {

/// A choice that was not made, but that may be the same cable as one that was.
struct Counterpart {
  DomainId domain;
  LinkChoice choice;
};

/// For each choice, the links between the same routers in the instance's other protocols, unless some choice fits one
/// of those. Of parallel links, any may be the one, so all are taken.
std::vector<Counterpart> find_counterparts(const Selection& selection, std::span<const LinkChoice> choices);

}  // namespace weir::query
