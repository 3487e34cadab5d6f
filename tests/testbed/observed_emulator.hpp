// An emulator, with a listener that keeps its flood and calculates routes from it.
#pragma once

#include "analysis/drain/drain_state.hpp"
#include "lsdb/feed.hpp"
#include "spf/graph/domain.hpp"
#include "testbed/emulation/scenario.hpp"

namespace weir::testbed {

/// The network must have one customer.
class ObservedEmulator {
 public:
  struct Received {
    Millis time{};
    Buffer bytes;
    std::optional<EndId> link;

    tlv::Lsa lsa() const { return {bytes}; }
    bool operator==(const Received&) const = default;
  };
  /// The routing table of each node, in the order of the nodes.
  using Tables = std::vector<std::vector<Route>>;

  /// Floods the database. Throws std::logic_error whenever an LSA is malformed.
  explicit ObservedEmulator(Network given, const Behaviour& behaviour = {});

  /// Waits until MinLSInterval holds nothing back, takes the step, and lets the network settle.
  void act(Step::Verb verb, const Target& target);
  /// Returns the newest instance of each of the router's LSAs of this type, without those that are flushed.
  std::vector<tlv::Lsa> lsas_of(NodeId router, std::uint16_t type) const;
  Tables tables(Metrics metrics);
  std::vector<Drain> drains();

  const Network network;
  Emulator emulator;
  std::deque<Received> received;

 private:
  void on_flooded(const Flooded& flooded);
  const spf::Domain& domain();

  lsdb::Store store_;
  lsdb::Session session_{store_};
  lsdb::Feed feed_{store_};
  spf::Domain domain_;
};

/// Returns up to a dozen routers, joined by segments of every kind, with parallel links and often with bridges.
Network random_network(std::uint64_t seed, Protocol protocol, bool with_lans);

}  // namespace weir::testbed
