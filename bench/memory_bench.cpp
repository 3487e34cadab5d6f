// Resident memory, and the time to build the graph and the first routes.
#include "bench/harness.hpp"

namespace weir::bench {
namespace {

/// Loads the store alone, together with the ageing index that the feed fills.
std::shared_ptr<void> load_store(const Workload& workload) {
  struct Loaded {
    lsdb::Store store;
    lsdb::Feed feed{store};
  };
  auto loaded = std::make_shared<Loaded>();
  dataplane::Ingest ingest(loaded->store, {});
  workload.frames().feed_to(ingest);
  ingest.wait_idle();
  loaded->feed.take(ingest.clock());
  loaded->feed.release();
  return loaded;
}

/// Each of these benchmarks should run in a new process, because the allocator keeps some of the memory that is freed.
void add_load(const Workload& workload, const std::string& name, std::shared_ptr<void> (*load)(const Workload&)) {
  add(workload, "memory/" + name, 1, [&workload, load]() -> Measure {
    return [&workload, load](Counters& counters) {
      // DPDK's own memory does not grow with the network.
      static_cast<void>(Rig());
      const double start = resident_bytes();
      std::shared_ptr<void> loaded;
      const double seconds = seconds_of([&] { loaded = load(workload); });
      counters["bytes"] = (resident_bytes() - start) / static_cast<double>(workload.peer_graph().vertices.size());
      return seconds;
    };
  });
}

}  // namespace

void add_memory_benchmarks(const Workload& workload) {
  add_load(workload, "store", load_store);
  add_load(workload, "whole", [](const Workload& measured) -> std::shared_ptr<void> { return watching_rig(measured); });
}

}  // namespace weir::bench
