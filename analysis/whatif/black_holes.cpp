#include "analysis/whatif/black_holes.hpp"

namespace weir::spf {

BlackHoles::BlackHoles(const Domain& domain, std::span<const Loss> losses, Metrics view)
    : domain_(domain), view_(view) {
  for (const Loss& loss : losses) {
    if (loss.range) black_holes_[loss.prefix].insert(loss.router);
  }
}

std::vector<Prefix> BlackHoles::discarded_from(RouterId root) {
  std::vector<Prefix> discarded;
  if (black_holes_.empty()) return discarded;
  RouteProbe routes(domain_, root, view_);
  for (const auto& entry : black_holes_) {
    std::set<RouterId> visited;
    if (reaches_black_hole(routes, entry.first, visited)) discarded.push_back(entry.first);
  }
  return discarded;
}

/// Follows the longest match for the prefix from one border router to the next, along every equal-cost inter-area
/// route. Returns true if any branch ends at a black hole.
bool BlackHoles::reaches_black_hole(RouteProbe& from, const Prefix& prefix, std::set<RouterId>& visited) {
  if (black_holes_.at(prefix).contains(from.root())) return true;
  if (!visited.insert(from.root()).second) return false;
  const PrefixTable& prefixes = domain_.prefixes();
  bool found = false;
  prefixes.for_each_match(prefix.address(), [&](PrefixId id) {
    const RouteEntry route =
        prefixes.prefix(id).length() <= prefix.length() ? from.entry(prefixes.prefix(id)) : RouteEntry{};
    if (!route.exists() || route.type != RouteType::inter) return route.exists();
    prefixes.for_each_origin(id, [&](const Origin& summary) {
      const Tree* tree = summary.traits.kind == AdvertKind::summary ? from.tree(summary.area) : nullptr;
      if (found || tree == nullptr || tree->label(summary.vertex()).distance() + raw(summary.metric) != route.cost)
        return;
      const RouterId border = *domain_.advertiser_of(summary);
      found = reaches_black_hole(border_routers_.try_emplace(border, domain_, border, view_).first->second, prefix,
                                 visited);
    });
    return true;
  });
  return found;
}

}  // namespace weir::spf
