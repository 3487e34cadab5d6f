// The engine's members, for the files that implement Engine and its views.
#pragma once

#include "engine/engine.hpp"
#include "engine/pipeline.hpp"
#include "engine/scheduler.hpp"

namespace weir::engine {

struct Parts {
  explicit Parts(const EngineOptions& options);
  ~Parts() { scheduler.stop(); }

  std::string cure_for_gaps;
  lsdb::Store store;
  Pipeline pipeline;
  Scheduler scheduler;
  dataplane::Ingest ingest;
};

}  // namespace weir::engine
