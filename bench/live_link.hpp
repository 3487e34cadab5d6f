// Two network namespaces joined by a veth pair. In one, a neighbour holds the workload's LSAs. The other is for the
// program under test, at 192.0.2.2/30 on the interface `wire`.
#pragma once

#include "bench/harness.hpp"
#include "testbed/lab/peer.hpp"

namespace weir::bench {

/// Returns the LSAs in the frames, one after another.
Buffer lsas_in(const Frames& frames);

class LiveLink {
 public:
  static constexpr std::chrono::seconds kHello{1}, kDead{4}, kTimeout{600};

  /// The neighbour is silent until peer().start().
  explicit LiveLink(const Workload& workload);

  const testbed::NetworkNamespace& space() const { return space_; }
  testbed::Peer& peer() { return *peer_; }
  /// Runs a shell command as the program under test.
  void start(const std::string& command) { program_.emplace(space_, command, log_, log_); }
  void start_weir(const std::string& flags);
  const testbed::Process& program() const { return *program_; }

  /// Throws, with the program's log, if it has exited or either side has dropped the adjacency.
  void check_adjacency() const;
  void await(const std::string& what, const std::function<bool()>& holds,
             std::chrono::milliseconds interval = std::chrono::milliseconds(10)) const;

 private:
  testbed::NetworkNamespace peers_space_;
  testbed::NetworkNamespace space_;
  testbed::MemoryFile log_;
  std::unique_ptr<testbed::Peer> peer_;
  std::optional<testbed::Process> program_;
};

/// Registers the comparison with BIRD of the CPU time that a database exchange takes.
void add_exchange_benchmarks(const Workload& workload);
/// Registers the time from a shutdown to a route reflector's new costs.
void add_reflector_live_benchmarks(const Workload& workload);

}  // namespace weir::bench
