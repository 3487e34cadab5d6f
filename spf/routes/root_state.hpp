// What one root's routes are chosen from: its trees, and what it takes from each of its areas.
#pragma once

#include "spf/graph/domain.hpp"
#include "spf/routes/route_store.hpp"
#include "spf/tree/tree.hpp"

namespace weir::spf {

/// The root's place in one area.
struct Attachment {
  /// Null if the root is not in the area.
  std::unique_ptr<Tree> tree;
  /// Which of the area's LSAs the root uses, which follows from its role in all its areas.
  struct Uses {
    /// The root reads the area's summary-LSAs (RFC 2328 §16.2).
    bool summaries = false;
    /// The root is attached to the backbone, and this area carries a virtual link (TransitCapability, RFC 2328 §16.3).
    bool transit = false;
    /// The area carries AS-external-LSAs, so it is no stub area or NSSA.
    bool externals = false;
    /// The root is a border router here.
    bool border = false;
    bool operator==(const Uses&) const = default;
  } uses;
};

/// All that the choice of a route depends on, beside the domain.
struct RootState {
  RouterId root{};
  HopSets sets;
  /// By AreaIndex.
  std::vector<Attachment> attachments;
  /// The areas in which the root has a tree, in order.
  std::vector<AreaIndex> areas;
  /// The next hops towards each virtual neighbour, through the nearest transit areas.
  std::map<RouterId, HopSet> virtual_hops;
  /// Empty in a RouteProbe, which keeps no table.
  RouteStore routes;

  /// Null if the root is not in that area.
  const Tree* tree(AreaIndex area) const { return attachments.at(raw(area)).tree.get(); }
  /// Call these two after the trees are updated. Each returns true if it changed anything.
  bool update_uses(const Domain& domain);
  bool update_virtual_hops(const Domain& domain);

  /// Strips what users do not see: an internal route's area, and the other equal-cost ways to an attached network.
  RouteEntry as_shown(RouteEntry entry) const {
    if (entry.internal()) entry.detail = 0;
    if (sets.has_direct(entry.hops)) entry.hops = HopSet::direct;
    return entry;
  }
  std::optional<Route> route_of(const Prefix& prefix, const RouteEntry& entry) const;
};

}  // namespace weir::spf
