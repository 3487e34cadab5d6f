// One change at a time: a shutdown in the root's tree, the same as a what-if, and the measurements of RFC 4061 §5.
#include "bench/harness.hpp"

namespace weir::bench {
namespace {

using Clock = std::chrono::steady_clock;

/// Shuts down and restores random links of the root's tree. All the links are chosen first, so that choosing a link
/// does not bring it into the cache just before it is timed.
class Shutdowns {
 public:
  explicit Shutdowns(const Workload& workload)
      : root_(workload.root()), rig_(watching_rig(workload)), area_(rig_->area_of(root_)), session_(rig_->store) {
    choose_links(workload.settings());
    rig_->pipeline.publisher().subscribe([this](const Update& update) {
      deltas_ = 0;
      update.for_each_delta([this](const Root&, const RouteDelta&) { ++deltas_; });
      delivered_ = Clock::now();
    });
  }

  double measure(Counters& counters, bool from_packet) {
    const std::vector<spf::Label> labels = rig_->tree_of(root_).labels().to_vector();
    std::vector<double> seconds;
    std::vector<double> deltas;
    for (const Choice& link : links_) {
      seconds.push_back(from_packet ? send(lsa_for(link, true)) : store(lsa_for(link, true)));
      deltas.push_back(static_cast<double>(deltas_));
      // Only the first and last are checked in full, because one check takes longer than all the samples.
      if (&link == &links_.front() || &link == &links_.back()) {
        check_against_boost(area_.graph(), rig_->tree_of(root_), peer_graph_of(area_, root_.router));
      }
      store(lsa_for(link, false));
    }
    const auto same_distance = [](spf::Label one, spf::Label other) { return one.distance() == other.distance(); };
    require(std::ranges::equal(labels, rig_->tree_of(root_).labels().to_vector(), same_distance),
            "the restores bring back the first tree");
    require(percentile(deltas, 100) > 0, "shutdowns move routes");
    counters["median_routes"] = percentile(deltas, 50);
    counters["most_routes"] = percentile(deltas, 100);
    return add_percentiles(counters, "", seconds);
  }

  /// Each sample applies the change, takes its results and undoes it.
  double measure_what_if(Counters& counters, spf::WhatIf::Depth depth) {
    std::vector<double> seconds;
    std::vector<double> full_runs;
    for (const Choice& link : links_) {
      spf::WhatIfResult result;
      seconds.push_back(seconds_of([&] {
        rig_->pipeline.what_if(root_.domain, [&](spf::WhatIf& trial) {
          trial.set_roots({&root_.router, 1}, root_.metrics);
          result = trial.run({.links = {{cable_of(link), LinkAction::shut_down}}}, depth);
        });
      }));
      if (seconds.size() % 400 == 1) full_runs.push_back(time_full_run(*rig_, root_));
      if (seconds.size() % 50 != 1) continue;
      store(lsa_for(link, true));
      require(result.roots.at(0).changes.size() == deltas_, "a what-if moves as many routes as the shutdown");
      store(lsa_for(link, false));
    }
    check_against_boost(area_.graph(), rig_->tree_of(root_), peer_graph_of(area_, root_.router));
    counters["full_run"] = percentile(full_runs, 50);
    return add_percentiles(counters, "", seconds);
  }

 private:
  struct Choice {
    RouterId router;
    spf::Link link;
    spf::VertexId far;
  };

  spf::Cable cable_of(const Choice& choice) const {
    const std::vector<spf::Cable> cables = cables_between(area_, area_.find_router(choice.router).value(), choice.far);
    return *std::ranges::find(cables, choice.link.local,
                              [&](const spf::Cable& cable) { return name_of(area_, cable).local.value; });
  }

  /// Each choice is the link from a random vertex to a parent in the tree, flagged from a random end.
  void choose_links(const Settings& settings) {
    const spf::Graph& graph = area_.graph();
    const spf::Tree& tree = rig_->tree_of(root_);
    std::mt19937_64 random(settings.seed);
    for (std::size_t tries = 0; links_.size() < settings.samples; ++tries) {
      require(tries < 1000 * settings.samples, "the root's tree has links");
      const spf::VertexId vertex(static_cast<spf::VertexId>(random() % graph.size()));
      const auto arcs = graph.arcs(vertex);
      const auto parent = std::ranges::find_if(arcs, [&](const spf::Arc& arc) {
        return arc.live && tree.label(arc.to).distance() + arc.back[root_.metrics] == tree.label(vertex).distance();
      });
      if (parent == arcs.end()) continue;
      spf::ArcAt end{vertex, graph.id_of(*parent)};
      if (graph.extent(vertex).network || (!parent->to_network && random() % 2 == 0)) {
        graph.for_each_arc(parent->to, vertex, [&](spf::ArcId id) { end = {parent->to, id}; });
      }
      links_.push_back({RouterId{graph.key(end.from).id}, graph.link(end.id), graph.arc(end.id).to});
    }
  }

