// Times a change to one external route, and to one boundary router, in a network with a great many externals.
#include <cmath>

#include "bench/harness.hpp"

namespace weir::bench {
namespace {

using testbed::nth_router_id;

/// The last routers of the network are its boundary routers, and share the externals evenly.
class Externals {
 public:
  explicit Externals(const Workload& workload)
      : workload_(workload),
        count_(workload.settings().externals),
        boundaries_(std::min(100U, workload.routers() / 2)),
        rig_(workload.settings().threads) {
    rig_.play(workload.frames());
    Frames frames;
    dataplane::UpdateFramer framer({}, [&](Bytes frame) { frames.add({.bytes = frame, .time = rig_.ingest.clock()}); });
    for (std::uint32_t number = 0; number < boundaries_; ++number) framer.add(boundary_router_lsa(router_of(number)));
    for (std::uint32_t number = 0; number < count_; ++number) framer.add(external(number));
    framer.flush();
    rig_.play(frames);
    rig_.pipeline.publisher().subscribe([this](const Update& update) { stats_ = update.stats(); });
    rig_.pipeline.watch({&workload.root(), 1});
    full_table_ = std::chrono::duration<double>(stats_.route_time).count();
  }

  double change_prefixes(Counters& counters) {
    std::vector<double> seconds;
    while (seconds.size() < workload_.settings().samples) {
      seconds.push_back(store({external(static_cast<std::uint32_t>(random_() % count_))}));
      require(stats_.prefixes_recomputed == 1 && stats_.repairs + stats_.full_runs == 0, "one prefix is recomputed");
      counters["recomputed"] = static_cast<double>(stats_.prefixes_recomputed);
    }
    return finish(counters, seconds);
  }

  /// All of a boundary router's links are shut down, so every route through it changes.
  double move_routers(Counters& counters) {
    std::vector<double> seconds;
    std::vector<double> recomputed;
    for (std::uint32_t number = 0; number < boundaries_; ++number) {
      const auto flag_links = [&](bool shutdown) {
        std::vector<Buffer> lsas;
        for (const testbed::EndId end : flood_->wiring().ends_of(testbed::NodeId{router_of(number)})) {
          lsas.push_back(flood_->next_extended_link_lsa(end, shutdown));
        }
        return store(lsas);
      };
      seconds.push_back(flag_links(true));
      recomputed.push_back(static_cast<double>(stats_.prefixes_recomputed));
      flag_links(false);
    }
    counters["recomputed"] = percentile(recomputed, 50);
    require(counters["recomputed"] >= std::floor(1.0 * count_ / boundaries_), "a router's externals move with it");
    return finish(counters, seconds);
  }

 private:
  std::uint32_t router_of(std::uint32_t number) const { return workload_.routers() - 1 - number % boundaries_; }

  /// Returns the router's next Router-LSA with the E bit set, which makes it an AS boundary router.
  Buffer boundary_router_lsa(std::uint32_t router) {
    const Buffer plain = flood_->next_router_lsa(testbed::NodeId{router});
    const tlv::Lsa lsa{plain};
    Buffer body(lsa.body().begin(), lsa.body().end());
    body.at(0) = tlv::router_flag::kExternal;
    return tlv::build_lsa(Version::v2, tlv::v2_type::kRouter, {lsa.advertising_router(), lsa.id(), lsa.sequence()},
                          body);
  }

  Buffer external(std::uint32_t number) {
    const std::array metrics{tlv::v2::ExternalSpec{Metric{++instances_ % raw(Metric::ls_infinity)}}};
    return tlv::v2::external_lsa(tlv::v2_type::kExternal,
                                 {.router = nth_router_id(router_of(number)),
                                  .id = 0x40000000 + number,
                                  .sequence = tlv::kInitialSequence + instances_},
                                 0xffffffff, metrics);
  }

  double store(const std::vector<Buffer>& lsas) {
    const Timestamp now = rig_.ingest.clock();
    for (const Buffer& lsa : lsas) lsdb::Access(session_).install({.time = now}, {lsa});
    return seconds_of([&] { rig_.pipeline.run(now); });
  }

  double finish(Counters& counters, const std::vector<double>& seconds) const {
    counters["externals"] = count_;
    counters["full_table"] = full_table_;
    return add_percentiles(counters, "", seconds);
  }

  const Workload& workload_;
  std::uint32_t count_;
  std::uint32_t boundaries_;
  Rig rig_;
  lsdb::Session session_{rig_.store};
  Frames unused_;
  std::unique_ptr<testbed::Flood> flood_ = workload_.flood_into(unused_);
  std::mt19937_64 random_{workload_.settings().seed};
  std::uint32_t instances_ = 0;
  BatchStats stats_;
  double full_table_ = 0;
};

}  // namespace

void add_externals_benchmarks(const Workload& workload) {
  if (!workload.can_flood()) return;
  for (const auto& [name, work] : {std::pair("externals/one_prefix", &Externals::change_prefixes),
                                   std::pair("externals/one_boundary_router", &Externals::move_routers)}) {
    add(workload, name, 1, [&workload, step = work]() -> Measure {
      return [externals = std::make_shared<Externals>(workload), step](Counters& counters) {
        return (*externals.*step)(counters);
      };
    });
  }
}

}  // namespace weir::bench
