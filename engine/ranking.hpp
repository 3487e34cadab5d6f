// Fails each link, router or group of links in turn, and ranks them by the harm that their failure does
// (`weir whatif --each-link` and its like).
#pragma once

#include "analysis/whatif/failures.hpp"
#include "engine/engine_view.hpp"

namespace weir {

/// One row of a ranking. It names a link, a router or a group.
struct RankedFailure {
  DomainId domain;
  LinkName link;
  RouterId router{};
  std::string group;
  std::size_t link_count = 0;
  spf::Harm harm;
};

struct RankingOptions {
  /// Lists the failures to try in a domain.
  std::function<std::vector<spf::Failure>(const spf::Domain&, DomainId)> failures;
  /// If set, gives a maintenance that is under way. Its links and routers are pulled before any failure is tried.
  std::function<spf::Proposal(const spf::Domain&, DomainId)> supposed;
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
/// Ranks the failures in the roots' domains, worst first. The roots must be sorted by domain, and must all use one view
/// of the metrics. The threads have the priority of the caller's.
std::vector<RankedFailure> rank_failures(const EngineView& view, std::span<const Root> roots,
                                         const RankingOptions& options);

}  // namespace weir
