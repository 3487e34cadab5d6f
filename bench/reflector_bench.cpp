// A route reflector's work: the view from many roots. Each measurement times Boost.Graph from the same roots in the
// same repetition, and reports its mean run as the counter `boost`.
#include <benchmark/benchmark.h>

#include "bench/harness.hpp"
#include "spf/tree/many_roots.hpp"

namespace weir::bench {
namespace {

/// A network with its roots, which are spread over the routers. A small network has every router as a root.
struct Reflection {
  Reflection(const Workload& workload, unsigned threads)
      : graph(workload.peer_graph()), boost(make_boost(graph)), rig(threads) {
    rig.play(workload.frames());
    area = &rig.area_of(workload.root());
    std::vector<std::uint32_t> routers;
    for (std::uint32_t number = 0; number < graph.vertices.size(); ++number) {
      vertices.push_back(area->graph().find(graph.vertices[number]).value());
      if (area->is_router(vertices.back())) routers.push_back(number);
    }
    const std::size_t count = std::min<std::size_t>(workload.settings().clients, routers.size());
    for (std::size_t at = 0; at < count; ++at) {
      peer_roots.push_back(routers[at * routers.size() / count]);
      roots.push_back(vertices[peer_roots.back()]);
    }
  }

  /// The mean time of the faster of Boost's two Dijkstras. On a large network it runs from some of the roots.
  double time_boost() const {
    constexpr std::size_t kVerticesToVisit = 4'000'000;
    const std::size_t count = std::clamp<std::size_t>(kVerticesToVisit / vertices.size(), 1, roots.size());
    double least = std::numeric_limits<double>::max();
    for (const char* variant : {"dijkstra", "no_color_map"}) {
      least = std::min(least, mean_seconds_of([&] {
                         for (std::size_t at = 0; at < count; ++at) boost->run_from(peer_roots[at], variant);
                       }));
    }
    return least / static_cast<double>(count);
  }

  void check(std::size_t root, std::span<const Cost> distances) const {
    boost->run_from(peer_roots[root], "dijkstra");
    check_distances(distances, graph, *boost);
  }

