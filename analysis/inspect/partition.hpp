// Tells which routers of a partitioned area are on the far side, from which no LSA reaches weir any more. Their LSAs
// stay in the database for up to an hour, so whatever is worked out from them may be stale.
#pragma once

#include "spf/graph/domain.hpp"

namespace weir::spf {

/// A neighbour with which weir has a Full adjacency, and through which an area's changes arrive.
struct FullNeighbor {
  AreaId area{};
  RouterId router{};
  bool operator==(const FullNeighbor&) const = default;
};

/// If weir has Full neighbours in the area, the far side is every part that none of them is in. A file or a mirror port
/// gives no neighbours, and then the LSAs must tell: the near side has withdrawn the broken link, while the far side's
/// older LSA still lists it. A BGP-LS feed cannot tell even that.
class FarSide {
 public:
  FarSide(const Area& area, std::span<const FullNeighbor> full_neighbors);

  /// True if no router is on the far side.
  bool empty() const { return router_count_ == 0; }
  std::size_t router_count() const { return router_count_; }
  bool contains(VertexId vertex) const { return far_parts_[survey_->part_of(vertex)]; }
  /// A link is on the far side only if neither end is on the near side, since a near end would report it down.
  bool contains(const LinkName& link) const;

 private:
  void find_from_loose_ends();
  void doubt_every_part();

  const Area& area_;
  std::shared_ptr<const Survey> survey_;
  std::vector<bool> far_parts_;
  std::size_t router_count_ = 0;
};

/// Returns those of the routers that are on the far side in any of their areas.
std::set<RouterId> on_far_side(const Domain& domain, std::span<const RouterId> routers,
                               std::span<const FullNeighbor> full_neighbors);

}  // namespace weir::spf
