// `weir emulate` with a port. It follows the wall clock, handles signals, and flushes its LSAs before it exits.
#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include "base/input_error.hpp"
#include "base/log.hpp"
#include "dataplane/port/eal.hpp"
#include "service/daemon/engine_options.hpp"
#include "service/daemon/signals.hpp"
#include "testbed/scenario/scenario_reader.hpp"
#include "tools/weir/emulate_command.hpp"
#include "tools/weir/emulate_outputs.hpp"

namespace weir::emulate {
namespace {

using namespace std::chrono_literals;
using service::Signals;
using SteadyClock = std::chrono::steady_clock;

class PortRun {
 public:
  PortRun(const Flags& flags, const testbed::Scenario& scenario, testbed::ScenarioRun& scenario_run,
          testbed::Gateway& gateway, const Signals& signals, Outputs& outputs)
      : flags_(flags),
        steps_(scenario.steps),
        scenario_run_(scenario_run),
        gateway_(gateway),
        signals_(signals),
        outputs_(outputs) {}

  void run() {
    const auto start = SteadyClock::now();
    for (bool said = false; !stop_wanted();) {
      const std::size_t taken = scenario_run_.steps_taken();
      scenario_run_.advance(std::chrono::floor<testbed::Millis>(SteadyClock::now() - start), steps_allowed());
      for (std::size_t step = taken; step < scenario_run_.steps_taken(); ++step) {
        if (steps_[step].verb != testbed::Step::Verb::expect) log_info("step: " + describe(steps_[step]));
      }
      poll_gateway();
      outputs_.flush();
      if (!gateway_.finished()) continue;
      if (flags_.once) return;
      if (!std::exchange(said, true)) log_info("all is done. The network stays up until SIGINT or SIGTERM");
    }
  }

  /// Flushes the emulated LSAs and drops the adjacency. It stops waiting on another signal, or if the neighbour stops
  /// acknowledging.
  void leave() {
    constexpr std::chrono::seconds kTimeout{20};
    log_info("flushing every emulated LSA");
    gateway_.withdraw();
    std::size_t least = SIZE_MAX;
    for (auto deadline = SteadyClock::now(); gateway_.unacknowledged() != 0 && !stop_wanted(); poll_gateway()) {
      if (gateway_.unacknowledged() < least) deadline = SteadyClock::now() + kTimeout;
      if (SteadyClock::now() > deadline) break;
      least = std::min(least, gateway_.unacknowledged());
    }
    if (gateway_.unacknowledged() != 0) {
      log_warning(fmt::format("{} flushes were not acknowledged. Those LSAs age out within an hour",
                              gateway_.unacknowledged()));
    }
    for (gateway_.drop_adjacency(); !gateway_.has_left() && !stop_wanted();) poll_gateway();
  }

 private:
  bool stop_wanted() const { return signals_.wait(2ms) != Signals::Request::none; }

  void poll_gateway() {
    const auto [lines, warnings] = gateway_.poll();
    for (const std::string& warning : warnings) log_warning(warning);
    for (const std::string& line : lines) log_info(line);
  }

  /// Returns how many steps may have been taken by now. With --step, each line of standard input allows one more, and
  /// the end of the input allows them all.
  std::size_t steps_allowed() {
    if (!gateway_.synchronised()) return 0;
    pollfd input{.fd = STDIN_FILENO, .events = POLLIN};
    if (flags_.step && lines_ < steps_.size() && poll(&input, 1, 0) > 0) {
      std::array<char, 256> text{};
      const ssize_t count = read(STDIN_FILENO, text.data(), text.size());
      lines_ += count > 0 ? std::ranges::count(text, '\n') : steps_.size();
    }
    std::size_t allowed = 0;
    for (std::size_t acting = 0; allowed < steps_.size(); ++allowed) {
      if (flags_.step && steps_[allowed].verb != testbed::Step::Verb::expect && acting++ == lines_) break;
    }
    if (allowed < steps_.size() && allowed == scenario_run_.steps_taken() &&
        std::exchange(prompted_, allowed) != allowed) {
      log_info("press Enter to " + describe(steps_[allowed]));
    }
    return allowed;
  }

  const Flags& flags_;
  const std::vector<testbed::Step>& steps_;
  testbed::ScenarioRun& scenario_run_;
  testbed::Gateway& gateway_;
  const Signals& signals_;
  Outputs& outputs_;
  std::size_t lines_ = 0;
  std::size_t prompted_ = SIZE_MAX;
};

}  // namespace

int run_on_port(const Flags& flags, query::Format format) {
  const service::Config config = service::load_config(flags.port);
  if (config.interfaces.size() != 1 || config.ports.size() != 1) {
    throw InputError(fmt::format("the emulator takes one port with one address, and has {} with {}",
                                 config.ports.size(), config.interfaces.size()));
  }
  const speaker::InterfaceConfig& interface = config.interfaces[0];
  const Signals signals;
  dataplane::start_eal(config.eal);
  testbed::Scenario scenario = read_scenario(flags, read_captured_network, interface.domain.protocol);
  log_warning(fmt::format("this INJECTS ROUTES: {} into area {} on {}. Never aim it at a production network",
                          describe(scenario.network), to_string(interface.area), config.ports[0].device));
  std::vector<testbed::StepOutcome> outcomes = assess_steps(scenario);
  const testbed::EndId end = testbed::Gateway::attach(scenario, config.router, interface);
  testbed::LivePort port(service::live_engine_options(config).ingest);
  Outputs outputs(flags, format);
  testbed::ScenarioRun::Sinks sinks = outputs.sinks(true);
  sinks.lsas = testbed::Gateway::sink_to_port(port, end);
  testbed::ScenarioRun scenario_run(scenario, std::move(outcomes), sinks);
  scenario_run.start();
  testbed::Gateway gateway(scenario_run, port, end, std::chrono::seconds(flags.conformance_wait));
  if (signals.wait({}) != Signals::Request::none) throw InputError("stopped before anything was sent");

  port.start();
  log_info("waiting for a neighbour. The steps start once it has the database");
  PortRun run(flags, scenario, scenario_run, gateway, signals, outputs);
  try {
    run.run();
  } catch (...) {
    scenario_run.stop_listening();
    run.leave();
    throw;
  }
  scenario_run.stop_listening();
  run.leave();
  return outputs.finish({scenario, scenario_run, gateway.outcome()});
}

}  // namespace weir::emulate
