#include "dataplane/ingest/spreader.hpp"

#include <sched.h>

#include <algorithm>

namespace weir::dataplane {

void Spreader::mark_busy(std::size_t worker) {
  WorkerCore& caller = cores_[worker];
  int core = sched_getcpu();
  const auto shares_core = [&](const WorkerCore& other) {
    return &other != &caller && other.core.load(std::memory_order_relaxed) == core;
  };
  if (core != kNoCore && std::ranges::any_of(cores_, shares_core)) {
    mark_idle(worker);
    leave_taken_cores();
    core = sched_getcpu();
  }
  // The other workers read this cache line for every burst, so it is written only when the core changes.
  if (caller.core.load(std::memory_order_relaxed) != core) caller.core.store(core, std::memory_order_relaxed);
}

void Spreader::leave_taken_cores() const {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  cpu_set_t vacant = allowed;
  for (const WorkerCore& worker : cores_) {
    if (const int core = worker.core.load(std::memory_order_relaxed); core != kNoCore) CPU_CLR(core, &vacant);
  }
  if (CPU_COUNT(&vacant) == 0 || sched_setaffinity(0, sizeof vacant, &vacant) != 0) return;
  sched_setaffinity(0, sizeof allowed, &allowed);
}

}  // namespace weir::dataplane
