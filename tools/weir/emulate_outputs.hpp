// Where a run's capture, plot and report go.
#pragma once

#include <fstream>

#include "dataplane/capture/capture_writer.hpp"
#include "testbed/scenario/flags.hpp"
#include "testbed/scenario/report.hpp"

namespace weir::emulate {

class Outputs {
 public:
  /// Creates the files, so that one which cannot be is refused before the run.
  Outputs(const Flags& flags, query::Format format);

  /// With the capture among them.
  testbed::Rehearsal::Outlets outlets(bool on_wall_clock);
  /// For a reader of the capture that follows the run.
  void flush();
  /// Writes the rest, and returns the exit status.
  int finish(const Findings& findings);

 private:
  const Flags& flags_;
  query::Format format_;
  std::optional<dataplane::CaptureWriter> capture_;
  std::ofstream plot_;
};

}  // namespace weir::emulate
