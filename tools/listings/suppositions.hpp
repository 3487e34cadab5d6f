// Finds the links that a what-if names.
#pragma once

#include "spf/domain.hpp"
#include "spf/supposition.hpp"
#include "tools/listings/selection.hpp"

namespace weir::listings {

/// Those of the changes that fit this domain. Throws BadQuestion, with the candidates, for one that fits several
/// parallel links, unless it is given once for each of them.
std::vector<spf::Supposition> suppositions_in(const spf::Domain& domain, DomainId id, std::span<const Change> changes);

/// The domains that any change fits. Throws NotFound for a change that fits none.
std::vector<DomainId> domains_changed(const Selection& selection, std::span<const Change> changes);

}  // namespace weir::listings
