// The second half of a check. Even if no path between remaining routers crosses the equipment, a route can depend on
// what the equipment advertises: through a forwarding address, an anycast or default route, a LAN's prefix or a range.
//
// The check lists the destinations that pulling could affect, and drops those whose loss is excused. For most links
// none is left, and a few look-ups have decided the matter. Otherwise it pulls the equipment in the sandbox, lets the
// border routers reconverge, and compares those routes before and after at a few routers (witnesses.hpp).
#pragma once

#include "analysis/drain/equipment.hpp"
#include "analysis/drain/objection.hpp"
#include "analysis/drain/own_prefixes.hpp"
#include "analysis/drain/prefix_dependencies.hpp"
#include "analysis/drain/sandbox.hpp"

namespace weir::spf {

/// The result is valid only if no shortest path between remaining routers crosses the equipment.
class PrefixCheck {
 public:
  PrefixCheck(Sandbox& sandbox, const Equipment& equipment, Metrics view, bool accept_loss);

  const OwnPrefixes& own_prefixes() const { return own_prefixes_; }
  /// Adds the prefixes of a LAN that a router reaches through the equipment. Call it before run().
  void add_entered_lan(const Area& area, VertexId lan);
  /// Returns a few of the routes that would change, or nothing if none would.
  std::vector<Objection> run();

 private:
  bool is_excused(const Prefix& prefix) const;
  std::vector<Prefix> unexcused(std::vector<Prefix> destinations) const;
  bool may_move_ranges();
  std::vector<Objection> compare(const Domain& altered, const Alteration& edits, std::vector<Prefix> affected);
  Objection objection_to(RouterId witness, const Prefix& prefix, bool lost);
  bool blame_address(const Address& address, Objection& objection) const;
  bool blame_range(const Prefix& prefix, Objection& objection);

  Sandbox& sandbox_;
  const Domain& domain_;
  const Equipment& equipment_;
  Metrics view_;
  bool accept_loss_;
  ProposalEdits draft_;
  OwnPrefixes own_prefixes_;
  std::set<Prefix> lan_prefixes_;
};

}  // namespace weir::spf
