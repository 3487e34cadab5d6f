// Loading, a storm and its drain states, on each of the shapes of user_shapes.hpp.
#include "analysis/drain/drains.hpp"
#include "bench/harness.hpp"
#include "bench/user_shapes.hpp"

namespace weir::bench {
namespace {

/// One shape's frames. In the storm, each area or customer has as many links shut down as it has routers.
struct Floods {
  Floods(const Workload& workload, std::string_view shape) {
    const Settings& settings = workload.settings();
    std::uint32_t number = 0;
    for (testbed::Network& network : networks_of_shape(shape, settings.routers, settings.seed)) {
      const DomainId domain{InstanceId{shape == "customers" ? number : 0}, network.protocol};
      Frames* sink = &coming_up;
      testbed::Flood flood(std::move(network), settings.seed, [&](dataplane::Frame frame) {
        frame.instance = domain.instance;
        sink->add(frame);
      });
      flood.come_up();
      sink = &storm;
      const std::size_t size = std::min(flood.network().nodes.size(), flood.network().links.size());
      flood.shut_down(flood.random_links(size));
      routers += flood.network().nodes.size();
      shutdowns += size;
      if (number++ == 0) first_graph_after = workload.peer_graph_after(flood.wiring());
      if (roots.empty() || roots.back().domain != domain) roots.push_back({testbed::nth_router_id(0), domain});
    }
  }

  Frames coming_up;
  Frames storm;
  std::size_t routers = 0;
  std::size_t shutdowns = 0;
  /// One for each domain.
  std::vector<Root> roots;
  PeerGraph first_graph_after;
};

Measure on_shape(const Workload& workload, std::string_view shape) {
  return [&workload, floods = std::make_shared<Floods>(workload, shape)](Counters& counters) {
    const unsigned threads = workload.settings().threads;
    Rig rig(threads, threads, std::max(queue_size_for(floods->coming_up), queue_size_for(floods->storm)));
    rig.pipeline.watch(floods->roots);
    rig.pipeline.publisher().subscribe([](const Update& /*update*/) {});
    const auto time_to_take = [&](const Frames& frames) {
      rig.queue(frames);
      prepare_free_pages(workload);
      return seconds_of([&] { rig.sync(); });
    };
    counters["load"] = time_to_take(floods->coming_up);
    const double seconds = time_to_take(floods->storm);
    const Root& root = floods->roots.front();
    check_against_boost(rig.area_of(root).graph(), rig.tree_of(root), floods->first_graph_after);

    std::size_t states = 0;
    counters["drains"] = seconds_of([&] {
      rig.pipeline.execute([&] {
        for (const Root& each : floods->roots) states += spf::drains(rig.domain(each.domain)).size();
      });
    });
    require(states == floods->shutdowns, "every flagged link has a state");
    counters["routers"] = static_cast<double>(floods->routers);
    counters["shutdowns"] = static_cast<double>(floods->shutdowns);
    return seconds;
  };
}

}  // namespace

void add_shape_benchmarks(const Workload& workload) {
  const auto add_shape = [&](std::string_view shape) {
    add(workload, "shapes/" + std::string(shape), [&workload, shape] { return on_shape(workload, shape); });
  };
  add_shape("random");
  std::ranges::for_each(kSingleAreaShapes, add_shape);
  std::ranges::for_each(kOtherShapes, add_shape);
}

}  // namespace weir::bench
