#include "dataplane/ingest/spreader.hpp"

#include <sched.h>

#include <algorithm>

namespace weir::dataplane {

void Spreader::at_work(std::size_t worker) {
  Place& own = places_[worker];
  int core = sched_getcpu();
  const auto shares_core = [&](const Place& other) {
    return &other != &own && other.core.load(std::memory_order_relaxed) == core;
  };
  if (core != kNowhere && std::ranges::any_of(places_, shares_core)) {
    at_rest(worker);
    leave_taken_cores();
    core = sched_getcpu();
  }
  // The others read this line for every burst.
  if (own.core.load(std::memory_order_relaxed) != core) own.core.store(core, std::memory_order_relaxed);
}

void Spreader::leave_taken_cores() const {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  cpu_set_t vacant = allowed;
  for (const Place& place : places_) {
    if (const int core = place.core.load(std::memory_order_relaxed); core != kNowhere) CPU_CLR(core, &vacant);
  }
  if (CPU_COUNT(&vacant) == 0 || sched_setaffinity(0, sizeof vacant, &vacant) != 0) return;
  sched_setaffinity(0, sizeof allowed, &allowed);
}

}  // namespace weir::dataplane
