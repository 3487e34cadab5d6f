// The drain states that a query asks for, and whether they let the links be pulled.
#pragma once

#include "analysis/drain/drain_state.hpp"
#include "analysis/drain/objection.hpp"
#include "query/selection.hpp"

namespace weir::query {

struct DrainReport {
  struct OfDomain {
    DomainId id;
    /// With a choice of link, only its rows. Those that are costed out come only if the query asks for them.
    std::vector<Drain> links;
    std::vector<RouterDrain> routers;
  };
  /// For each selected domain.
  std::vector<OfDomain> domains;
  /// Whether any link is in shutdown, chosen or not.
  bool any_flagged = false;
  /// With `check`: why it fails, and what is missing from the parts of the database that it reads.
  std::optional<std::string> objection;
  std::vector<std::string> gaps;

  /// Whether the user should be told why the listing is empty.
  bool needs_note() const;
};

/// With a choice of link, only that is judged, and every link that it fits must be listed and drained. Without, every
/// row must be drained.
DrainReport judge_drains(const Selection& selection, const Query& query);

}  // namespace weir::query
