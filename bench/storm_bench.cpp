// Many shutdowns at once: the storm, its drain states, and SPF against the size of the batch.
#include "analysis/drain/drain_state.hpp"
#include "analysis/drain/drains.hpp"
#include "bench/harness.hpp"
#include "bench/storm.hpp"

namespace weir::bench {
namespace {

Measure storm(const Workload& workload, unsigned threads) {
  return [&workload, threads, shutdowns = std::make_shared<Storm>(workload, false)](Counters& counters) {
    // Graph edits run beside ingest, and take a core of their own.
    Rig rig(threads, std::clamp(threads / 2, 1U, 4U), queue_size_for(shutdowns->frames));
    rig.play(workload.frames());
    rig.pipeline.watch({&workload.root(), 1});
    BatchStats stats;
    rig.pipeline.subscribe([&](const Update& update) { stats = update.stats(); });
    rig.queue(shutdowns->frames);
    prepare_free_pages(workload);
    const double seconds = seconds_of([&] {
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

Measure drain_states(const Workload& workload, bool remote_ends_follow) {
  const Storm shutdowns(workload, remote_ends_follow);
  auto rig = std::make_shared<Rig>(workload.settings().threads);
  rig->play(workload.frames());
  rig->play(shutdowns.frames);
  return [&workload, rig, size = shutdowns.size, remote_ends_follow](Counters& counters) {
    const spf::Domain& domain = rig->domain({});
    std::vector<Drain> drains;
    prepare_free_pages(workload);
    const double seconds =
        seconds_of([&] { drains = rig->pipeline.read([&](const auto&) { return spf::drains(domain); }); });
    for (const Drain& drain : drains) ++counters[std::string(to_string(drain.state))];
    require(drains.size() == size, "every flagged link has a state");
    require(!remote_ends_follow || counters["in-use"] == 0, "no link is in use once both ends have acted");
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
    const double seconds = rig_.pipeline.read([&](const auto& /*view*/) {
      const double update_seconds = seconds_of([&] { run = tree_->update(false); });
      counters["full_run"] = seconds_of([&] { fresh.update(false); });
      return update_seconds;
    });
    require(std::ranges::equal(tree_->labels(), fresh.labels(), {}, &spf::Label::distance, &spf::Label::distance),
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
    for (const spf::Label label : tree_->labels()) ++by_set[raw(label.hops())];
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
  }
  add(workload, "drains/legacy_remote_ends", [&] { return drain_states(workload, false); });
  add(workload, "drains/both_ends_raised", [&] { return drain_states(workload, true); });
  add_batches(workload);
}

}  // namespace weir::bench
