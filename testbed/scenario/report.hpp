// What a run of the emulator found, as tables, JSON and a plot.
#pragma once

#include "query/listing.hpp"
#include "testbed/emulation/gateway.hpp"

namespace weir::emulate {

struct Findings {
  const testbed::Scenario& scenario;
  const testbed::Rehearsal& rehearsal;
  std::optional<testbed::PortOutcome> port;
};

/// TSV has room for one listing, and gives the links.
void write_report(const Findings& findings, query::Format format, const query::Sink& sink);
/// As SVG: how many links are in each state, after each step.
std::string timeline_plot(const Findings& findings);

/// Such as "500 routers and 2000 links, in 8 customers".
std::string describe(const testbed::Network& network);
/// Such as "maintain pe1".
std::string describe(const testbed::Step& step);
/// To the millisecond.
std::string in_seconds(testbed::Millis time);

}  // namespace weir::emulate
