// `weir check` of one link at a time, in a network with as many flagged links as routers.
#include "analysis/drain/check.hpp"
#include "analysis/drain/doubts.hpp"
#include "analysis/drain/drain_state.hpp"
#include "analysis/drain/drains.hpp"
#include "bench/harness.hpp"
#include "bench/storm.hpp"

namespace weir::bench {
namespace {

/// Does all the work of `weir check` for one link. Returns true if the link is safe to pull.
bool is_safe_to_pull(Rig& rig, const Root& root, const spf::Cable& link) {
  const spf::Domain& domain = rig.domain(root.domain);
  const spf::Equipment equipment{.links = {link}};
  spf::Sandbox sandbox(domain);
  spf::Flushes flushes(rig.store, root.domain);
  require(topologies_of(domain, equipment).size() == 1 && find_stale_equipment(domain, equipment, {}).empty() &&
              find_gaps_near(domain, equipment, flushes, spf::kCaptureGapCure).empty(),
          "the database is whole");
  return check(sandbox, equipment, Metrics::advertised, false).objections.empty();
}

std::vector<spf::ArcAt> random_flagged_links(const spf::Graph& graph, const Settings& settings) {
  std::mt19937_64 random(settings.seed);
  std::vector<spf::ArcAt> links;
  while (links.size() < settings.samples) {
    const auto router = static_cast<spf::VertexId>(random() % graph.size());
    const auto arcs = graph.arcs(router);
    if (arcs.empty()) continue;
    if (const spf::Arc& arc = arcs[random() % arcs.size()]; arc.flagged) links.push_back({router, graph.id_of(arc)});
  }
  return links;
}

Measure check_links(const Workload& workload, bool remote_ends_follow) {
  const auto rig = std::make_shared<Rig>(workload.settings().threads);
  rig->play(workload.frames());
  rig->play(Storm(workload, remote_ends_follow).frames);
  return [&workload, rig](Counters& counters) {
    const spf::Area& area = rig->area_of(workload.root());
    const std::vector<spf::ArcAt> links = random_flagged_links(area.graph(), workload.settings());
    std::vector<double> seconds;
    std::vector<double> full_runs;
    std::vector<bool> safe;
    for (const spf::ArcAt link : links) {
      seconds.push_back(seconds_of([&] {
        safe.push_back(rig->with_threads([&] { return is_safe_to_pull(*rig, workload.root(), cable_of(area, link)); }));
      }));
      if (seconds.size() % 400 == 1) full_runs.push_back(time_full_run(*rig, workload.root()));
    }
    spf::Sandbox sandbox(rig->domain(workload.root().domain));
    const auto is_drained = [](const Drain& drain) { return drain.state == DrainState::drained; };
    require(std::ranges::equal(safe, drains(sandbox, area, links), {}, {}, is_drained),
            "a check passes the links that are drained");
    counters["safe"] = static_cast<double>(std::ranges::count(safe, true));
    counters["first"] = seconds.front();
    counters["full_run"] = percentile(full_runs, 50);
    return add_percentiles(counters, "", seconds);
  };
}

}  // namespace

void add_check_benchmarks(const Workload& workload) {
  if (!workload.can_flood()) return;
  add(workload, "check/legacy_remote_ends", 1, [&] { return check_links(workload, false); });
  add(workload, "check/both_ends_raised", 1, [&] { return check_links(workload, true); });
}

}  // namespace weir::bench
