// What a run of the emulator found, as tables, JSON and a plot.
#pragma once

#include "query/listing.hpp"
#include "testbed/emulation/gateway.hpp"

namespace weir::emulate {

struct Findings {
  const testbed::Scenario& scenario;
  const testbed::ScenarioRun& scenario_run;
  std::optional<testbed::PortOutcome> port;
};

/// Writes the report. A TSV file can hold only one listing, so in that format the report has only the links.
void write_report(const Findings& findings, query::Format format, const query::Sink& sink);
/// Returns an SVG plot of how many links are in each state after each step.
std::string timeline_plot(const Findings& findings);

/// Returns a phrase such as "500 routers and 2000 links in 8 customers".
std::string describe(const testbed::Network& network);
/// Returns a phrase such as "maintain pe1".
std::string describe(const testbed::Step& step);
/// Formats a time in seconds, with three decimal places.
std::string in_seconds(testbed::Millis time);

}  // namespace weir::emulate
