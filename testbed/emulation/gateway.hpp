// The router that the emulated network hangs behind. It joins a rehearsal to a live port.
#pragma once

#include "testbed/emulation/conformance.hpp"
#include "testbed/emulation/live_port.hpp"
#include "testbed/emulation/rehearsal.hpp"

namespace weir::testbed {

/// What became of the router under test.
struct PortOutcome {
  std::optional<RouterId> neighbor;
  /// The first database exchange: how many LSAs it offered, and the time from its start until the last was asked for.
  std::uint64_t lsas = 0;
  std::optional<Millis> time_to_synchronise;
  unsigned adjacencies_lost = 0;
  std::uint64_t lsas_retransmitted = 0;
  ConformanceCheck::Verdict verdict{};
  std::string grounds;
};

class Gateway {
 public:
  /// Adds the gateway to the scenario's network, and returns its end of the port's link. Throws InputError
  /// if the two do not fit together.
  static EndId attach(Scenario& scenario, RouterId id, const speaker::InterfaceConfig& port);
  /// For Rehearsal::Outlets. An LSA of link scope goes on the port only if it is about the port's link.
  static Emulator::Listener outlet(LivePort& port, EndId end);

  /// Make it once the rehearsal has started. `patience` is that of the conformance check, which starts once the
  /// rehearsal has finished.
  Gateway(Rehearsal& rehearsal, LivePort& port, EndId end, Millis patience);

  struct News {
    std::vector<std::string> lines;
    std::vector<std::string> warnings;
  };
  /// Call it every few milliseconds, after the rehearsal has advanced. Throws InputError if the neighbour
  /// has an emulated router's ID.
  News take_turn();

  bool synchronised() const { return outcome_.time_to_synchronise.has_value(); }
  /// Nothing is left to do but refresh.
  bool finished() const { return checking_ && check_.verdict() != ConformanceCheck::Verdict::pending && idle(); }
  std::size_t unacknowledged() const { return unacknowledged_; }
  /// Flushes every LSA. Call drop_adjacency() once they are acknowledged.
  void withdraw();
  void drop_adjacency();
  bool has_left() const { return has_left_; }
  PortOutcome outcome() const;

 private:
  bool idle() const { return unacknowledged_ == 0 && emulator_.settled(); }
  void take_change(const lsdb::Key& key, tlv::Lsa lsa, News& news);
  void follow_events(News& news);
  void follow_neighbor(const LivePort::Standing& standing, News& news);
  std::optional<Metric> neighbors_metric() const;
  void check_conformance(News& news);

  Rehearsal& rehearsal_;
  Emulator& emulator_;
  LivePort& port_;
  EndId end_;
  RouterId id_;
  ConformanceCheck check_;
  PortOutcome outcome_;

  std::vector<speaker::NeighborStatus> neighbors_;
  /// The one that the gateway lists.
  std::optional<FarName> neighbor_;
  struct Held {
    Buffer lsa;
    bool flags_port = false;
  };
  /// The neighbours' LSAs that may be about the port's link.
  std::map<lsdb::Key, Held> held_;
  std::optional<Timestamp> exchange_started_;
  std::size_t unacknowledged_ = 0;
  std::optional<Millis> first_contest_;
  bool checking_ = false;
  bool warned_of_contest_ = false;
  bool withdrawn_ = false;
  bool has_left_ = false;
};

}  // namespace weir::testbed
