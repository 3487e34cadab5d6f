// Registers measurements with Google Benchmark, and the small tools that they share.
#pragma once

#include <chrono>
#include <map>

#include "bench/rig.hpp"

namespace weir::bench {

using Counters = std::map<std::string, double>;
/// Does the work once, checks its result or throws, and returns the seconds that count.
using Measure = std::function<double(Counters&)>;

/// `prepare` runs before the first repetition, and only if the benchmark is selected. What the measure holds is freed
/// after the last.
void add(const Workload& workload, const std::string& name, int repetitions, std::function<Measure()> prepare);
inline void add(const Workload& workload, const std::string& name, std::function<Measure()> prepare) {
  add(workload, name, workload.settings().repetitions, std::move(prepare));
}

inline double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

template <typename Work>
double seconds_of(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return seconds_since(start);
}

/// For work that can be repeated as it is: the mean over as many runs as fill 20 ms.
double mean_seconds_of(const std::function<void()>& work);
double percentile(std::vector<double> values, double percent);
/// Adds `NAMEp10` to `NAMEp100`, and returns the median.
double add_percentiles(Counters& counters, const std::string& name, const std::vector<double>& values);
/// Throws std::runtime_error with the claim unless it holds.
void require(bool holds, const std::string& claim);
/// Gives freed memory back, so that the next repetition pays for its page faults as a new process would.
void release_free_memory();
/// Unless the settings ask for cold pages, touches and frees this much memory: a hypervisor can take free pages away,
/// and getting one back costs many times the page fault itself.
void touch_free_pages(const Workload& workload, std::size_t bytes_a_router);
/// Does both of those. Call it just before timing work that allocates much.
void prepare_free_pages(const Workload& workload);
/// The powers of two below the settings' number, and that number.
std::vector<unsigned> thread_counts(const Workload& workload);
/// One LSA in one packet.
Frames frames_of(Bytes lsa, AreaId area, Timestamp time);
/// A rig with the network up and the root watched.
std::shared_ptr<Rig> watching_rig(const Workload& workload);
/// The quickest of a few full SPF runs, since a first one finds the caches cold.
double time_full_run(Rig& rig, const Root& root);

void add_ingest_benchmarks(const Workload& workload);
void add_spf_benchmarks(const Workload& workload);
void add_shutdown_benchmarks(const Workload& workload);
void add_storm_benchmarks(const Workload& workload);
void add_check_benchmarks(const Workload& workload);
void add_live_benchmarks(const Workload& workload);
void add_externals_benchmarks(const Workload& workload);
void add_emulation_benchmarks(const Workload& workload);
void add_memory_benchmarks(const Workload& workload);

}  // namespace weir::bench
