// The second half of a check. Where no path between remaining routers crosses the equipment, a route can still depend
// on what the equipment advertises: through a forwarding address, an anycast or default route, a LAN or a range.
#pragma once

#include "analysis/drain/equipment.hpp"
#include "analysis/drain/objection.hpp"
#include "analysis/drain/own_prefixes.hpp"
#include "analysis/drain/prefix_dependencies.hpp"
#include "analysis/drain/sandbox.hpp"

namespace weir::spf {

class PrefixCheck {
 public:
  PrefixCheck(Sandbox& sandbox, const Equipment& equipment, Metrics view, bool accept_loss);

  const OwnPrefixes& own_prefixes() const { return own_prefixes_; }
  /// A LAN that a router reaches through the equipment.
  void add_entered_lan(const Area& area, VertexId lan);
  /// A few of the routes that would change, or none. Most equipment needs only look-ups. For the rest, the equipment is
  /// taken out of the sandbox, and the routes of a few witnesses are compared.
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
  Draft draft_;
  OwnPrefixes own_prefixes_;
  std::set<Prefix> lan_prefixes_;
};

}  // namespace weir::spf
