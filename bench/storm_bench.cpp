// Many shutdowns at once: the storm, and SPF against the size of the batch.
#include "bench/harness.hpp"
#include "bench/storm.hpp"

namespace weir::bench {
namespace {

Measure storm(const Workload& workload, unsigned threads) {
  return [&workload, threads, shutdowns = std::make_shared<Storm>(workload, false)](Counters& counters) {
    Rig rig(threads, threads, queue_size_for(shutdowns->frames));
    rig.play(workload.frames());
    rig.pipeline.watch({&workload.root(), 1});
    BatchStats stats;
    std::chrono::steady_clock::time_point start;
    double seconds = 0;
    rig.pipeline.publisher().subscribe([&](const Update& update) {
      seconds = seconds_since(start);
      stats = update.stats();
    });
    rig.queue(shutdowns->frames);
    prepare_free_pages(workload);
    start = std::chrono::steady_clock::now();
    counters["until_freed"] = seconds_of([&] {
      if (threads == 1) rig.ingest.wait_idle();
      rig.sync();
    });
    check_against_boost(rig.area_of(workload.root()).graph(), rig.tree_of(workload.root()), shutdowns->graph_after);
    counters["links"] = static_cast<double>(shutdowns->size);
    counters["lsas"] = static_cast<double>(shutdowns->lsas);
    counters["frames"] = static_cast<double>(shutdowns->frames.size());
    counters["bytes"] = static_cast<double>(shutdowns->frames.bytes().size());
    counters["routes"] = static_cast<double>(stats.route_deltas);
    counters["feed"] = std::chrono::duration<double>(stats.feed_time).count();
    counters["graph"] = std::chrono::duration<double>(stats.graph_time).count();
    counters["spf"] = std::chrono::duration<double>(stats.route_time).count();
    return seconds;
  };
}

/// The storm from the store to the edited graph. No root is watched.
Measure feed_and_edits(const Workload& workload, unsigned threads) {
  return [&workload, threads, shutdowns = std::make_shared<Storm>(workload, false)](Counters& /*counters*/) {
    Rig rig(threads);
    rig.play(workload.frames());
    shutdowns->frames.feed_to(rig.ingest);
    rig.ingest.wait_idle();
    prepare_free_pages(workload);
    const double seconds = seconds_of([&] { rig.sync(); });
    rig.pipeline.watch({&workload.root(), 1});
    check_against_boost(rig.area_of(workload.root()).graph(), rig.tree_of(workload.root()), shutdowns->graph_after);
    return seconds;
  };
}

/// Returns a link of the root's tree behind which there is about a tenth of the routers.
testbed::EndId link_that_carries_a_tenth(const Rig& rig, const Root& root, const testbed::Flood& flood) {
  const spf::Area& area = rig.area_of(root);
  const spf::Tree& tree = rig.tree_of(root);
  std::vector<std::pair<Cost, spf::VertexId>> farthest_first;
  for (std::uint32_t number = 0; number < area.graph().size(); ++number) {
    farthest_first.emplace_back(tree.label(spf::VertexId{number}).distance(), spf::VertexId{number});
  }
  std::ranges::sort(farthest_first, std::greater());
  std::vector<std::int64_t> behind(area.graph().size(), 1);
  std::tuple<std::int64_t, RouterId, std::uint32_t> best{INT64_MAX, {}, 0};
  for (const auto& [distance, vertex] : farthest_first) {
    const auto arcs = area.graph().arcs(vertex);
    const auto parent = std::ranges::find(
        arcs, distance, [&](const spf::Arc& arc) { return tree.label(arc.to).distance() + arc.back[root.metrics]; });
    if (parent == arcs.end()) continue;
    behind[raw(spf::VertexId{parent->to})] += behind[raw(vertex)];
    best = std::min(best, {std::abs(10 * behind[raw(vertex)] - std::ssize(behind)), area.router_id(vertex),
                           static_cast<std::uint32_t>(parent - arcs.begin())});
  }
  const testbed::NodeId router{raw(std::get<RouterId>(best)) - raw(testbed::nth_router_id(0))};
  return flood.wiring().ends_of(router)[std::get<std::uint32_t>(best)];
}

/// Times the tree and the routes after that link's shutdown and after its return, and a new table beside them.
Measure tenth_of_routes(const Workload& workload) {
  const auto rig = watching_rig(workload);
  const auto frames = std::make_shared<Frames>();
  const std::shared_ptr<testbed::Flood> flood = workload.flood_into(*frames);
  const testbed::EndId link = link_that_carries_a_tenth(*rig, workload.root(), *flood);
  const auto stats = std::make_shared<BatchStats>();
  rig->pipeline.publisher().subscribe([stats](const Update& update) { *stats = update.stats(); });
  return [&workload, rig, frames, flood, link, stats](Counters& counters) {
    const Root& root = workload.root();
    const auto take_frames = [&] {
      rig->play(std::exchange(*frames, {}));
      spf::RoutingTable fresh(rig->domain(root.domain), root.router, root.metrics);
      counters["full_run"] = rig->with_threads([&] { return seconds_of([&] { fresh.update(false); }); });
      require(fresh.routes() == rig->state_of(root.domain).tables.at(root).table.routes(),
              "a repair leaves the routes of a full run");
      return std::chrono::duration<double>(stats->route_time).count();
    };
    flood->shut_down({&link, 1});
    const double seconds = take_frames();
    counters["moved"] = static_cast<double>(stats->route_deltas) / workload.routers();
    flood->restore({&link, 1});
    counters["restore"] = take_frames();
    return seconds;
  };
}

/// Times a tree's update after a batch, and a full run on the graph that the batch leaves.
class Batches {
 public:
  explicit Batches(const Workload& workload) : workload_(workload), rig_(workload.settings().threads) {
    rig_.play(workload.frames());
    const spf::Area& area = rig_.area_of(workload.root());
    tree_.emplace(area, area.find_router(workload.root().router).value(), Metrics::enforced, sets_);
    tree_->update(false);
  }

