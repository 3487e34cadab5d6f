#include "tests/spf/trial.hpp"

#include <stdexcept>
#include <utility>

#include "analysis/drain/drain_tracker.hpp"
#include "analysis/drain/drains.hpp"
#include "analysis/inspect/link_listing.hpp"
#include "tests/spf/compare.hpp"
#include "tests/spf/listener.hpp"
#include "tests/support/oracle.hpp"

namespace weir::spf {
namespace {

constexpr std::array kViews{Metrics::advertised, Metrics::enforced};

void require_none(const std::string& difference, const std::string& what) {
  if (!difference.empty()) throw std::runtime_error(what + ": " + difference);
}

std::string name_of(Listener::Viewpoint viewpoint) {
  return std::string(to_string(viewpoint.second)) + " routes of " + to_string(viewpoint.first);
}

/// Every second network gets the large full run, and half of those get a horizon that falls in the middle of the run.
/// A third of them give up their repairs early, and recompute the changed region instead. Another third do their full
/// runs in the lanes.
Thresholds thresholds_for(Editing editing, std::uint32_t seed) {
  Thresholds thresholds;
  if (editing == Editing::in_bulk) thresholds.min_journal_limit = 0;
  if (seed % 2 == 0) thresholds.max_small_run_arcs = 0;
  if (seed % 6 == 0) thresholds.max_repair_steps = seed % 5;
  if (seed % 4 == 0) thresholds.horizon = 2 + seed % 5;
  if (seed % 3 == 1) thresholds.min_lane_roots = 1;
  return thresholds;
}

class Trial {
 public:
  Trial(const model::Recipe& recipe, std::uint32_t seed, Coverage& coverage, Editing editing)
      : random_(recipe, seed),
        dice_(~seed),
        listener_(random_.network(), thresholds_for(editing, seed)),
        coverage_(coverage) {
    // Router 1 is a hub and a border router, where there are any. The roots are watched from before they exist.
    watch(RouterId{1});
    watch(RouterId{recipe.routers});
  }

  void mutate(std::string& log) {
    const std::uint32_t count = dice_.one_in(25) ? 30 : dice_.one_in(2) ? 1 : 2 + dice_.below(3);
    for (std::uint32_t i = 0; i < count; ++i) log.append(random_.mutate()).append(", ");
    if (tables_.size() < 4 * kViews.size() && dice_.one_in(4)) watch(dice_.pick(random_.network().routers).first);
  }

  /// Floods the changed LSAs in a random order, sometimes in several batches.
  void converge() {
    std::vector<model::Flooded> lsas = originator_.update(random_.network());
    dice_.shuffle(lsas);
    std::span<const model::Flooded> rest = lsas;
    while (rest.size() > 1 && dice_.one_in(4)) {
      const std::size_t count = 1 + dice_.below(rest.size() - 1);
      hear(rest.first(count));
      rest = rest.subspan(count);
      compare_with_a_fresh_domain();
    }
    hear(rest);
    compare_with_the_oracle();
  }

 private:
  void watch(RouterId root) {
    for (const Metrics view : kViews) {
      RoutingTable& table = listener_.table(root, view);
      if (dice_.one_in(2)) table.keep_packed();
      tables_[{root, view}] = table.routes();
    }
  }

  void hear(std::span<const model::Flooded> lsas) {
    listener_.hear(lsas);
    ++coverage_.batches;
    compare_tracked_drains();
    for (auto& [viewpoint, routes] : tables_) {
      RoutingTable& table = listener_.table(viewpoint.first, viewpoint.second);
      const std::vector<Route> before = std::exchange(routes, table.routes());
      const std::vector<RouteDelta> deltas = table.deltas();
      require_none(wrong_deltas(before, deltas, routes), "deltas to the " + name_of(viewpoint));
      coverage_.deltas += deltas.size();
      coverage_.repairs += table.last_update().repairs;
      coverage_.full_runs += table.last_update().full_runs;
    }
  }

  /// The tracker sees every batch, and is brought up to date after most.
  void compare_tracked_drains() {
    const Domain& domain = listener_.domain();
    tracker_.note_batch(domain);
    if (domain.batch_count() % 5 == 0) return;
    coverage_.partial_drain_updates += tracker_.update(domain, {}).judged_all ? 0 : 1;
    std::vector<Drain> expected = drains(domain);
    mark_far_side(domain, {}, expected);
    require_none(differences(tracker_.flagged().all(), expected), "tracked drains");
    require_none(differences(tracker_.costed_out().links, costed_out(domain, {}).links), "tracked costed-out links");
  }

  /// The oracle cannot judge a database that has only some of the changed LSAs, so a domain built from scratch does.
  void compare_with_a_fresh_domain() {
    const auto fresh = listener_.fresh_domain();
    for (const auto& [viewpoint, routes] : tables_) {
      RoutingTable table(*fresh, viewpoint.first, viewpoint.second);
      table.update();
      require_none(differences(routes, table.routes()), "in mid-flood, " + name_of(viewpoint));
    }
    require_none(differences(drains(listener_.domain()), drains(*fresh)), "in mid-flood, drains");
  }

  void compare_with_the_oracle() {
    const model::Oracle oracle(random_.network());
    for (const Metrics view : kViews) {
      require_none(differences(links(listener_.domain(), view), oracle.links(view)), "links");
    }
    for (const auto& [viewpoint, routes] : tables_) {
      require_none(differences(routes, oracle.routes(viewpoint.first, viewpoint.second)), name_of(viewpoint));
      for (const Route& route : routes) {
        coverage_.route_types.insert(route.type);
        coverage_.multipath_routes += route.next_hops->size() > 1 ? 1 : 0;
      }
    }
    const std::vector<Drain> expected = oracle.drains();
    require_none(differences(drains(listener_.domain()), expected), "drains");
    for (const Drain& drain : expected) {
      coverage_.drain_reasons.insert(drain.reason);
      coverage_.ambiguous_drains += drain.ambiguous ? 1 : 0;
    }
  }

  model::RandomNetwork random_;
  model::Dice dice_;
  model::Originator originator_;
  Listener listener_;
  DrainTracker tracker_{{.flags_for_each_change = 0}};
  std::map<Listener::Viewpoint, std::vector<Route>> tables_;
  Coverage& coverage_;
};

}  // namespace

std::string run_trial(const model::Recipe& recipe, std::uint32_t seed, unsigned batches, Coverage& coverage,
                      Editing editing) {
  Trial trial(recipe, seed, coverage, editing);
  for (unsigned step = 0; step < batches; ++step) {
    std::string log;
    if (step > 0) trial.mutate(log);
    try {
      trial.converge();
    } catch (const std::runtime_error& disagreement) {
      return "seed " + std::to_string(seed) + ", step " + std::to_string(step) + ", " + log + disagreement.what();
    }
  }
  return {};
}

}  // namespace weir::spf
