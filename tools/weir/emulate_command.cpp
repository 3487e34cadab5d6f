#include "tools/weir/emulate_command.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <thread>

#include "dataplane/port/eal.hpp"
#include "testbed/scenario/scenario_reader.hpp"
#include "tools/weir/arguments.hpp"
#include "tools/weir/emulate_outputs.hpp"
#include "tools/weir/progress.hpp"

namespace weir::emulate {
namespace {

void follow_wall_clock(const testbed::Scenario& scenario, testbed::ScenarioRun& scenario_run, Outputs& outputs) {
  const auto start = std::chrono::steady_clock::now();
  while (!scenario_run.finished()) {
    outputs.flush();
    const bool lingers = scenario_run.emulator().now() < scenario.duration;
    const testbed::Millis next =
        std::min(scenario_run.next_event(), lingers ? scenario.duration : testbed::Millis::max());
    std::this_thread::sleep_until(start + next);
    scenario_run.advance(next);
  }
}

}  // namespace

int run(const Flags& flags, query::Format format) {
  dataplane::start_eal(flags.port.eal);
  const testbed::Scenario scenario = read_scenario(flags, read_captured_network);
  Outputs outputs(flags, format);
  cli::Progress progress;
  progress.say(fmt::format("emulating {}. Nothing is sent on any port", describe(scenario.network)));
  progress.begin("comparing graceful shutdowns with hard failures");
  std::vector<testbed::StepOutcome> outcomes = assess_steps(scenario);
  progress.begin("flooding");
  testbed::ScenarioRun scenario_run(scenario, std::move(outcomes), outputs.sinks(flags.real_time));
  scenario_run.start();
  progress.begin("running the steps");
  flags.real_time ? follow_wall_clock(scenario, scenario_run, outputs) : scenario_run.run_to_end();
  progress.end();
  // Freeing millions of LSAs one by one would only delay the exit.
  std::quick_exit(outputs.finish({scenario, scenario_run}));
}

int generate(const Flags& flags) {
  cli::Progress progress;
  progress.begin("making the network");
  const testbed::Scenario scenario = read_scenario(flags, read_captured_network);
  progress.begin("writing");
  dataplane::CaptureWriter writer(flags.output);
  testbed::Tap tap(scenario.network, [&](const Frame& frame) { writer.write(frame); });
  testbed::Emulator emulator(scenario.network, scenario.behaviour,
                             [&](const testbed::Flooded& flooded) { tap.add(flooded); });
  play(scenario, emulator);
  tap.flush();
  writer.close();
  progress.end();
  progress.say(
      fmt::format("wrote {}, in {} LSAs{}", describe(scenario.network), emulator.lsas_originated(),
                  scenario.network.customers.size() > 1 ? ". Each customer has a VLAN: see --instance vlan" : ""));
  return cli::kSuccess;
}

}  // namespace weir::emulate