  /// Returns the link's Extended Link LSA. Its opaque ID is 0, so that it wins over any that a capture has for the
  /// link.
  Buffer lsa_for(const Choice& choice, bool shutdown) {
    return tlv::v2::extended_link_lsa({.router = choice.router, .id = 0, .sequence = ++sequence_},
                                      {choice.link.type, choice.link.neighbor, choice.link.local, shutdown});
  }

  double until_delivered(Clock::time_point start) const {
    require(delivered_ > start, "the change reaches the subscriber");
    return std::chrono::duration<double>(delivered_ - start).count();
  }

  double store(const Buffer& lsa) {
    const Timestamp now = rig_->ingest.clock();
    lsdb::Access(session_).install({root_.domain, area_.id(), {}, now}, {lsa});
    const auto start = Clock::now();
    rig_->pipeline.run(now);
    return until_delivered(start);
  }

  double send(const Buffer& lsa) {
    const Frames frames = frames_of(lsa, area_.id(), rig_->ingest.clock());
    const auto start = Clock::now();
    rig_->play(frames);
    return until_delivered(start);
  }

  Root root_;
  std::shared_ptr<Rig> rig_;
  const spf::Area& area_;
  lsdb::Session session_;
  std::vector<Choice> links_;
  std::uint32_t sequence_ = 1;
  std::size_t deltas_ = 0;
  Clock::time_point delivered_;
};

/// The measurements of RFC 4061 §5. weir sends no acknowledgements here, so each time runs until one would be sent.
Measure rfc4061(const Workload& workload) {
  return [&workload](Counters& counters) {
    const auto rig = watching_rig(workload);
    Frames unused;
    const auto flood = workload.flood_into(unused);
    const auto until_stored = [&](const Frames& frames) {
      return seconds_of([&] {
        frames.feed_to(rig->ingest);
        rig->ingest.wait_idle();
      });
    };
    std::mt19937_64 random(workload.settings().seed);
    std::vector<double> fresh;
    std::vector<double> duplicate;
    std::vector<Frames> sent;
    for (std::size_t sample = 0; sample < workload.settings().samples; ++sample) {
      const auto router = static_cast<testbed::NodeId>(random() % workload.routers());
      sent.push_back(frames_of(flood->next_router_lsa(router), {}, rig->ingest.clock()));
      fresh.push_back(until_stored(sent.back()));
    }
    duplicate.reserve(sent.size());
    for (const Frames& frames : sent) duplicate.push_back(until_stored(frames));
    require(rig->ingest.report().lsas_installed == workload.routers() + sent.size(), "only the new LSAs are installed");
    rig->sync();
    counters["new_lsa"] = percentile(fresh, 50);
    counters["duplicate_lsa"] = percentile(duplicate, 50);

    // RFC 4061 §5.3 changes the cost of the root's own link, which moves every path through that link.
    const testbed::NodeId root{workload.peer_graph().root};
    std::vector<double> spf;
    for (int sample = 0; sample < 2 * workload.settings().repetitions; ++sample) {
      for (const testbed::EndId end : flood->wiring().ends_of(root)) flood->set_raised(end, sample % 2 == 0);
      const Frames frames = frames_of(flood->next_router_lsa(root), {}, rig->ingest.clock());
      spf.push_back(seconds_of([&] { rig->play(frames); }));
    }
    check_against_boost(rig->area_of(workload.root()).graph(), rig->tree_of(workload.root()), workload.peer_graph());
    return percentile(spf, 50);
  };
}

}  // namespace

void add_shutdown_benchmarks(const Workload& workload) {
  if (workload.root().domain.protocol != Protocol::ospfv2) return;
  for (const bool from_packet : {false, true}) {
    add(workload, from_packet ? "shutdown/from_packet" : "shutdown/from_store", 1,
        [&workload, from_packet]() -> Measure {
          return [from_packet, shutdowns = std::make_shared<Shutdowns>(workload)](Counters& counters) {
            return shutdowns->measure(counters, from_packet);
          };
        });
  }
  for (const auto depth : {spf::WhatIf::Depth::changes, spf::WhatIf::Depth::verdicts}) {
    add(workload, depth == spf::WhatIf::Depth::changes ? "shutdown/whatif_routes" : "shutdown/whatif_verdict", 1,
        [&workload, depth]() -> Measure {
          return [depth, shutdowns = std::make_shared<Shutdowns>(workload)](Counters& counters) {
            return shutdowns->measure_what_if(counters, depth);
          };
        });
  }
  if (workload.can_flood()) add(workload, "rfc4061", 1, [&] { return rfc4061(workload); });
}

}  // namespace weir::bench
