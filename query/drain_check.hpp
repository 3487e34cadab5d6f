// The drain states that a query asks for, and whether they let the links be pulled.
#pragma once

#include "analysis/drain/drain_state.hpp"
#include "analysis/drain/objection.hpp"
#include "query/selection.hpp"

namespace weir::query {

struct DrainReport {
  struct OfDomain {
    DomainId id;
    /// If the query names a link, only that link's rows. Costed-out links are included only if the query asks for them.
    std::vector<Drain> links;
    std::vector<RouterDrain> routers;
  };
  /// One entry for each selected domain.
  std::vector<OfDomain> domains;
  /// True if any link is in graceful shutdown, even one that the query did not name.
  bool any_flagged = false;
  /// For a query with `check`: why the check fails, and what is missing from the parts of the database that it reads.
  std::optional<std::string> objection;
  std::vector<std::string> gaps;

  /// True if the listing is empty because no link is in shutdown, which the user should be told.
  bool needs_note() const;
};

/// If the query names a link, only the links that match are judged, and a check passes if they are all listed and
/// drained. Otherwise a check passes if every row is drained.
DrainReport judge_drains(const Selection& selection, const Query& query);

}  // namespace weir::query
