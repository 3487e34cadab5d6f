// Finds the links that `A:B[:LOCAL]` names, for every command.
#pragma once

#include "analysis/drain/proposal.hpp"
#include "query/selection.hpp"
#include "spf/graph/domain.hpp"

namespace weir::query {

struct FoundLink {
  spf::Cable cable;
  /// Of the cable's own half, and of the other one if that is known.
  LinkName name;
  std::optional<LinkName> far_name;
  /// It is B's, and cannot be paired with any of A's.
  bool from_afar = false;
  /// It is B's link to a LAN whose Link ID is A.
  bool lan_first = false;
  /// LOCAL is its end at B, since A has no such end.
  bool by_far_end = false;

  bool has_end(const LinkName& end) const { return name == end || far_name == end; }
};

/// Every link of the domain that fits, in either order. A virtual link is no link here.
std::vector<FoundLink> find_links(const spf::Domain& domain, DomainId id, const LinkChoice& choice);

/// The error for a choice that fits no link, with the links that its router has.
NotFound no_such_link(const Selection& selection, const LinkChoice& choice);
NotFound no_such_router(const Selection& selection, const LinkChoice& choice);

/// What the query supposes of this domain. Throws BadQuestion, with the candidates, for a change that fits several
/// parallel links, unless it is given once for each of them.
spf::Proposal proposal_in(const spf::Domain& domain, DomainId id, const Query& query);

/// The domains that anything which the query supposes fits. Throws NotFound for what fits none.
std::vector<DomainId> domains_changed(const Selection& selection, const Query& query);

/// Those of the choices that are in the domain, in order.
std::vector<RouterId> routers_in(const spf::Domain& domain, DomainId id, std::span<const LinkChoice> choices);

}  // namespace weir::query