  const PeerGraph& graph;
  std::unique_ptr<BoostPeer> boost;
  Rig rig;
  const spf::Area* area = nullptr;
  /// In the order of the peer graph.
  std::vector<spf::VertexId> vertices;
  std::vector<std::uint32_t> peer_roots;
  std::vector<spf::VertexId> roots;
};

/// The time for each root includes the contraction, and handing over a list of its costs.
Measure costs_to_every_router(const Workload& workload) {
  return [network = std::make_shared<Reflection>(workload, 1)](Counters& counters) {
    constexpr std::size_t kCheckOneIn = 97;
    std::map<std::size_t, std::vector<Cost>> kept;
    const double seconds = network->rig.with_threads([&] {
      return mean_seconds_of([&] {
        spf::ManyRoots(*network->area, Metrics::enforced)
            .find_distances(network->roots, network->vertices, [&](std::size_t root, std::span<const Cost> distances) {
              benchmark::DoNotOptimize(distances.data());
              if (root % kCheckOneIn == 0) kept[root].assign(distances.begin(), distances.end());
            });
      });
    });
    for (const auto& [root, distances] : kept) network->check(root, distances);
    counters["roots"] = static_cast<double>(network->roots.size());
    counters["boost"] = network->time_boost();
    return seconds / counters["roots"];
  };
}

/// The time for each root includes the contraction, and making and freeing its tree and its sets of next hops.
Measure trees_with_next_hops(const Workload& workload) {
  return [network = std::make_shared<Reflection>(workload, 1)](Counters& counters) {
    const std::size_t count = network->roots.size();
    std::vector<std::optional<spf::HopSets>> sets(count);
    std::vector<std::optional<spf::Tree>> trees(count);
    std::vector<spf::Tree*> group(count);
    const double seconds = network->rig.with_threads([&] {
      return mean_seconds_of([&] {
        for (std::size_t at = 0; at < count; ++at)
          group[at] = &trees[at].emplace(*network->area, network->roots[at], Metrics::enforced, sets[at].emplace());
        spf::ManyRoots(*network->area, Metrics::enforced).run_trees(group);
        for (spf::Tree* tree : group) tree->update(false);
      });
    });
    for (const std::size_t root : {std::size_t{0}, count / 2, count - 1})
      network->check(root, distances_of(network->area->graph(), *group[root], network->graph));
    counters["roots"] = static_cast<double>(count);
    counters["boost"] = network->time_boost();
    return seconds / counters["roots"];
  };
}

/// Watches the roots, with a subscriber as a service has, and then shuts down and restores random links. It returns the
/// median time from the store to the last delta.
double watch_and_shut_down(const Workload& workload, Counters& counters) {
  Reflection network(workload, workload.settings().threads);
  Rig& rig = network.rig;
  const spf::Graph& graph = network.area->graph();
  std::vector<Root> roots;
  for (const spf::VertexId root : network.roots)
    roots.push_back({network.area->router_id(root), workload.root().domain});
  bool reads_deltas = false;
  std::size_t deltas = 0;
  std::chrono::steady_clock::time_point delivered;
  rig.pipeline.publisher().subscribe([&](const Update& update) {
    deltas = 0;
    if (reads_deltas) update.for_each_delta([&](const Root& /*root*/, const RouteDelta& /*delta*/) { ++deltas; });
    delivered = std::chrono::steady_clock::now();
  });
  const double resident_before = resident_bytes();
  counters["start"] = seconds_of([&] { rig.pipeline.watch(roots); });
  reads_deltas = true;

  lsdb::Session session(rig.store);
  std::mt19937_64 random(workload.settings().seed);
  std::uint32_t sequence = tlv::kInitialSequence + 1000;
  std::vector<double> seconds;
  std::vector<double> moved;
  while (seconds.size() < workload.settings().samples / 4) {
    const spf::VertexId router = network.vertices[random() % network.vertices.size()];
    if (!network.area->is_router(router) || graph.links(router).empty()) continue;
    const spf::Link link = graph.links(router)[random() % graph.links(router).size()];
    for (const bool shutdown : {true, false}) {
      const Buffer lsa = tlv::v2::extended_link_lsa({.router = network.area->router_id(router), .sequence = ++sequence},
                                                    {link.type, link.neighbor, link.local, shutdown});
      lsdb::Access(session).install({workload.root().domain, network.area->id(), {}, rig.ingest.clock()}, {lsa});
      const auto start = std::chrono::steady_clock::now();
      rig.pipeline.run(rig.ingest.clock());
      require(delivered > start, "the change reaches the subscriber");
      if (!shutdown) continue;
      seconds.push_back(std::chrono::duration<double>(delivered - start).count());
      moved.push_back(static_cast<double>(deltas));
      if (seconds.size() == 1)
        check_against_boost(graph, rig.tree_of(roots.back()), peer_graph_of(*network.area, roots.back().router));
    }
  }
  for (const std::size_t root : {std::size_t{0}, roots.size() - 1})
    network.check(root, distances_of(graph, rig.tree_of(roots[root]), network.graph));
  require(percentile(moved, 100) > 0, "shutdowns move routes");
  counters["bytes"] =
      (resident_bytes() - resident_before) / static_cast<double>(roots.size() * network.vertices.size());
  counters["roots"] = static_cast<double>(roots.size());
  counters["median_routes"] = percentile(moved, 50);
  counters["boost"] = network.time_boost();
  return add_percentiles(counters, "", seconds);
}

/// The yardstick for the commands that are timed from outside.
Measure boost_from_many_roots(const Workload& workload) {
  return
      [network = std::make_shared<Reflection>(workload, 1)](Counters& /*counters*/) { return network->time_boost(); };
}

}  // namespace

void add_reflector_benchmarks(const Workload& workload) {
  add(workload, "reflector/costs", [&] { return costs_to_every_router(workload); });
  add(workload, "reflector/trees", [&] { return trees_with_next_hops(workload); });
  add(workload, "reflector/boost", [&] { return boost_from_many_roots(workload); });
  add(workload, "reflector/watched", 1,
      [&]() -> Measure { return [&](Counters& counters) { return watch_and_shut_down(workload, counters); }; });
}

}  // namespace weir::bench
