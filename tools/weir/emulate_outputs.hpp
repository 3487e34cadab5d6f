// Where a run's capture, plot and report go.
#pragma once

#include <fstream>

#include "dataplane/capture/capture_writer.hpp"
#include "testbed/scenario/flags.hpp"
#include "testbed/scenario/report.hpp"

namespace weir::emulate {

class Outputs {
 public:
  /// Creates the output files now, so that a bad path is refused before the run.
  Outputs(const Flags& flags, query::Format format);

  /// Returns sinks that write the flood to the capture, if one was asked for.
  testbed::ScenarioRun::Sinks sinks(bool on_wall_clock);
  /// Flushes the capture, for a program that reads it while the run goes on.
  void flush();
  /// Closes the capture, writes the report and the plot, and returns the exit status.
  int finish(const Findings& findings);

 private:
  const Flags& flags_;
  query::Format format_;
  std::optional<dataplane::CaptureWriter> capture_;
  std::ofstream plot_;
};

}  // namespace weir::emulate
