// The emulated router that stands between the emulated network and a real neighbour. It joins a ScenarioRun to a
// LivePort.
#pragma once

#include "testbed/emulation/conformance.hpp"
#include "testbed/emulation/live_port.hpp"
#include "testbed/emulation/scenario_run.hpp"

namespace weir::testbed {

/// What was observed of the real router under test.
struct PortOutcome {
  std::optional<RouterId> neighbor;
  /// How many LSAs the first database exchange offered, and the time from its start until the last one was requested.
  std::uint64_t lsas = 0;
  std::optional<Millis> time_to_synchronise;
  unsigned adjacencies_lost = 0;
  std::uint64_t lsas_retransmitted = 0;
  ConformanceCheck::Verdict verdict{};
  std::string reason;
};

class Gateway {
 public:
  /// Adds the gateway to the scenario's network, and returns its end of the port's link. Throws InputError if the
  /// network cannot be put behind this port.
  static EndId attach(Scenario& scenario, RouterId id, const speaker::InterfaceConfig& port);
  /// Returns a listener for ScenarioRun::Sinks that sends the flood to the port. An LSA of link scope is sent only if
  /// it is about the port's link.
  static Emulator::Listener sink_to_port(LivePort& port, EndId end);

  /// The run must have been started. `timeout` is for the conformance check, which begins when the run has finished.
  Gateway(ScenarioRun& scenario_run, LivePort& port, EndId end, Millis timeout);

  struct Messages {
    std::vector<std::string> lines;
    std::vector<std::string> warnings;
  };
  /// Passes LSAs in both directions, and returns what should be logged. Call it every few milliseconds, after the run
  /// has advanced. Throws InputError if the neighbour has an emulated router's ID.
  Messages poll();

  bool synchronised() const { return outcome_.time_to_synchronise.has_value(); }
  /// True once the steps and the conformance check are over, and only refreshes remain.
  bool finished() const { return checking_ && check_.verdict() != ConformanceCheck::Verdict::pending && idle(); }
  std::size_t unacknowledged() const { return unacknowledged_; }
  /// Flushes every LSA. Call drop_adjacency() once they are acknowledged.
  void withdraw();
  void drop_adjacency();
  bool has_left() const { return has_left_; }
  PortOutcome outcome() const;

 private:
  bool idle() const { return unacknowledged_ == 0 && emulator_.settled(); }
  void take_change(const lsdb::Key& key, tlv::Lsa lsa, Messages& messages);
  void follow_events(Messages& messages);
  void follow_neighbor(const LivePort::Status& status, Messages& messages);
  std::optional<Metric> neighbors_metric() const;
  void check_conformance(Messages& messages);

  ScenarioRun& scenario_run_;
  Emulator& emulator_;
  LivePort& port_;
  EndId end_;
  RouterId id_;
  ConformanceCheck check_;
  PortOutcome outcome_;

  std::vector<speaker::NeighborStatus> neighbors_;
  /// The neighbour that the gateway lists in its Router-LSA.
  std::optional<FarName> neighbor_;
  struct Held {
    Buffer lsa;
    bool flags_port = false;
  };
  /// The neighbours' LSAs that may be about the port's link.
  std::map<lsdb::Key, Held> held_;
  std::optional<Timestamp> exchange_started_;
  std::size_t unacknowledged_ = 0;
  std::optional<Millis> first_conflict_;
  bool checking_ = false;
  bool warned_of_conflict_ = false;
  bool withdrawn_ = false;
  bool has_left_ = false;
};

}  // namespace weir::testbed
