#include "bench/harness.hpp"

#include <benchmark/benchmark.h>
#include <jemalloc/jemalloc.h>
#include <unistd.h>

#include <cmath>
#include <fstream>

namespace weir::bench {

void add(const Workload& workload, const std::string& name, int repetitions, std::function<Measure()> prepare) {
  auto run = [prepare = std::move(prepare), measure = Measure(), left = repetitions](benchmark::State& state) mutable {
    if (!measure) measure = prepare();
    Counters counters;
    while (state.KeepRunning()) state.SetIterationTime(measure(counters));
    for (const auto& [counter, value] : counters) state.counters[counter] = value;
    if (--left == 0) measure = nullptr;
  };
  benchmark::RegisterBenchmark((workload.name() + '/' + name).c_str(), std::move(run))
      ->Iterations(1)
      ->Repetitions(repetitions)
      ->UseManualTime()
      ->Unit(benchmark::kMicrosecond);
}

double mean_seconds_of(const std::function<void()>& work) {
  constexpr double kLeastSeconds = 0.02;
  const auto start = std::chrono::steady_clock::now();
  for (int runs = 1;; ++runs) {
    work();
    if (const double seconds = seconds_since(start); seconds >= kLeastSeconds) return seconds / runs;
  }
}

double percentile(std::vector<double> values, double percent) {
  std::sort(values.begin(), values.end());
  const auto rank = static_cast<std::size_t>(std::ceil(percent / 100 * static_cast<double>(values.size())));
  return values.at(std::max<std::size_t>(rank, 1) - 1);
}

double add_percentiles(Counters& counters, const std::string& name, const std::vector<double>& values) {
  for (const int percent : {10, 25, 50, 75, 90, 95, 99, 100}) {
    counters[name + 'p' + std::to_string(percent)] = percentile(values, percent);
  }
  return percentile(values, 50);
}

void require(bool holds, const std::string& claim) {
  if (!holds) throw std::runtime_error("a check failed: " + claim);
}

void release_free_memory() {
  mallctl("thread.tcache.flush", nullptr, nullptr, nullptr, 0);
  const std::string purge = "arena." + std::to_string(MALLCTL_ARENAS_ALL) + ".purge";
  require(mallctl(purge.c_str(), nullptr, nullptr, nullptr, 0) == 0, "jemalloc purges its arenas");
}

double resident_bytes() {
  release_free_memory();
  std::ifstream sizes("/proc/self/statm");
  double mapped_pages = 0;
  double resident_pages = 0;
  sizes >> mapped_pages >> resident_pages;
  return resident_pages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

void prepare_free_pages(const Workload& workload) {
  constexpr std::size_t kBytesARouter = 800;
  release_free_memory();
  touch_free_pages(workload, kBytesARouter);
}

void touch_free_pages(const Workload& workload, std::size_t bytes_a_router) {
  if (workload.settings().cold_pages) return;
  BigVector<char> pages(workload.peer_graph().vertices.size() * bytes_a_router);
  std::fill(pages.begin(), pages.end(), 1);
  benchmark::DoNotOptimize(pages.data());
  benchmark::ClobberMemory();
}

std::vector<unsigned> thread_counts(const Workload& workload) {
  const unsigned most = workload.settings().threads;
  std::vector<unsigned> counts;
  for (unsigned threads = 1; threads < most; threads *= 2) counts.push_back(threads);
  counts.push_back(most);
  return counts;
}

Frames frames_of(Bytes lsa, AreaId area, Timestamp time) {
  Frames frames;
  dataplane::UpdateFramer framer({.router = tlv::Lsa{lsa}.advertising_router(), .area = area},
                                 [&](Bytes frame) { frames.add({.bytes = frame, .time = time}); });
  framer.add(lsa);
  framer.flush();
  return frames;
}

std::shared_ptr<Rig> watching_rig(const Workload& workload) {
  auto rig = std::make_shared<Rig>(workload.settings().threads);
  rig->play(workload.frames());
  rig->pipeline.watch({&workload.root(), 1});
  return rig;
}

double time_full_run(Rig& rig, const Root& root) {
  const spf::Area& area = rig.area_of(root);
  return rig.with_threads([&] {
    double least = std::numeric_limits<double>::max();
    for (int run = 0; run < 3; ++run) {
      spf::HopSets sets;
      spf::Tree tree(area, area.find_router(root.router).value(), root.metrics, sets);
      least = std::min(least, seconds_of([&] { tree.update(false); }));
    }
    return least;
  });
}

}  // namespace weir::bench
