// Tells which routers of a partitioned area are on the far side. Their LSAs stay as they last were for up to an hour,
// so whatever is worked out from them may be old.
#pragma once

#include "spf/graph/area.hpp"

namespace weir::spf {

/// A Full neighbour of weir's, through which an area's changes arrive.
struct Informant {
  AreaId area{};
  RouterId router{};
};

/// Where the area has informants, the far side is all that none of them can reach. A file or a mirror port has none,
/// and there the LSAs tell: the near side has withdrawn the broken link, and the far side's older LSA still lists it.
class FarSide {
 public:
  FarSide(const Area& area, std::span<const Informant> informants);

  /// Whether no router is on it.
  bool empty() const { return router_count_ == 0; }
  std::size_t router_count() const { return router_count_; }
  bool contains(VertexId vertex) const { return far_parts_[survey_->part_of(vertex)]; }
  /// A link's state is known as long as one of its ends is heard, since that end reports it down.
  bool contains(const LinkName& link) const;

 private:
  void find_from_loose_ends();

  const Area& area_;
  std::shared_ptr<const Survey> survey_;
  std::vector<bool> far_parts_;
  std::size_t router_count_ = 0;
};

}  // namespace weir::spf
