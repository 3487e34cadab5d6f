// The drain states after a storm: all of them, and those that one more change can affect.
#include "analysis/drain/drain_tracker.hpp"
#include "bench/harness.hpp"
#include "bench/storm.hpp"

namespace weir::bench {
namespace {

Measure drain_states(const Workload& workload, bool remote_ends_follow) {
  const Storm shutdowns(workload, remote_ends_follow);
  auto rig = std::make_shared<Rig>(workload.settings().threads);
  rig->play(workload.frames());
  rig->play(shutdowns.frames);
  return [&workload, rig, size = shutdowns.size, remote_ends_follow](Counters& counters) {
    std::vector<Drain> drains;
    prepare_free_pages(workload);
    const double seconds = seconds_of([&] { rig->pipeline.execute([&] { drains = spf::drains(rig->domain({})); }); });
    for (const Drain& drain : drains) ++counters[std::string(to_string(drain.state))];
    require(drains.size() == size, "every flagged link has a state");
    require(!remote_ends_follow || counters["in-use"] == 0, "no link is in use once both ends have acted");
    return seconds;
  };
}

/// After the storm, the samples in turn shut down one more link and restore one of the storm's.
Measure one_more_change(const Workload& workload, bool remote_ends_follow) {
  return [&workload, remote_ends_follow](Counters& counters) {
    Rig rig(workload.settings().threads);
    rig.play(workload.frames());
    Frames frames;
    const auto flood = workload.flood_into(frames);
    const std::size_t samples = workload.settings().samples / 10 + 1;
    const std::size_t size = std::min<std::size_t>(workload.routers(), workload.links() - samples);
    const std::vector<testbed::EndId> links = flood->random_links(size + samples);
    const auto shut_down = [&](std::span<const testbed::EndId> initiators) {
      flood->shut_down(initiators);
      if (remote_ends_follow) flood->follow(initiators, 0);
    };
    const auto restore = [&](testbed::EndId initiator) {
      flood->set_raised(testbed::far_end(initiator), false);
      flood->restore(std::array{initiator, testbed::far_end(initiator)});
    };
    shut_down(std::span(links).first(size));
    rig.play(std::exchange(frames, {}));

    const spf::Domain& domain = rig.domain({});
    spf::DrainTracker tracker;
    const auto time_update = [&] {
      return seconds_of([&] {
        rig.pipeline.execute([&] { counters["judged_all"] += tracker.update(domain, {}).judged_all ? 1 : 0; });
      });
    };
    counters["first"] = time_update();
    counters["judged_all"] = 0;
    std::vector<double> seconds;
    for (std::size_t at = 0; at < samples; ++at) {
      at % 2 == 0 ? shut_down({&links[size + at], 1}) : restore(links[at]);
      rig.play(std::exchange(frames, {}));
      seconds.push_back(time_update());
    }
    std::vector<Drain> all;
    counters["all"] = seconds_of([&] { rig.pipeline.execute([&] { all = spf::drains(domain); }); });
    require(tracker.flagged().all() == all, "the states that were kept current are those of a fresh start");
    counters["samples"] = static_cast<double>(samples);
    return add_percentiles(counters, "", seconds);
  };
}

}  // namespace

void add_drain_benchmarks(const Workload& workload) {
  if (!workload.can_flood()) return;
  for (const bool follow : {false, true}) {
    const std::string name = follow ? "both_ends_raised" : "legacy_remote_ends";
    add(workload, "drains/" + name, [&workload, follow] { return drain_states(workload, follow); });
    add(workload, "one_more_drain/" + name, 1, [&workload, follow] { return one_more_change(workload, follow); });
  }
}

}  // namespace weir::bench
