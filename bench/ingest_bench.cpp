// From packets to the store, whole and in its parts.
#include <benchmark/benchmark.h>

#include "bench/harness.hpp"
#include "tlv/validate.hpp"

namespace weir::bench {
namespace {

struct Received {
  lsdb::Arrival arrival;
  Buffer lsa;
};

/// Returns the network's LSAs, in the order of their hashes.
std::vector<Received> lsas_of(const Workload& workload) {
  Rig rig;
  workload.frames().feed_to(rig.ingest);
  rig.ingest.wait_idle();
  std::vector<Received> all;
  lsdb::Session session(rig.store);
  lsdb::Access(session).for_each([&](const lsdb::Record& record) {
    const Bytes bytes = record.lsa().bytes;
    all.push_back({{record.key().domain(), record.key().area}, {bytes.begin(), bytes.end()}});
  });
  return all;
}

Measure parse(const Workload& workload) {
  Buffer bytes;
  const Protocol protocol = workload.root().domain.protocol;
  for (const Received& received : lsas_of(workload)) {
    if (received.arrival.domain.protocol == protocol) append(bytes, received.lsa);
  }
  return [bytes = std::move(bytes), protocol](Counters& counters) {
    return mean_seconds_of([&] {
      std::size_t count = 0;
      for (const tlv::Lsa lsa : Sequence<tlv::Lsa>(bytes)) {
        if (tlv::validate(protocol, lsa) != tlv::LsaFault::none) require(false, "every stored LSA is valid");
        ++count;
      }
      counters["lsas"] = static_cast<double>(count);
    });
  };
}

void install_all(lsdb::Session& session, std::span<const Received> all) {
  constexpr std::size_t kBurst = 256;
  std::vector<lsdb::Candidate> burst;
  std::array<lsdb::Outcome, kBurst> outcomes{};
  for (std::size_t start = 0; start < all.size(); start += kBurst) {
    lsdb::Access access(session);
    burst.clear();
    for (const Received& received : all.subspan(start, std::min(kBurst, all.size() - start))) {
      burst.push_back(lsdb::Access::prepare(received.arrival, {received.lsa}));
    }
    access.install(burst, outcomes);
  }
}

Measure store(const Workload& workload) {
  std::vector<Received> all = lsas_of(workload);
  std::shuffle(all.begin(), all.end(), std::mt19937_64(workload.settings().seed));
  // The LSAs are copied, so that they lie in memory in their new order.
  return [&workload, all = std::vector(all)](Counters& counters) {
    prepare_free_pages(workload);
    lsdb::Store fresh_store;
    lsdb::Session session(fresh_store);
    const double seconds = seconds_of([&] { install_all(session, all); });
    counters["lsas"] = static_cast<double>(lsdb::Feed(fresh_store).take({}).size());
    require(counters["lsas"] != 0, "the store holds the LSAs");
    return seconds;
  };
}

Measure ingest(const Workload& workload, unsigned workers) {
  return [&workload, workers](Counters& counters) {
    Rig rig(1, workers, queue_size_for(workload.frames()));
    rig.queue(workload.frames());
    prepare_free_pages(workload);
    const double seconds = seconds_of([&] { rig.ingest.wait_idle(); });
    const dataplane::IngestReport report = rig.ingest.report();
    require(!workload.can_flood() || report.lsas_installed == workload.routers(), "every LSA is installed");
    counters["lsas"] = static_cast<double>(report.lsas_read);
    counters["frames"] = static_cast<double>(report.frames);
    counters["bytes"] = static_cast<double>(report.bytes);
    const auto [receiving, reading, admitting, installing, finishing] = rig.ingest.step_times();
    const std::chrono::duration<double> total = receiving + reading + admitting + installing + finishing;
    counters.insert(
        {{"receiving", receiving / total}, {"installing", installing / total}, {"finishing", finishing / total}});
    return seconds;
  };
}

Measure copy_packets(const Workload& workload) {
  return [from = workload.frames().bytes(), to = Buffer(workload.frames().bytes().size())](Counters& counters) mutable {
    counters["bytes"] = static_cast<double>(from.size());
    return mean_seconds_of([&] {
      std::copy(from.begin(), from.end(), to.begin());
      benchmark::ClobberMemory();
    });
  };
}

}  // namespace

void add_ingest_benchmarks(const Workload& workload) {
  add(workload, "limit/copy_packets", [&] { return copy_packets(workload); });
  add(workload, "parse", [&] { return parse(workload); });
  add(workload, "store", [&] { return store(workload); });
  for (const unsigned workers : thread_counts(workload)) {
    if (workers > dataplane::IngestOptions::kMaxWorkers) break;
    add(workload, "ingest/workers:" + std::to_string(workers),
        [&workload, workers] { return ingest(workload, workers); });
  }
}

}  // namespace weir::bench
