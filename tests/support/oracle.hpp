// The right answers for a model network, worked out afresh by the steps of the RFCs. It shares no code with spf/.
#pragma once

#include <variant>

#include "analysis/drain/drain_state.hpp"
#include "tests/support/area_graph.hpp"

namespace weir::model {

/// The network must outlive it, unchanged. Routes and drains come sorted.
class Oracle {
 public:
  explicit Oracle(const Network& network) : network_(network) {
    for (const auto& [area, kind] : network.areas) graphs_.try_emplace(area, network, area);
  }

  std::vector<Route> routes(RouterId root, Metrics view) const;
  /// What a border router makes its summaries of: its routes within the AS, to networks and to boundary routers.
  struct InternalRoute {
    std::variant<Prefix, RouterId> destination;
    RouteType type{};
    AreaId area{};
    Cost cost = 0;
    std::set<NextHop> hops;
  };
  std::vector<InternalRoute> internal_routes(RouterId root) const;
  /// By the paths alone. It does not look for the routes that depend on a link's addresses.
  std::vector<Drain> drains() const;
  /// Without their TE attributes.
  std::vector<LinkStatus> links(Metrics view) const;

 private:
  const Network& network_;
  std::map<AreaId, AreaGraph> graphs_;
};

}  // namespace weir::model
