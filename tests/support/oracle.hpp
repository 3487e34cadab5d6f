// The right answers for a model network, worked out afresh by the steps of the RFCs. It shares no code with spf/.
#pragma once

#include "tests/support/area_graph.hpp"

namespace weir::model {

/// The network must outlive it, unchanged. Routes and drains come sorted.
class Oracle {
 public:
  explicit Oracle(const Network& network) : network_(network) {
    for (const auto& [area, kind] : network.areas) graphs_.try_emplace(area, network, area);
  }

  std::vector<Route> routes(RouterId root, Metrics view) const;
  std::vector<Drain> drains() const;
  /// Without their TE attributes.
  std::vector<LinkStatus> links(Metrics view) const;

 private:
  const Network& network_;
  std::map<AreaId, AreaGraph> graphs_;
};

}  // namespace weir::model
