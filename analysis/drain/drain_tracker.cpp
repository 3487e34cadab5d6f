#include "analysis/drain/drain_tracker.hpp"

#include "base/sort_unique.hpp"

namespace weir::spf {
namespace {

constexpr std::size_t kLongestLog = 1 << 14;

/// Which side of a partition a link is on also depends on the ages of LSAs and on weir's neighbours, which no journal
/// shows.
bool has_far_side(const Domain& domain, std::span<const FullNeighbor> full_neighbors) {
  return std::ranges::any_of(domain.areas(), [&](const auto& area) { return !FarSide(*area, full_neighbors).empty(); });
}

}  // namespace

void DrainTracker::note_batch(const Domain& domain) {
  const std::lock_guard lock(log_mutex_);
  const std::uint64_t previous = std::exchange(last_batch_, domain.batch_count());
  if (previous == last_batch_ || !log_) return;
  // The log is put back only once it has the whole batch.
  Log log = *std::exchange(log_, std::nullopt);
  if (previous + 1 != last_batch_) return;
  for (const auto& area : domain.areas()) {
    const Graph& graph = area->graph();
    logged_ += graph.changes().size() + graph.touched().size();
    if (graph.journal_overflowed() || !area->changed_traits().empty() || logged_ > kLongestLog) return;
    if (graph.changes().empty() && graph.touched().empty()) continue;
    AreaLog& entry = log[area->index()];
    entry.changes.insert(entry.changes.end(), graph.changes().begin(), graph.changes().end());
    entry.touched.insert(entry.touched.end(), graph.touched().begin(), graph.touched().end());
  }
  log_ = std::move(log);
}

std::optional<DrainTracker::Log> DrainTracker::take_log(const Domain& domain) {
  note_batch(domain);
  const std::lock_guard lock(log_mutex_);
  logged_ = 0;
  return std::exchange(log_, Log());
}

DrainTracker::Changes DrainTracker::update(const Domain& domain, std::span<const FullNeighbor> full_neighbors) {
  // If anything below throws, the next update starts afresh.
  std::vector<TrackedArea> tracked = std::exchange(areas_, {});
  const std::optional<Log> log = take_log(domain);
  std::optional<Affected> affected = log ? find_affected(domain, *log, tracked) : std::nullopt;
  if (affected && has_far_side(domain, full_neighbors)) affected.reset();
  if (!affected) return judge_all(domain, full_neighbors);

  Changes changes;
  Sandbox sandbox(domain);
  for (const auto& area : domain.areas()) {
    const std::span<const VertexId> routers = (*affected)[raw(area->index())];
    const std::vector<DrainBasis> bases = judge_again(sandbox, *area, routers, changes);
    tracked[raw(area->index())].sensitivity.add(area->graph(), bases);
    for (const VertexId router : routers) {
      if (has_costed_out(*area, router)) costed_out_routers_[raw(area->index())].insert(router);
    }
  }
  costed_out_ = spf::costed_out(domain, costed_out_routers_, full_neighbors);
  sort_by_link(changes.before);
  sort_by_link(changes.after);
  flagged_.replace(changes.before, changes.after);
  areas_ = std::move(tracked);
  return changes;
}

std::optional<DrainTracker::Affected> DrainTracker::find_affected(const Domain& domain, const Log& log,
                                                                  std::span<TrackedArea> areas) const {
  if (areas.empty() || areas.size() != domain.areas().size() ||
      prefix_structure_ != domain.prefixes().structure_version()) {
    return std::nullopt;
  }
  std::size_t changes = 0;
  for (const auto& entry : log) changes += entry.second.changes.size();
  if (changes * limits_.flags_for_each_change > flagged_.size()) return std::nullopt;
  Affected affected;
  const AreaLog nothing;
  for (const auto& area : domain.areas()) {
    TrackedArea& tracked = areas[raw(area->index())];
    if (tracked.no_transit_count != area->graph().no_transit_count()) return std::nullopt;
    const AreaLog& entry = log.contains(area->index()) ? log.at(area->index()) : nothing;
    std::optional<std::vector<VertexId>> routers = tracked.sensitivity.affected_by(*area, entry.changes);
    if (!routers) return std::nullopt;
    routers->insert(routers->end(), entry.touched.begin(), entry.touched.end());
    sort_unique(*routers);
    std::erase_if(*routers, [&](VertexId vertex) { return area->graph().extent(vertex).network; });
    affected.push_back(std::move(*routers));
  }
  return affected;
}

DrainTracker::Changes DrainTracker::judge_all(const Domain& domain, std::span<const FullNeighbor> full_neighbors) {
  Changes changes{.before = flagged_.all(), .judged_all = true};
  Sandbox sandbox(domain);
  std::vector<std::vector<DrainBasis>> bases;
  for (const auto& area : domain.areas()) {
    bases.push_back(add_drains(sandbox, *area, flagged_arcs(*area), changes.after));
    std::ranges::move(unmatched_flags(*area), std::back_inserter(changes.after));
  }
  mark_far_side(domain, full_neighbors, changes.after);
  sort_by_link(changes.after);
  costed_out_routers_ = find_costed_out_routers(domain);
  costed_out_ = spf::costed_out(domain, costed_out_routers_, full_neighbors);

  std::vector<TrackedArea> tracked;
  if (changes.after.size() >= 4 * limits_.flags_for_each_change && !has_far_side(domain, full_neighbors)) {
    for (const auto& area : domain.areas()) {
      tracked.push_back({FlagSensitivity(limits_.search_budget), area->graph().no_transit_count()});
      tracked.back().sensitivity.add(area->graph(), bases[raw(area->index())]);
    }
  }
  flagged_ = FlagStates(changes.after);
  prefix_structure_ = domain.prefixes().structure_version();
  areas_ = std::move(tracked);
  return changes;
}

std::vector<DrainBasis> DrainTracker::judge_again(Sandbox& sandbox, const Area& area, std::span<const VertexId> routers,
                                                  Changes& changes) const {
  const Graph& graph = area.graph();
  std::vector<ArcAt> flagged;
  for (const VertexId router : routers) {
    std::ranges::copy(flagged_.of_router(area.id(), area.router_id(router)), std::back_inserter(changes.before));
    if (area.state(router).note_count == 0) continue;
    std::ranges::move(unmatched_flags_of(area, router), std::back_inserter(changes.after));
    for (const Arc& arc : graph.arcs(router)) {
      if (arc.flagged) flagged.push_back({router, graph.id_of(arc)});
    }
  }
  return add_drains(sandbox, area, flagged, changes.after);
}

}  // namespace weir::spf
