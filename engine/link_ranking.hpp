// Fails each link in turn, and ranks the links by the damage that their failure does (`weir whatif --each-link`).
#pragma once

#include "engine/engine_view.hpp"

namespace weir {

/// What the failure of one link does.
struct LinkImpact {
  DomainId domain;
  LinkName link;
  /// The number of routers that are cut off from the rest of the link's area.
  std::uint64_t cut_off = 0;
  /// These two are summed over all the roots. They leave out the routes to the failed link's subnet.
  std::uint64_t routes_lost = 0;
  std::uint64_t routes_moved = 0;
};

struct RankingOptions {
  /// From reserve_ranking().
  unsigned threads = 1;
  /// Called from time to time, in the caller's thread, with the fraction of the work that is done.
  std::function<void(double)> progress;
  /// Called often by the other threads. This and `progress` may throw to cancel the ranking.
  std::function<void()> check_for_cancel;
};

/// Reserves the memory for a ranking, and returns how many threads it may use. Zero for `threads` means one for each
/// core.
unsigned reserve_ranking(const EngineView& view, std::span<const Root> roots, unsigned threads);
/// Ranks the links of the roots' domains, worst first. The roots must be sorted by domain, and must all use one view of
/// the metrics. Each thread works on a private copy of the domain, and has the priority of the caller's.
std::vector<LinkImpact> rank_links(const EngineView& view, std::span<const Root> roots, const RankingOptions& options);

}  // namespace weir
