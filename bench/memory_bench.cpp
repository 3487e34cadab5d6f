// Resident memory, and the time to build the graph and the first routes.
#include <unistd.h>

#include <fstream>

#include "bench/harness.hpp"

namespace weir::bench {
namespace {

double resident_bytes() {
  release_free_memory();
  std::ifstream sizes("/proc/self/statm");
  double mapped_pages = 0;
  double resident_pages = 0;
  sizes >> mapped_pages >> resident_pages;
  return resident_pages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

/// With its ageing index, which the feed fills.
double store_bytes(const Workload& workload) {
  const double start = resident_bytes();
  lsdb::Store store;
  lsdb::Feed feed(store);
  {
    dataplane::Ingest ingest(store, {});
    workload.frames().feed_to(ingest);
    ingest.wait_idle();
    feed.take(ingest.clock());
    feed.release();
  }
  return resident_bytes() - start;
}

}  // namespace

void add_memory_benchmarks(const Workload& workload) {
  add(workload, "memory", 1, [&]() -> Measure {
    return [&](Counters& counters) {
      // DPDK's own memory does not grow with the network.
      static_cast<void>(Rig());
      const auto routers = static_cast<double>(workload.peer_graph().vertices.size());
      const double start = resident_bytes();
      counters["store_bytes"] = store_bytes(workload) / routers;
      std::shared_ptr<Rig> rig;
      const double seconds = seconds_of([&] { rig = watching_rig(workload); });
      counters["total_bytes"] = (resident_bytes() - start) / routers;
      return seconds;
    };
  });
}

}  // namespace weir::bench
