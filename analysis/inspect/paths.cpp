#include "analysis/inspect/paths.hpp"

#include <stdexcept>

#include "analysis/inspect/forwarding_path.hpp"
#include "analysis/inspect/path_search.hpp"

namespace weir::spf {
namespace {

std::optional<Path> find_constrained(const Domain& domain, const PathRequest& request, RouterId to, Metrics view) {
  std::vector<std::pair<const Area*, PathSearch>> searches;
  for (const auto& area : domain.areas()) {
    if (area->find_router(request.from) && area->find_router(to))
      searches.emplace_back(area.get(), PathSearch(*area, request, view));
  }
  if (searches.empty())
    throw std::invalid_argument(
        "TE data stays within an area, and the two routers share none. Ask for each area's part");
  if (std::ranges::all_of(searches, [](const auto& entry) { return entry.first->te_lsas().empty(); })) {
    throw std::invalid_argument(
        "their area has no TE LSA, so nothing is known of bandwidths, affinities or TE metrics");
  }
  // Counting upwards gives up the bandwidth first, as in RFC 8379 §7.2, then the affinities, and only then allows a
  // link in shutdown.
  for (unsigned bits = 0; bits < (request.strict ? 1 : 8); ++bits) {
    const Path::Relaxed relaxed{(bits & 1) != 0, (bits & 2) != 0, (bits & 4) != 0};
    if ((relaxed.bandwidth && !request.bandwidth) || (relaxed.affinities && !request.has_affinities())) continue;
    std::optional<Path> best;
    for (auto& [area, search] : searches) {
      std::optional<Path> path = search.constrained(*area->find_router(request.from), *area->find_router(to), relaxed);
      if (path && (!best || path->cost < best->cost)) best = std::move(path);
    }
    if (best) return best;
  }
  return std::nullopt;
}

}  // namespace

PathResult find_path(const Domain& domain, const PathRequest& request, Metrics view) {
  std::optional<RouterId> to;
  if (request.to.family == Family::ipv4 && domain.has_router(RouterId{request.to.words[0]}))
    to = RouterId{request.to.words[0]};
  if (request.constrained() && !to)
    throw std::invalid_argument("a constrained path ends at a router, and none has the ID " + to_string(request.to));
  PathResult result = request.constrained() ? PathResult{find_constrained(domain, request, *to, view)}
                                            : trace_forwarding(domain, request, to, view);
  std::optional<Path>& path = result.path;
  if (!path) return result;
  // Branches from two border routers may share their last hops.
  const auto name = [](const PathHop& hop) { return std::tuple(hop.link, hop.to, hop.cost); };
  std::ranges::sort(path->hops, {}, [&](const PathHop& hop) { return std::pair(hop.total, name(hop)); });
  std::set<decltype(name(PathHop{}))> seen;
  std::erase_if(path->hops, [&](const PathHop& hop) { return !seen.insert(name(hop)).second; });
  return result;
}

}  // namespace weir::spf