  /// Shuts down `size` random links. With no size, it shuts down the root's link that carries most of its tree.
  double measure(Counters& counters, std::optional<std::size_t> size) {
    const spf::Area& area = rig_.area_of(workload_.root());
    const std::vector<testbed::EndId> links = size ? flood_->random_links(*size) : busiest_link(area.graph());
    flood_->shut_down(links);
    rig_.play(std::exchange(frames_, {}));
    spf::Tree::Run run{};
    spf::HopSets fresh_sets;
    spf::Tree fresh(area, tree_->root(), Metrics::enforced, fresh_sets);
    const double seconds = rig_.with_threads([&] {
      const double update_seconds = seconds_of([&] { run = tree_->update(false); });
      counters["full_run"] = seconds_of([&] { fresh.update(false); });
      return update_seconds;
    });
    require(std::ranges::equal(tree_->labels().to_vector(), fresh.labels().to_vector(), {}, &spf::Label::distance,
                               &spf::Label::distance),
            "a batch leaves the distances of a full run");
    counters["repaired"] = run == spf::Tree::Run::repair ? 1 : 0;
    counters["ratio"] = seconds / counters["full_run"];
    flood_->restore(links);
    rig_.play(std::exchange(frames_, {}));
    tree_->update(false);
    return seconds;
  }

 private:
  std::vector<testbed::EndId> busiest_link(const spf::Graph& graph) const {
    std::vector<std::size_t> by_set(sets_.size());
    for (const spf::Label label : tree_->labels().to_vector()) ++by_set[raw(label.hops())];
    std::vector<std::size_t> carried(graph.extent(tree_->root()).degree);
    for (std::uint32_t set = 0; set < by_set.size(); ++set) {
      for (const NextHop& hop : *sets_.hops(spf::HopSet{set})) carried.at(hop.interface.value - 1) += by_set[set];
    }
    require(!carried.empty(), "the root has a link");
    const auto ends = flood_->wiring().ends_of(testbed::NodeId{workload_.peer_graph().root});
    return {ends[static_cast<std::size_t>(std::ranges::max_element(carried) - carried.begin())]};
  }

  const Workload& workload_;
  Rig rig_;
  Frames frames_;
  std::unique_ptr<testbed::Flood> flood_ = workload_.flood_into(frames_);
  spf::HopSets sets_;
  std::optional<spf::Tree> tree_;
};

void add_batches(const Workload& workload) {
  // All the sizes share one loaded network, which is freed after the last of them.
  const auto shared = std::make_shared<std::shared_ptr<Batches>>();
  const auto add_batch = [&](const std::string& name, std::optional<std::size_t> size) {
    add(workload, "batch/" + name, [&workload, shared, size]() -> Measure {
      if (!*shared) *shared = std::make_shared<Batches>(workload);
      return [batches = size ? *shared : std::move(*shared), size](Counters& counters) {
        return batches->measure(counters, size);
      };
    });
  };
  const std::size_t most = std::min<std::size_t>(workload.routers() / 4, workload.links());
  for (std::size_t size = 1; size <= most; size *= size < 16384 ? 2 : 4)
    add_batch("links:" + std::to_string(size), size);
  add_batch("root_link", std::nullopt);
}

}  // namespace

void add_storm_benchmarks(const Workload& workload) {
  if (!workload.can_flood()) return;
  for (const unsigned threads : thread_counts(workload)) {
    add(workload, "storm/threads:" + std::to_string(threads),
        [&workload, threads] { return storm(workload, threads); });
    add(workload, "storm_edits/threads:" + std::to_string(threads),
        [&workload, threads] { return feed_and_edits(workload, threads); });
  }
  add(workload, "tenth_of_routes", [&] { return tenth_of_routes(workload); });
  add_batches(workload);
}

}  // namespace weir::bench
