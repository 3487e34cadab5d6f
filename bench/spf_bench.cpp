// Times full SPF runs: weir's, the peer libraries', and weir's for many roots at once.
#include <benchmark/benchmark.h>

#include "bench/harness.hpp"

namespace weir::bench {
namespace {

constexpr std::initializer_list<const char*> kBoostVariants{"dijkstra", "no_color_map"};

Measure scan_edges(const Workload& workload) {
  return [&arcs = workload.peer_graph().arcs](Counters& counters) {
    counters["arcs"] = static_cast<double>(arcs.size());
    return mean_seconds_of([&] {
      std::uint32_t sum = 0;
      for (const PeerGraph::Arc& arc : arcs) sum += arc.to + arc.cost;
      benchmark::DoNotOptimize(sum);
    });
  };
}

/// Returns weir's distances, in the order of the peer graph's vertices. A process has one workload, so they are
/// computed only once.
const std::vector<Cost>& weir_distances(const Workload& workload) {
  static const std::vector<Cost> kDistances = [&] {
    const auto rig = watching_rig(workload);
    return distances_of(rig->area_of(workload.root()).graph(), rig->tree_of(workload.root()), workload.peer_graph());
  }();
  return kDistances;
}

Measure peer_run(const Workload& workload, const std::function<std::unique_ptr<Peer>(const PeerGraph&)>& make,
                 std::string_view variant) {
  const std::shared_ptr<Peer> peer = make(workload.peer_graph());
  peer->run(variant);
  check_distances(weir_distances(workload), workload.peer_graph(), *peer);
  return [peer, variant](Counters&) { return mean_seconds_of([&] { peer->run(variant); }); };
}

/// Each run builds a new tree, so the time includes allocating it and its sets of next hops. `boost` must have been run
/// before the result is checked.
Measure full_run(const Workload& workload, unsigned threads, const std::shared_ptr<Peer>& boost) {
  auto rig = std::make_shared<Rig>(threads);
  rig->play(workload.frames());
  return [&workload, rig, boost](Counters& counters) {
    const spf::Area& area = rig->area_of(workload.root());
    counters["vertices"] = static_cast<double>(area.graph().size());
    std::optional<spf::HopSets> sets;
    std::optional<spf::Tree> tree;
    const double seconds = rig->with_threads([&] {
      return mean_seconds_of([&] {
        tree.emplace(area, area.find_router(workload.root().router).value(), Metrics::enforced, sets.emplace());
        tree->update(false);
      });
    });
    check_distances(distances_of(area.graph(), *tree, workload.peer_graph()), workload.peer_graph(), *boost);
    return seconds;
  };
}

/// Each repetition runs both of Boost's Dijkstras and then weir, so that a change in the host's load falls on all.
Measure race_with_boost(const Workload& workload) {
  const std::shared_ptr<Peer> boost = make_boost(workload.peer_graph());
  return [&workload, boost, weir = full_run(workload, workload.settings().threads, boost)](Counters& counters) {
    constexpr std::size_t kBytesARouter = 100;
    for (const char* variant : kBoostVariants) {
      touch_free_pages(workload, kBytesARouter);
      counters[variant] = mean_seconds_of([&] { boost->run(variant); });
    }
    touch_free_pages(workload, kBytesARouter);
    return weir(counters);
  };
}

/// Times the trees and routing tables of `count` roots, computed through the flow graph.
Measure many_roots(const Workload& workload, std::size_t count, unsigned threads) {
  auto rig = std::make_shared<Rig>(threads);
  rig->play(workload.frames());
  std::vector<Root> roots{workload.root()};
  for (const RouterId router : rig->domain(workload.root().domain).routers()) {
    if (roots.size() < count && router != workload.root().router) roots.push_back({router, workload.root().domain});
  }
  const auto boost = solved_by_boost(workload.peer_graph());
  return [&workload, rig, roots, boost](Counters& counters) {
    rig->pipeline.unwatch(roots);
    constexpr std::size_t kBytesARoute = 32;
    touch_free_pages(workload, kBytesARoute * roots.size());
    const double seconds = seconds_of([&] { rig->pipeline.watch(roots); });
    const PeerGraph& graph = workload.peer_graph();
    check_distances(distances_of(rig->area_of(roots[0]).graph(), rig->tree_of(roots[0]), graph), graph, *boost);
    counters["roots"] = static_cast<double>(roots.size());
    return seconds;
  };
}

}  // namespace

void add_spf_benchmarks(const Workload& workload) {
  add(workload, "limit/scan_edges", [&] { return scan_edges(workload); });
  const auto add_peer = [&](const std::string& name, auto make, std::initializer_list<const char*> variants) {
    for (const char* variant : variants) {
      add(workload, "spf/" + name + '/' + variant,
          [&workload, make, variant] { return peer_run(workload, make, variant); });
    }
  };
  add_peer("igraph", make_igraph, {"dijkstra"});
  add_peer("lemon", make_lemon, {"binary_heap", "quad_heap", "radix_heap", "bucket_heap"});
  add_peer("boost", make_boost, kBoostVariants);
  for (const unsigned threads : thread_counts(workload)) {
    add(workload, "spf/weir/threads:" + std::to_string(threads),
        [&workload, threads] { return full_run(workload, threads, solved_by_boost(workload.peer_graph())); });
  }
  add(workload, "spf_race", [&] { return race_with_boost(workload); });
  add(workload, "table", [&] { return many_roots(workload, 1, workload.settings().threads); });
  for (const unsigned threads : thread_counts(workload)) {
    add(workload, "roots/threads:" + std::to_string(threads),
        [&workload, threads] { return many_roots(workload, workload.settings().roots, threads); });
  }
}

}  // namespace weir::bench
