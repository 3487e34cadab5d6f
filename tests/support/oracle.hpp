// tests/support holds what the suites share: small helpers, a model of an OSPF network (network.hpp), generators of
// random networks, and this oracle. All of it runs on the test's thread.
//
// The oracle gives the right answers for a model network. It works each one out afresh, by the plain steps of the RFCs.
// It reads no LSA and shares no algorithm with spf/ or analysis/, so a fault there cannot hide by being in both.
#pragma once

#include <variant>

#include "analysis/drain/drain_state.hpp"
#include "tests/support/area_graph.hpp"

namespace weir::model {

/// The network must outlive the oracle, unchanged. Routes and drains are returned sorted.
class Oracle {
 public:
  explicit Oracle(const Network& network) : network_(network) {
    for (const auto& [area, kind] : network.areas) graphs_.try_emplace(area, network, area);
  }

  std::vector<Route> routes(RouterId root, Metrics view) const;
  /// A route within the AS, to a network or to a boundary router. A border router makes its summaries from these.
  struct InternalRoute {
    std::variant<Prefix, RouterId> destination;
    RouteType type{};
    AreaId area{};
    Cost cost = 0;
    std::set<NextHop> hops;
  };
  std::vector<InternalRoute> internal_routes(RouterId root) const;
  /// The states of the flagged links, judged by paths alone. Routes that depend on a link's addresses are not checked.
  std::vector<Drain> drains() const;
  /// Every router's links, without their TE attributes.
  std::vector<LinkStatus> links(Metrics view) const;

 private:
  const Network& network_;
  std::map<AreaId, AreaGraph> graphs_;
};

}  // namespace weir::model
