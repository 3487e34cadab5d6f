#include "analysis/whatif/path_counts.hpp"

#include <tbb/parallel_invoke.h>

#include "base/sort_unique.hpp"
#include "spf/tree/tree.hpp"

namespace weir::spf {
namespace {

class PathCounter {
 public:
  PathCounter(const Area& area, Metrics view, const std::vector<bool>& is_end)
      : area_(area), graph_(area.graph()), view_(view), is_end_(is_end) {}

  void add_paths_from(VertexId source) {
    tree_.emplace(area_, source, view_, sets_);
    tree_->update(false);
    order_.clear();
    for (std::uint32_t number = 0; number < graph_.size(); ++number) {
      if (tree_->label(VertexId{number}).reached()) order_.emplace_back(rank_of(VertexId{number}), VertexId{number});
    }
    std::ranges::sort(order_);
    path_counts_.assign(graph_.size(), 0);
    dependencies_.assign(graph_.size(), 0);
    path_counts_[raw(source)] = 1;
    for (const auto& entry : order_) {
      const VertexId from = entry.second;
      for_each_step(from, [&](const Arc& arc) { path_counts_[raw(arc.to)] += path_counts_[raw(from)]; });
    }
    for (std::size_t left = order_.size(); left > 0; --left) {
      const VertexId from = order_[left - 1].second;
      if (path_counts_[raw(from)] == 0) continue;
      for_each_step(from, [&](const Arc& arc) {
        const double share = path_counts_[raw(from)] / path_counts_[raw(arc.to)] *
                             ((is_end_[raw(arc.to)] ? 1 : 0) + dependencies_[raw(arc.to)]);
        dependencies_[raw(from)] += share;
        paths_by_arc_.reach(graph_.id_of(arc)) += static_cast<float>(share);
      });
    }
  }

  /// The distance from the latest source.
  Cost distance(VertexId vertex) const { return tree_->label(vertex).distance(); }
  double paths_over(const Arc& arc) const {
    return paths_by_arc_.covers(graph_.id_of(arc)) ? paths_by_arc_[graph_.id_of(arc)] : 0;
  }

 private:
  /// Orders the vertices so that shortest paths only go upwards. A LAN reaches its routers at no cost, so it comes
  /// before the routers at the same distance.
  Cost rank_of(VertexId vertex) const { return 2 * distance(vertex) + (graph_.extent(vertex).network ? 0 : 1); }

  /// Calls visit(const Arc&) for each arc over which a shortest path from the source continues.
  template <typename Visit>
  void for_each_step(VertexId from, Visit visit) const {
    if (from != tree_->root() && !graph_.transits(from)) return;
    for (const Arc& arc : graph_.arcs(from)) {
      if (!arc.live || distance(from) + arc.cost[view_] != distance(arc.to)) continue;
      if (rank_of(arc.to) > rank_of(from)) visit(arc);
    }
  }

  const Area& area_;
  const Graph& graph_;
  Metrics view_;
  const std::vector<bool>& is_end_;
  HopSets sets_;
  std::optional<Tree> tree_;
  std::vector<std::pair<Cost, VertexId>> order_;
  /// By vertex, how many shortest paths from the source reach it.
  std::vector<double> path_counts_;
  /// By vertex, how many of the source's paths continue past it. Brandes calls this the dependency.
  std::vector<double> dependencies_;
  BigVector<float, ArcId> paths_by_arc_;
};

std::vector<VertexId> choose_sources(const Graph& graph, const std::vector<bool>& is_end,
                                     std::span<const VertexId> nearest) {
  // This is about a tenth of a second's work, and allows every router as a source in an area of a few hundred.
  constexpr std::size_t kArcsToVisit = 3'000'000;
  const std::size_t max_sources = std::max<std::size_t>(2, kArcsToVisit / (graph.arc_count() + 1));
  std::vector<VertexId> routers;
  for (std::uint32_t number = 0; number < is_end.size(); ++number) {
    if (is_end[number]) routers.push_back(VertexId{number});
  }
  if (routers.size() <= max_sources) return routers;
  std::vector<VertexId> sources;
  for (const VertexId router : nearest) {
    if (is_end[raw(router)] && sources.size() < std::max<std::size_t>(2, max_sources / 2)) sources.push_back(router);
  }
  for (std::size_t taken = 0, wanted = max_sources - sources.size(); taken < wanted; ++taken) {
    sources.push_back(routers[taken * routers.size() / wanted]);
  }
  sort_unique(sources);
  return sources;
}

void add_gains_of(const Area& before, const PathCounter& old_paths, const Area& after, const PathCounter& new_paths,
                  VertexId router, std::vector<PathShift::Gain>& gains) {
  // Parallel links with no addresses share a name, and are counted together.
  std::map<LinkName, PathShift::Gain> links;
  for (const Arc& arc : after.graph().arcs(router)) {
    if (new_paths.paths_over(arc) == 0) continue;
    links[after.name_of(router, after.graph().link(after.graph().id_of(arc)))].paths_after += new_paths.paths_over(arc);
  }
  for (const Arc& arc : links.empty() ? std::span<const Arc>() : before.graph().arcs(router)) {
    const auto link = links.find(before.name_of(router, before.graph().link(before.graph().id_of(arc))));
    if (link != links.end()) link->second.paths_before += old_paths.paths_over(arc);
  }
  for (const auto& [name, gain] : links) {
    // A smaller gain is rounding error, or a small share of one path.
    if (gain.paths_after - gain.paths_before >= 0.5) gains.push_back({name, gain.paths_before, gain.paths_after});
  }
}

}  // namespace

PathShift count_path_shift(const Area& before, const Area& after, Metrics view, std::span<const RouterId> gone_routers,
                           std::span<const VertexId> nearest) {
  std::vector<bool> is_end(before.graph().size());
  for (std::uint32_t number = 0; number < is_end.size(); ++number) {
    const VertexId vertex{number};
    is_end[number] = before.is_router(vertex) && !std::ranges::binary_search(gone_routers, before.router_id(vertex));
  }
  const std::vector<VertexId> sources = choose_sources(before.graph(), is_end, nearest);
  PathShift shift{.sources = sources.size(),
                  .routers = static_cast<std::size_t>(std::count(is_end.begin(), is_end.end(), true))};
  PathCounter old_paths(before, view, is_end);
  PathCounter new_paths(after, view, is_end);
  for (const VertexId source : sources) {
    tbb::parallel_invoke([&] { old_paths.add_paths_from(source); }, [&] { new_paths.add_paths_from(source); });
    for (std::uint32_t number = 0; number < is_end.size(); ++number) {
      const VertexId target{number};
      if (!is_end[number] || target == source || old_paths.distance(target) == Label::kUnreached) continue;
      ++shift.paths;
      shift.paths_changed += old_paths.distance(target) != new_paths.distance(target) ? 1 : 0;
    }
  }
  for (std::uint32_t number = 0; number < is_end.size(); ++number) {
    if (is_end[number]) add_gains_of(before, old_paths, after, new_paths, VertexId{number}, shift.gains);
  }
  std::ranges::sort(shift.gains, {}, [](const PathShift::Gain& gain) {
    return std::pair(gain.paths_before - gain.paths_after, gain.link);
  });
  return shift;
}

}  // namespace weir::spf
