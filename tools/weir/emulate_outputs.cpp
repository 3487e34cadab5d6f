#include "tools/weir/emulate_outputs.hpp"

#include <fmt/format.h>

#include "base/input_error.hpp"
#include "tools/weir/arguments.hpp"

namespace weir::emulate {

Outputs::Outputs(const Flags& flags, query::Format format) : flags_(flags), format_(format) {
  if (!flags.plot.empty()) {
    plot_.open(flags.plot);
    if (!plot_) throw InputError(fmt::format("{}: cannot create: {}", flags.plot, std::strerror(errno)));
  }
  if (!flags.output.empty()) capture_.emplace(flags.output);
}

testbed::ScenarioRun::Sinks Outputs::sinks(bool on_wall_clock) {
  testbed::ScenarioRun::Sinks sinks;
  if (capture_) sinks.frames = [this](const Frame& frame) { capture_->write(frame); };
  if (on_wall_clock) sinks.start = std::chrono::system_clock::now().time_since_epoch();
  return sinks;
}

void Outputs::flush() {
  if (capture_) capture_->flush();
}

int Outputs::finish(const Findings& findings) {
  if (capture_) capture_->close();
  const auto to_standard_error = [](std::string_view text) { fmt::print(stderr, "{}", text); };
  write_report(findings, format_,
               flags_.output == "-" ? query::Sink(to_standard_error) : query::Sink(cli::write_output));
  if (plot_.is_open() && !(plot_ << timeline_plot(findings)).flush()) {
    throw std::system_error(errno, std::generic_category(), flags_.plot + ": cannot write");
  }
  for (std::size_t number = 0; number < findings.scenario.steps.size(); ++number) {
    const testbed::Step& step = findings.scenario.steps[number];
    const testbed::StepOutcome& outcome = findings.scenario_run.outcomes()[number];
    if (step.verb != testbed::Step::Verb::expect || (outcome.at && outcome.failure.empty())) continue;
    fmt::print(stderr, "weir: {}: expectation failed: {}\n", step.origin,
               outcome.at ? outcome.failure : "the run ended before it");
  }
  return findings.scenario_run.passed() ? cli::kSuccess : cli::kCheckFailed;
}

}  // namespace weir::emulate
