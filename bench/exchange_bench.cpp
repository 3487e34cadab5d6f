// The CPU time that weir and BIRD each take to get a database from the same neighbour, over the same kind of link. Both
// read a socket, exchange descriptions, request the LSAs, check and store them, and acknowledge them.
#include <fmt/format.h>

#include <filesystem>
#include <fstream>

#include "bench/live_link.hpp"

namespace weir::bench {
namespace {

using namespace std::chrono_literals;

constexpr const char* kBird = "/usr/sbin/bird";

/// The time that the program's threads have run, in the kernel too, for the threads whose names start with any of
/// these.
double cpu_seconds_of(const testbed::Process& program, std::initializer_list<std::string_view> prefixes) {
  double nanoseconds = 0;
  for (const auto& thread : std::filesystem::directory_iterator(fmt::format("/proc/{}/task", program.id()))) {
    std::string name;
    double running = 0;
    std::ifstream(thread.path() / "comm") >> name;
    std::ifstream(thread.path() / "schedstat") >> running;
    if (std::ranges::any_of(prefixes, [&](std::string_view prefix) { return name.starts_with(prefix); }))
      nanoseconds += running;
  }
  return nanoseconds / 1e9;
}

/// Returns the CPU time from the neighbour's first Hello until `show_neighbors` prints `full`.
double time_exchange(LiveLink& link, const std::string& show_neighbors, std::string_view full,
                     std::initializer_list<std::string_view> threads, Counters& counters) {
  const auto shows = [&](std::string_view word) {
    return link.space().run(fmt::format("{} 2>&1 && echo answered || true", show_neighbors)).find(word) !=
           std::string::npos;
  };
  link.await("the program answers", [&] { return shows("answered"); });
  const double before = cpu_seconds_of(link.program(), threads);
  counters["clock"] = seconds_of([&] {
    link.peer().start();
    // The neighbour has nothing to request, so it is Full as soon as it has described its database.
    link.await("the database is described", [&] {
      const auto neighbors = link.peer().neighbors();
      return !neighbors.empty() && neighbors.front().state >= speaker::NeighborState::loading;
    });
    link.await(
        "the program is Full", [&] { return shows(full); }, 100ms);
  });
  return cpu_seconds_of(link.program(), threads) - before;
}

/// Only the threads that take LSAs up to the store count. The others build the graph.
double time_weir(const Workload& workload, Counters& counters) {
  LiveLink link(workload);
  link.start_weir("");
  prepare_free_pages(workload);
  return time_exchange(link, "curl --silent --fail http://127.0.0.1:8379/api/v1/neighbors", "\"full\"",
                       {"weir-worker", "weir-speaker"}, counters);
}

/// No LSA has a link to BIRD, so its SPF reaches no other router. Its timer for ageing and SPF is slowed as well.
double time_bird(const Workload& workload, Counters& counters) {
  LiveLink link(workload);
  const testbed::MemoryFile config;
  std::ofstream(path_of(config)) << fmt::format(
      "router id 192.0.2.2; protocol device {{}}\n"
      "protocol ospf v2 {{ tick 60; ipv4 {{ import none; export none; }};\n"
      "  area 0 {{ interface \"wire\" {{ type ptp; hello {}; dead {}; }}; }}; }}\n",
      LiveLink::kHello.count(), LiveLink::kDead.count());
  const std::filesystem::path socket =
      std::filesystem::temp_directory_path() / fmt::format("weir-bench-{}.ctl", getpid());
  link.space().run("ip address add 192.0.2.2/30 dev wire");
  link.start(fmt::format("exec {} -f -c {} -s '{}'", kBird, path_of(config), socket.string()));
  prepare_free_pages(workload);
  const double seconds = time_exchange(link, fmt::format("{}c -s '{}' show ospf neighbors", kBird, socket.string()),
                                       "Full", {"bird"}, counters);
  std::filesystem::remove(socket);
  return seconds;
}

}  // namespace

void add_exchange_benchmarks(const Workload& workload) {
  const auto add_program = [&](const std::string& name, double (*time)(const Workload&, Counters&)) {
    add(workload, "exchange/" + name, [&workload, time]() -> Measure {
      return [&workload, time](Counters& counters) {
        counters["lsas"] = workload.routers();
        return time(workload, counters);
      };
    });
  };
  add_program("weir", time_weir);
  if (std::filesystem::exists(kBird)) add_program("bird", time_bird);
}

}  // namespace weir::bench
