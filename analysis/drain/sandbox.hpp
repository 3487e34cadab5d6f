// A copy of a domain, in which a change is followed until every router has originated what it would: virtual links'
// costs, translated externals and summaries. The domain itself is only read.
#pragma once

#include <functional>

#include "analysis/inspect/border_router.hpp"

namespace weir::spf {

/// How far a change is followed.
struct Following {
  /// The view in which the summaries that stand were computed, and that in which the new ones are.
  Metrics view_before = Metrics::advertised;
  Metrics view_after = Metrics::advertised;
  /// They originate nothing more. In order.
  std::vector<RouterId> failed_routers;
  /// The areas whose routes will be read. Border routers are recomputed only if they are in one of these, in an area
  /// that changes, or in a transit area. Nothing stands for all.
  std::optional<std::set<AreaIndex>> read_areas;
};

/// The domain must give the same answers whenever this is used. Used by one thread at a time.
class Sandbox {
 public:
  explicit Sandbox(const Domain& original) : original_(original) {}

  const Domain& original() const { return original_; }

  /// Calls look(altered, whole) while the change and all that follows from it hold in the copy, which the first call
  /// makes. `whole` has all of those edits, and would bring the original to the same state.
  void follow(const Alteration& change, const Following& following,
              const std::function<void(const Domain& altered, const Alteration& all_edits)>& inspect);

  /// These are of the original, and are kept.
  BorderRouter& border_router(RouterId router, Metrics view);
  const std::vector<RouterId>& border_routers(AreaIndex index);

 private:
  const Domain& original_;
  std::unique_ptr<Domain> copy_;
  std::map<std::pair<RouterId, Metrics>, BorderRouter> border_routers_;
  std::map<AreaIndex, std::vector<RouterId>> borders_by_area_;
};

/// Those whose links, flags, traits or own networks the alteration changes.
std::set<AreaIndex> areas_changed_by(const Alteration& alteration);
/// The destinations whose adverts it changes, or whose advertisers' traits.
std::vector<Prefix> destinations_edited_by(const Domain& domain, const Alteration& alteration);

}  // namespace weir::spf
