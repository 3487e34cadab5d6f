// Fails each link in turn, and ranks the links by the damage that their failure does (`weir whatif --each-link`).
#pragma once

#include "engine/engine.hpp"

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
  RoutingOptions routing;
  /// Zero means one thread for each core.
  unsigned threads = 0;
  /// Called from time to time, by one thread at a time, with the fraction of the work that is done. It may throw to
  /// cancel the ranking.
  std::function<void(double)> progress = [](double /*done*/) {};
};

/// Ranks the links of the roots' domains, worst first. The roots must be sorted by domain, and must all use one view of
/// the metrics. Each thread works on a private copy of the domain, so the engine is not held up.
std::vector<LinkImpact> rank_links(const Engine& engine, std::span<const Root> roots, const RankingOptions& options);

}  // namespace weir
