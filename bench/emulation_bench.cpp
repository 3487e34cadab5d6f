// How fast the emulator produces an overlay's flood, beside how fast the engine takes it.
#include "bench/harness.hpp"
#include "engine/engine.hpp"
#include "testbed/emulation/tap.hpp"
#include "testbed/emulation/targets.hpp"
#include "testbed/topology/networks.hpp"

namespace weir::bench {
namespace {

using namespace testbed;

std::uint64_t play_into(const Scenario& scenario, const Tap::Sink& sink) {
  Tap tap(scenario.network, sink);
  Emulator emulator(scenario.network, scenario.behaviour, [&](const Flooded& flooded) { tap.add(flooded); });
  play(scenario, emulator);
  tap.flush();
  return emulator.lsas_originated();
}

/// Times the engine from frames in memory to every customer's graph.
double seconds_in_engine(const Frames& frames, std::uint64_t lsas) {
  EngineOptions options;
  options.ingest.instances.add("vlan");
  Engine engine(options);
  const double seconds = seconds_of([&] {
    for (std::size_t at = 0; at < frames.size(); ++at) engine.feed(frames[at]);
    engine.sync();
  });
  require(engine.ingest_report().lsas_installed == lsas, "the engine installs every LSA");
  return seconds;
}

Measure emulate_overlay(const Workload& workload) {
  const auto scenario = std::make_shared<Scenario>();
  scenario->network = overlay({.sites = workload.settings().routers}, {.seed = workload.settings().seed});
  scenario->steps.push_back({Millis(10'000), Step::Verb::maintain, Targets(scenario->network, {}).equipment("pe1")});
  const auto frames = std::make_shared<Frames>();
  const std::uint64_t lsas = play_into(*scenario, [&](const Frame& frame) { frames->add(frame); });
  return [&workload, scenario, frames, lsas](Counters& counters) {
    std::size_t bytes = 0;
    prepare_free_pages(workload);
    const double seconds =
        seconds_of([&] { play_into(*scenario, [&](const Frame& frame) { bytes += frame.bytes.size(); }); });
    require(bytes == frames->bytes().size(), "each run gives the same flood");
    prepare_free_pages(workload);
    counters = {{"engine", seconds_in_engine(*frames, lsas)},
                {"lsas", static_cast<double>(lsas)},
                {"sites", static_cast<double>(scenario->network.router_count())},
                {"circuits", static_cast<double>(scenario->network.links.size())}};
    return seconds;
  };
}

}  // namespace

void add_emulation_benchmarks(const Workload& workload) {
  add(workload, "emulation/flood", [&] { return emulate_overlay(workload); });
}

}  // namespace weir::bench
