// The next hops of the routers that share a link with the root (RFC 2328 §16.1.1, RFC 5340 §4.8.2).
#pragma once

#include "spf/graph/area.hpp"
#include "spf/tree/hop_sets.hpp"

namespace weir::spf {

/// Both public methods append to `out` a next hop for each link that has exactly the given cost, and so is on a
/// shortest path.
class FirstHops {
 public:
  FirstHops(const Area& area, VertexId root, Metrics view) : area_(area), root_(root), view_(view) {}

  /// For a neighbour at the far end of the root's point-to-point or virtual links.
  void over_links(VertexId neighbor, Cost cost, std::vector<NextHop>& out);
  /// For a neighbour on a network that the root is attached to.
  void over_network(VertexId network, Cost cost_to_network, VertexId neighbor, Cost cost_from_network,
                    std::vector<NextHop>& out) const;

 private:
  Address address_of(VertexId router, std::uint32_t local) const;
  Address far_address(const Pairing::Half& half) const;
  NextHop hop(const Address& address, VertexId neighbor, ArcId root_link) const;

  const Area& area_;
  VertexId root_;
  Metrics view_;
  Pairing pairing_;
};

}  // namespace weir::spf
