// Fails each link in turn, and ranks them by the harm.
#pragma once

#include "engine/engine.hpp"

namespace weir {

struct LinkHarm {
  DomainId domain;
  LinkName link;
  /// The routers that are cut off from the rest of its area.
  std::uint64_t cut_off = 0;
  /// Over all the roots, without the routes to the link's own subnet.
  std::uint64_t routes_lost = 0;
  std::uint64_t routes_moved = 0;
};

struct RankingOptions {
  RoutingOptions routing;
  /// Zero means one for each core.
  unsigned threads = 0;
  /// Called now and then, by one thread at a time, with the share that is done. It may throw.
  std::function<void(double)> progress = [](double /*done*/) {};
};

/// The links of the roots' domains, with the worst first. The roots are in order of domain, and in one view. Each
/// thread works on a copy of the domain, so the engine is not held up.
std::vector<LinkHarm> rank_links(const Engine& engine, std::span<const Root> roots, const RankingOptions& options);

}  // namespace weir
